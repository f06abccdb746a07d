#include "cpu/heatmaps/sources.hpp"

#include <cstring>

#include "cpu/rows.hpp"
#include "map/boxes.hpp"
#include "model/scalar_steps.hpp"

namespace fsmi::detail {

void CastSource::fill(const PreparedMap& map, const Box& box, int stride, const GainView& gains,
                      AlignedFloats& memory, Workers& workers) {
  box_ = box;
  stride_ = stride;
  pitch_ = divide_up(box.width, stride) + kGap;
  const int rows = box.height * box.depth;
  // An odd number of cache lines apart, so that the planes do not compete for the same sets.
  const std::ptrdiff_t end = std::ptrdiff_t{rows} * stride * pitch_;
  const std::size_t size = (end / 1024 + 1) * 1024 + std::size_t{17} * kMaxLanes;
  occupancy = memory.reserve(3 * size);
  hit_gain = occupancy + size;
  pass_gain = hit_gain + size;
  const auto set = [this](std::ptrdiff_t first, std::ptrdiff_t count, const CellOf<float>& cell) {
    std::fill_n(occupancy + first, count, cell.occupancy);
    std::fill_n(hit_gain + first, count, cell.hit_gain);
    std::fill_n(pass_gain + first, count, cell.pass_gain);
  };
  map.with_cells([&](const auto& view) {
    const CellOf<float> outside = gains(view.outside);
    const Weights& weights = map.weights();
    const CellOf<float> beyond = scalar::weighted(outside, weights.are_set() ? 0.0F : 1.0F);
    set(end, kGap, beyond);
    for_pieces({0, rows - 1}, workers, [&](Interval piece) {
      set(piece.first * pitch_ * stride, piece.size() * pitch_ * stride, beyond);
      CellOf<float> cell = outside;
      for (int row = piece.first; row <= piece.last; ++row) {
        CellIndex at{0, box.y + row % box.height, box.z + row / box.height};
        for (int phase = 0; phase < stride; ++phase) {
          at.x = box.x + phase;
          for (std::ptrdiff_t i = index(at); at.x < box.x + box.width; at.x += stride, ++i) {
            const float value = view.at(at.x, at.y, at.z);
            if (value != cell.occupancy) cell = gains(value);
            set(i, 1, scalar::weighted(cell, weights.at(at)));
          }
        }
      }
    });
  });
}

void SkewedBox::lay_out(const Box& box, int mirror, int gap) {
  box_ = box;
  gap_ = gap;
  lines_.mirror = mirror;
  first_row_ = rows().first;
  row_starts_.clear();
  slice_size_ = 0;
  for (int row = first_row_; row <= rows().last; ++row) {
    const Interval y = lines_.y_in(box, row);
    row_starts_.push_back(slice_size_ + gap - y.first);
    slice_size_ += gap + y.size();
  }
}

template <class View>
void SkewedBox::fill(const View& view, float outside, float* values, Workers& workers) const {
  std::fill(values + spare_row(), values + size(), outside);
  const int count = rows().size();
  for_pieces({0, count * box_.depth - 1}, workers, [&](Interval piece) {
    for (int i = piece.first; i <= piece.last; ++i) {
      const int row = first_row_ + i % count;
      const int z = box_.z + i / count;
      const Interval ys = lines_.y_in(box_, row);
      float* out = values + (i / count) * slice_size_ + index(row, ys.first);
      std::fill_n(out - gap_, gap_, outside);
      for (int y = ys.first; y <= ys.last; ++y) *out++ = view.at(lines_.mirror * (row - y), y, z);
    }
  });
}

void SkewedBox::fill(const PreparedMap& map, float* occupancy, float* weights, Workers& workers) const {
  map.with_cells([&](const auto& view) { fill(view, view.outside, occupancy, workers); });
  if (weights != nullptr) fill(map.weights().view(), 0, weights, workers);
}

// A diagonal of the band is one word, and those of the whole band are put together in a loop that vectorises.
void SkewedBox::write_band(const CellIndex& first, const std::uint8_t* __restrict rows, std::ptrdiff_t pitch,
                           std::uint8_t* out) const {
  constexpr int kAtOnce = 256;
  const std::ptrdiff_t mirror = lines_.mirror;
  const int height = std::min(kRowsInBand, box_.y + box_.height - first.y);
  const std::ptrdiff_t* starts = row_starts() + lines_.row_of(first.x, first.y);
  out += (first.z - box_.z) * slice_size_ + first.y;
  const int begin = mirror > 0 ? 0 : 1 - height;
  for (int x = begin, end = begin + box_.width + height - 1; x < end; x += kAtOnce) {
    const int count = std::min(kAtOnce, end - x);
    std::uint8_t diagonals[kAtOnce][kRowsInBand];
    for (int i = 0; i < count; ++i)
      for (int y = 0; y < kRowsInBand; ++y) diagonals[i][y] = rows[y * (pitch - mirror) + x + i];
    for (int i = 0; i < count; ++i) std::memcpy(out + starts[(x + i) * mirror], diagonals[i], kRowsInBand);
  }
}

void SkewedBox::mark_wanted(const HeatmapJob& job, Interval sample_rows, std::uint8_t* wanted) const {
  const Box samples = job.samples();
  const std::ptrdiff_t step = std::ptrdiff_t{lines_.mirror} * job.stride;
  for (int row = sample_rows.first; row <= sample_rows.last; ++row) {
    const CellIndex first = job.cell({0, row % samples.height, row / samples.height});
    const std::ptrdiff_t* starts = row_starts() + lines_.row_of(first.x, first.y);
    std::uint8_t* out = wanted + (first.z - box_.z) * slice_size_ + first.y;
    const std::uint8_t* in = job.wanted == nullptr ? nullptr : job.wanted + std::size_t(row) * samples.width;
    for (int x = 0; x < samples.width; ++x) out[starts[x * step]] = in == nullptr ? 1 : in[x];
  }
}

void SkewedBox::write_out(const std::int32_t* sums, float unit, const HeatmapJob& job, Interval sample_rows,
                          float* out, bool adding) const {
  const Box samples = job.samples();
  const std::ptrdiff_t step = std::ptrdiff_t{lines_.mirror} * job.stride;
  for (int row = sample_rows.first, rows = 0; row <= sample_rows.last; row += rows) {
    const CellIndex sample{0, row % samples.height, row / samples.height};
    const CellIndex first = job.cell(sample);
    const std::int32_t* from = sums + (first.z - box_.z) * slice_size_ + first.y;
    const std::ptrdiff_t* starts = row_starts() + lines_.row_of(first.x, first.y);
    float* to = out + job.offset(sample);
    if (job.stride == 1) {
      rows = std::min(sample_rows.last + 1 - row, samples.height - sample.y);
      unskew({from, unit, starts, lines_.mirror, samples.width, rows}, to, job.row_stride, adding);
    } else {
      rows = 1;
      for (int x = 0; x < samples.width; ++x)
        to[x] = (adding ? to[x] : 0) + unit * float(std::max(from[starts[x * step]], 0));
    }
  }
}

}  // namespace fsmi::detail
