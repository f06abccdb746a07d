#include "map/dilation.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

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

// The squared distance is a sum over the axes, so they are taken one after another. Along z each cell finds
// its nearest mark, along x the lowest of the parabolas that those give, and what is then left of the radius
// is carried along y.
void dilate_by_distance(std::vector<std::uint8_t>& marks, const Box& box, double radius) {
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

/// A bit for each cell. Rows and slices are `gap` cells apart, so that a shift of the whole array by no more
/// than that carries nothing from one into the next.
class BitBox {
 public:
  BitBox(const Box& box, int gap)
      : box_(box),
        row_((box.width + gap + 63) / 64),
        slice_(row_ * (box.height + gap)),
        words_(slice_ * box.depth) {}

  void pack(const std::vector<std::uint8_t>& marks) {
    for_each_eight([&](std::size_t cell, std::size_t byte, auto count) {
      std::uint64_t eight = 0;
      std::memcpy(&eight, &marks[cell], count);
      bytes()[byte] = std::uint8_t(eight * 0x0102040810204080 >> 56);
    });
  }

  void unpack(std::vector<std::uint8_t>& marks) {
    constexpr std::uint64_t kOnes = 0x0101010101010101;
    for_each_eight([&](std::size_t cell, std::size_t byte, auto count) {
      const std::uint64_t eight = ((bytes()[byte] * kOnes & 0x8040201008040201) + 0x7f * kOnes) >> 7 & kOnes;
      std::memcpy(&marks[cell], &eight, count);
    });
  }

  void add_shifted(const BitBox& other, int rows, int slices) {
    const std::ptrdiff_t shift = rows * row_ + slices * slice_;
    const auto size = std::ptrdiff_t(words_.size());
    std::uint64_t* __restrict own = words_.data();
    const std::uint64_t* __restrict theirs = other.words_.data();
    for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(0, shift), end = std::min(size, size + shift); i < end;
         ++i)
      own[i] |= theirs[i - shift];
  }

  /// By one cell each way along x.
  void widen() {
    std::uint64_t before = 0;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      const std::uint64_t own = words_[i];
      const std::uint64_t after = i + 1 < words_.size() ? words_[i + 1] : 0;
      words_[i] = own | own << 1 | own >> 1 | before >> 63 | after << 63;
      before = own;
    }
  }

 private:
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

  std::uint8_t* bytes() { return reinterpret_cast<std::uint8_t*>(words_.data()); }

  template <class Copy>
  void for_each_eight(Copy copy) const {
    const std::size_t whole = box_.width / 8;
    const std::size_t rest = box_.width % 8;
    for (int z = 0; z < box_.depth; ++z) {
      for (int y = 0; y < box_.height; ++y) {
        const std::size_t cell = (std::size_t(z) * box_.height + y) * box_.width;
        const std::size_t byte = 8 * (z * slice_ + y * row_);
        for (std::size_t i = 0; i < whole; ++i)
          copy(cell + 8 * i, byte + i, std::integral_constant<std::size_t, 8>());
        if (rest > 0) copy(cell + 8 * whole, byte + whole, rest);
      }
    }
  }

  Box box_;
  std::ptrdiff_t row_, slice_;  ///< in words
  std::vector<std::uint64_t> words_;
};

// A ball is a stack of rows. The widest are added first, so that each is widened as often as it needs.
void dilate_by_shifts(std::vector<std::uint8_t>& marks, const Box& box, double radius, double inset) {
  const int reach = int(radius + inset);
  const int slices = std::min(reach, box.depth - 1);
  const auto square = [=](int cells) { return std::pow(std::max(0.0, std::abs(cells) - inset), 2); };
  BitBox given(box, reach);
  BitBox dilated(box, reach);
  given.pack(marks);
  for (int x = reach; x >= 0; --x) {
    check_cancelled();
    for (int z = -slices; z <= slices; ++z) {
      for (int y = -reach; y <= reach; ++y) {
        const double left = radius * radius - square(y) - square(z);
        if (square(x) <= left && square(x + 1) > left) dilated.add_shifted(given, y, z);
      }
    }
    if (x > 0) dilated.widen();
  }
  dilated.unpack(marks);
}

}  // namespace

void dilate(std::vector<std::uint8_t>& marks, const Box& box, double radius, DistanceTo target) {
  constexpr double kWidestByShifts = 16;
  const double inset = target == DistanceTo::centre ? 0 : 0.5;
  if (radius + inset < 1 || box.empty() || std::memchr(marks.data(), 1, marks.size()) == nullptr) return;
  if (radius <= kWidestByShifts) return dilate_by_shifts(marks, box, radius, inset);
  dilate_by_distance(marks, box, radius + std::sqrt(3.0) * inset);
}

}  // namespace fsmi::detail
