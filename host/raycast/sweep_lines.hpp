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
};

/// With u = x, or -x if mirrored, a grid's anti-diagonals u + y are its rows. Line c crosses each row once,
/// at y = c + rise(row), so the lines tile the grid, and neighbouring lines are neighbours in every row.
struct SweepLines {
  std::int64_t slope;  ///< |dy| / ‖d‖₁; Q32
  int mirror;          ///< u = mirror × x

  FSMI_SHARED int rise(int row) const { return int((row * slope + (std::int64_t{1} << 31)) >> 32); }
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
    return {first_row_with(rows, box.y - lines.last, u.first + lines.first, true),
            first_row_with(rows, box.y + box.height - lines.first, u.last + lines.last + 1, false) - 1};
  }

 private:
  /// The first row with at least `rises` steps along y, and (or) at least `runs` along u.
  FSMI_SHARED int first_row_with(Interval rows, int rises, int runs, bool both) const {
    while (rows.first <= rows.last) {
      const int row = rows.first + (rows.last - rows.first) / 2;
      const int reached = int(rise(row) >= rises) + int(row - rise(row) >= runs);
      if (reached >= (both ? 2 : 1)) {
        rows.last = row - 1;
      } else {
        rows.first = row + 1;
      }
    }
    return rows.first;
  }
};

struct SweepDirection {
  SweepLines lines;
  int row_step;  ///< +1 or -1: opposite directions share their lines
};

inline SweepDirection sweep_direction(const Vector3& d) {
  const double up = d.y < 0 ? -d.y : d.y;
  const double along = d.x < 0 ? -d.x : d.x;
  constexpr std::int64_t kOne = std::int64_t{1} << 32;
  const auto slope = std::int64_t(up / (up + along) * double(kOne) * 2 + 1) / 2;
  if (slope == 0) return {{0, 1}, d.x < 0 ? -1 : 1};
  return {{slope, slope != kOne && (d.x < 0) != (d.y < 0) ? -1 : 1}, d.y < 0 ? -1 : 1};
}

}  // namespace detail
}  // namespace fsmi
