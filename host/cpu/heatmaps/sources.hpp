// Dense copies of a box of the map, laid out so that neighbouring beams need only plain loads.
#pragma once

#include <vector>

#include "backend/backend.hpp"
#include "cpu/rows.hpp"
#include "map/aligned_floats.hpp"
#include "map/prepared_map.hpp"
#include "model/gain_table.hpp"
#include "raycast/sweep_lines.hpp"

namespace fsmi::detail {

/// Calls task(piece) for pieces of `rows`, in parallel.
template <class Task>
void for_pieces(Interval rows, Workers& workers, const Task& task) {
  constexpr int kRowsInPiece = 32;
  workers.run(divide_up(rows.size(), kRowsInPiece), [&](std::size_t index, int /*worker*/) {
    const int first = rows.first + int(index) * kRowsInPiece;
    task(Interval{first, lesser(first + kRowsInPiece - 1, rows.last)});
  });
}

struct Planes {
  float* occupancy = nullptr;
  float* hit_gain = nullptr;
  float* pass_gain = nullptr;
};

/// The copy of the map that `cast` reads: row by row, with outside cells between the rows. With a stride, a
/// row is dealt out into that many, so that the cells of neighbouring samples are neighbours.
class CastSource : public Planes {
 public:
  void fill(const PreparedMap& map, const Box& box, int stride, const GainView& gains, AlignedFloats& memory,
            Workers& workers);

  const Box& box() const { return box_; }
  /// Where kMaxLanes cells start that are all outside the map.
  static std::ptrdiff_t outside_index() { return 0; }
  /// The cell may be up to kMaxLanes samples to the left of the box.
  std::ptrdiff_t index(const CellIndex& cell) const {
    const int x = cell.x - box_.x + kGap * stride_;
    const std::ptrdiff_t row = std::ptrdiff_t{cell.z - box_.z} * box_.height + (cell.y - box_.y);
    return stride_ == 1 ? row * pitch_ + x : (row * stride_ + x % stride_) * pitch_ + x / stride_;
  }

 private:
  static constexpr int kGap = kMaxLanes + 1;

  Box box_;
  int stride_ = 1;
  std::ptrdiff_t pitch_ = 0;
};

/// The layout that `sweep` uses: slice by slice, and in each the rows of SweepLines, with spare cells between
/// them.
class SkewedBox {
 public:
  static constexpr int kRowsInBand = 8;

  void lay_out(const Box& box, int mirror, int gap);
  /// Writes the occupancies, and unless `weights` is null those too. The spare cells are outside.
  void fill(const PreparedMap& map, float* occupancy, float* weights, Workers& workers) const;
  /// Writes kRowsInBand rows along x, of which `first` is the first cell. They have kRowsInBand spare bytes
  /// on either side.
  void write_band(const CellIndex& first, const std::uint8_t* rows, std::ptrdiff_t pitch,
                  std::uint8_t* out) const;

  // These two need the box to be the job's window. Rows of samples are counted over all slices.
  void mark_wanted(const HeatmapJob& job, Interval sample_rows, std::uint8_t* wanted) const;
  /// Writes the samples' values to a plane of the output, or adds them.
  void write_out(const std::int32_t* sums, float unit, const HeatmapJob& job, Interval sample_rows,
                 float* out, bool adding) const;

  const Box& box() const { return box_; }
  Interval rows() const { return lines_.rows_in(box_); }
  std::ptrdiff_t slice_size() const { return slice_size_; }
  std::size_t size() const { return spare_row() + box_.width + box_.height + gap_; }
  /// Where spare cells begin, as many as any direction has lines in the box, and a gap.
  std::ptrdiff_t spare_row() const { return slice_size_ * box_.depth; }
  /// By row: the index that y = 0 would have, in the box's lowest slice.
  const std::ptrdiff_t* row_starts() const { return row_starts_.data() - first_row_; }
  std::ptrdiff_t index(int row, int y) const { return row_starts()[row] + y; }

 private:
  template <class View>
  void fill(const View& view, float outside, float* values, Workers& workers) const;

  Box box_;
  SweepLines lines_{};  ///< only for its rows, which depend on `mirror` alone
  int first_row_ = 0, gap_ = 0;
  std::ptrdiff_t slice_size_ = 0;
  std::vector<std::ptrdiff_t> row_starts_;
};

/// Where a strip's first lane is in a box, at one place after another. It steps in place of multiplying.
class StripIndex {
 public:
  FSMI_SHARED StripIndex(const SkewedBox& box, const SweepLines& across, int line, const SweepLines& in_sheet,
                         int layer, int place)
      : climb_(in_sheet.slope),
        slice_size_(box.slice_size()),
        row_step_(in_sheet.mirror),
        slope_(across.slope * in_sheet.mirror) {
    const CellIndex at = in_sheet.cell(layer, place);
    row_start_ = box.row_starts() + at.x;
    base_ = line + (at.y - box.box().z) * slice_size_;
    y_ = at.x * across.slope + across.phase;
    height_ = std::uint32_t(place * climb_ + in_sheet.phase);
  }

  FSMI_SHARED std::ptrdiff_t next() {
    const std::ptrdiff_t index = base_ + *row_start_ + (y_ >> 32);
    if ((height_ += climb_) >> 32 != 0) {
      height_ = std::uint32_t(height_);
      base_ += slice_size_;
    } else {
      row_start_ += row_step_;
      y_ += slope_;
    }
    return index;
  }

 private:
  std::int64_t climb_;
  std::ptrdiff_t slice_size_, row_step_;
  std::int64_t slope_;
  const std::ptrdiff_t* row_start_;
  std::ptrdiff_t base_;
  std::int64_t y_, height_;  ///< Q32; the height is within a cell
};

}  // namespace fsmi::detail
