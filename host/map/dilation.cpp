// The squared distance is a sum over the axes, so they are taken one after another. Along z each cell finds
// its nearest mark, along x the lowest of the parabolas that those give, and what is then left of the radius
// is carried along y.
#include "map/dilation.hpp"

#include <algorithm>
#include <cmath>

#include "model/cancel.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace {

using Cells = std::int16_t;  // every instruction set has vector minima and maxima of these
constexpr Cells kNoMark = INT16_MAX - 1;

/// For each cell, how far along z the nearest mark is.
std::vector<Cells> gaps_along_z(const std::vector<std::uint8_t>& marks, std::size_t slice) {
  std::vector<Cells> gaps;
  gaps.reserve(marks.size());
  const auto lower = [&](Cells* own, const Cells* neighbours) {
    for (std::size_t i = 0; i < slice; ++i) own[i] = std::min(own[i], Cells(neighbours[i] + 1));
  };
  for (std::size_t first = 0; first < marks.size(); first += slice) {
    check_cancelled();
    gaps.resize(first + slice);
    std::transform(&marks[first], &marks[first] + slice, &gaps[first],
                   [](std::uint8_t mark) { return Cells(mark != 0 ? 0 : kNoMark); });
    if (first > 0) lower(&gaps[first], &gaps[first - slice]);
  }
  for (std::size_t first = marks.size() - slice; first > 0; first -= slice) {
    check_cancelled();
    lower(&gaps[first - slice], &gaps[first]);
  }
  return gaps;
}

/// Turns a row's gaps along z into reaches: how many cells along y, from the cell's own, are within the
/// radius.
class RowReaches {
 public:
  explicit RowReaches(double radius) : radius_squared_(std::floor(radius * radius)) {}

  void convert(Cells* row, int width) {
    // Within a run of equal gaps no cell is nearer than a cell's own, so only the ends of runs get parabolas.
    envelope_.clear();
    for (int first = 0, end = 0, before = 0; first < width; first = end) {
      const int gap = row[first];
      end = int(std::find_if(row + first, row + width, [gap](Cells other) { return other != gap; }) - row);
      const double height = double(gap) * gap;
      if (height <= radius_squared_ && before > gap) add({first, height});
      if (height <= radius_squared_ && end < width && row[end] > gap) add({end - 1, height});
      std::fill(row + first, row + end, reach_at(height));
      before = gap;
    }
    for (std::size_t i = 0; i < envelope_.size(); ++i) {
      const Parabola& own = envelope_[i];
      const int half_width = reach_at(own.height) - 1;
      const double end = i + 1 < envelope_.size() ? envelope_[i + 1].from : HUGE_VAL;
      const int last = int(std::clamp<double>(end, -1, std::min(own.x + half_width, width - 1)));
      for (int x = int(std::clamp<double>(own.from, std::max(own.x - half_width, 0), width)); x <= last; ++x)
        row[x] = std::max(row[x], reach_at(own.height + double(x - own.x) * (x - own.x)));
    }
  }

 private:
  /// The squared distance to a mark over cell x.
  struct Parabola {
    int x;
    double height;
    double from = -HUGE_VAL;  ///< where it becomes the lowest
  };

  Cells reach_at(double square) const {
    return Cells(square > radius_squared_ ? 0 : int(std::sqrt(radius_squared_ - square)) + 1);
  }

  void add(Parabola next) {
    for (; !envelope_.empty(); envelope_.pop_back()) {
      const Parabola& last = envelope_.back();
      if (last.x == next.x) return;
      next.from = ((next.height - last.height) / (next.x - last.x) + next.x + last.x) / 2;
      if (next.from > last.from) break;
    }
    envelope_.push_back(next);
  }

  double radius_squared_;
  std::vector<Parabola> envelope_;
};

}  // namespace

void dilate(std::vector<std::uint8_t>& marks, const Box& box, double radius) {
  if (box.empty() || radius < 1) return;
  radius = std::min(radius, std::hypot(box.width, box.height, box.depth));
  require(radius < kNoMark - 1, "a radius of ", radius, " cells is over the limit of ", kNoMark - 2);
  const std::size_t width = box.width;
  const std::size_t slice = width * box.height;
  std::vector<Cells> cells = gaps_along_z(marks, slice);
  RowReaches reaches(radius);
  const auto carry = [width](Cells* own, const Cells* neighbours) {
    for (std::size_t x = 0; x < width; ++x) own[x] = std::max(own[x], Cells(neighbours[x] - 1));
  };
  for (std::size_t first = 0; first < cells.size(); first += slice) {
    for (std::size_t row = first; row < first + slice; row += width) {
      check_cancelled();
      reaches.convert(&cells[row], box.width);
      if (row > first) carry(&cells[row], &cells[row - width]);
    }
    for (std::size_t row = first + slice - width; row > first; row -= width)
      carry(&cells[row - width], &cells[row]);
    std::transform(&cells[first], &cells[first] + slice, &marks[first],
                   [](Cells reach) { return reach > 0; });
  }
}

}  // namespace fsmi::detail
