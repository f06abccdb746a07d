// The parallel lines that define a `sweep` heat map.
#pragma once

#include "fsmi/geometry.hpp"
#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// An inclusive range of integers.
struct Interval {
  int first, last;
  FSMI_SHARED int size() const { return last - first + 1; }
  /// Its members times `step`, which is +1 or -1.
  FSMI_SHARED Interval along(int step) const { return step > 0 ? *this : Interval{-last, -first}; }
};

/// With u = x, or -x if mirrored, a grid's anti-diagonals u + y are its rows. Line c crosses each row once,
/// at y = c + rise(row), so the lines tile the grid, and neighbouring lines are neighbours in every row.
struct SweepLines {
  std::int64_t slope;              ///< |dy| / ‖d‖₁; Q32
  int mirror;                      ///< u = mirror × x
  std::uint32_t phase = 1U << 31;  ///< of the way to the first rise, in row 0; Q32

  FSMI_SHARED int rise(int row) const { return int((row * slope + phase) >> 32); }
  FSMI_SHARED int row_of(int x, int y) const { return mirror * x + y; }
  FSMI_SHARED int line_of(int x, int y) const { return y - rise(row_of(x, y)); }
  FSMI_SHARED CellIndex cell(int line, int row) const {
    const int y = line + rise(row);
    return {mirror * (row - y), y, 0};
  }

  FSMI_SHARED Interval u_in(const Box& box) const {
    return mirror > 0 ? Interval{box.x, box.x + box.width - 1} : Interval{1 - box.x - box.width, -box.x};
  }
  FSMI_SHARED Interval rows_in(const Box& box) const {
    return {u_in(box).first + box.y, u_in(box).last + box.y + box.height - 1};
  }
  FSMI_SHARED Interval lines_in(const Box& box) const {
    return {line_of(mirror * u_in(box).last, box.y),
            line_of(mirror * u_in(box).first, box.y + box.height - 1)};
  }
  /// The y of a row's cells in the box.
  FSMI_SHARED Interval y_in(const Box& box, int row) const {
    return {greater(box.y, row - u_in(box).last), lesser(box.y + box.height - 1, row - u_in(box).first)};
  }

  /// The rows in which any of `lines` is in the box.
  FSMI_SHARED Interval rows_in(const Box& box, Interval lines) const {
    const Interval u = u_in(box);
    const Interval rows = rows_in(box);
    return {greater(first_risen(rows, box.y - lines.last), first_run(rows, u.first + lines.first)),
            lesser(first_risen(rows, box.y + box.height - lines.first),
                   first_run(rows, u.last + lines.last + 1)) -
                1};
  }

  /// The part of the box that the sheets of `lines` cross, with rows as x and heights as y; see SweepRay.
  FSMI_SHARED Box sheet_in(const Box& box, Interval lines) const {
    const Interval rows = rows_in(box, lines);
    return {rows.first, box.z, rows.size(), box.depth};
  }

  FSMI_SHARED bool is_parallel_to(const SweepLines& other) const {
    return slope == other.slope && mirror == other.mirror;
  }

 private:
  static constexpr std::int64_t kOne = std::int64_t{1} << 32;

  /// The first of the rows with at least so many steps along y, or along u; the one after them if none has.
  FSMI_SHARED int first_risen(Interval rows, int steps) const {
    return first_reaching(rows, slope, steps * kOne - phase);
  }
  FSMI_SHARED int first_run(Interval rows, int steps) const {
    return first_reaching(rows, kOne - slope, steps * kOne - kOne + phase + 1);
  }
  FSMI_SHARED static int first_reaching(Interval rows, std::int64_t rate, std::int64_t least) {
    if (rows.first * rate >= least) return rows.first;
    if (rows.last * rate < least) return rows.last + 1;
    return int(least > 0 ? (least + rate - 1) / rate : least / rate);
  }
};

struct SweepDirection {
  SweepLines lines;
  int row_step;  ///< +1 or -1: opposite directions share their lines
};

/// The lines that run along a direction, seen from above.
inline SweepDirection sweep_direction(const Vector3& d) {
  const double up = d.y < 0 ? -d.y : d.y;
  const double along = d.x < 0 ? -d.x : d.x;
  constexpr std::int64_t kOne = std::int64_t{1} << 32;
  const auto slope = up == 0 ? 0 : std::int64_t(up / (up + along) * double(kOne) * 2 + 1) / 2;
  if (slope == 0) return {{0, 1}, d.x < 0 ? -1 : 1};
  return {{slope, slope != kOne && (d.x < 0) != (d.y < 0) ? -1 : 1}, d.y < 0 ? -1 : 1};
}

/// In 3D the cells above and below a line form a sheet, with the line's rows as its x and heights as its y.
/// Each sheet is cut into lines as a grid is.
struct SweepRay {
  SweepDirection across, in_sheet;

  /// `across` is the sweep_direction of `d`.
  static SweepRay of(SweepDirection across, const Vector3& d) {
    const SweepDirection in_sheet =
        sweep_direction({across.row_step * (std::abs(d.x) + std::abs(d.y)), d.z, 0});
    // Rings that shared their sheets would all pass a cell's centre on the same side, and their errors add
    // up.
    across.lines.phase =
        SweepLines{}.phase + std::uint32_t(in_sheet.lines.slope * in_sheet.lines.mirror) * 2654435761U;
    return {across, in_sheet};
  }
};

}  // namespace detail
}  // namespace fsmi
