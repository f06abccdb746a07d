// Straight lines through cells. All lengths and places are in cells.
#pragma once

#include <cmath>
#include <optional>

#include "map/common.hpp"

namespace fsmi::detail {

inline Vector3 middle_of(const CellIndex& cell) { return {cell.x + 0.5, cell.y + 0.5, cell.z + 0.5}; }

inline double distance_between(const Vector3& a, const Vector3& b) {
  return std::sqrt((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y) + (b.z - a.z) * (b.z - a.z));
}

inline double distance_between(const CellIndex& a, const CellIndex& b) {
  return distance_between(middle_of(a), middle_of(b));
}

/// The place so far from another, level with it.
inline Vector3 ahead_of(const Vector3& place, double yaw, double distance) {
  return {place.x + distance * std::cos(yaw), place.y + distance * std::sin(yaw), place.z};
}

/// How many of the cells beside an edge or a corner must be open for a line to pass through it.
enum class Corner { all, any };

/// The first cell on a segment for which open(cell) is false.
template <class Open>
std::optional<CellIndex> first_closed(const Vector3& from, const Vector3& to, Corner corner, Open open) {
  constexpr double kTie = 1e-6;  // in cells
  constexpr int CellIndex::*kAxes[] = {&CellIndex::x, &CellIndex::y, &CellIndex::z};
  const double starts[] = {from.x, from.y, from.z};
  const double spans[] = {to.x - from.x, to.y - from.y, to.z - from.z};
  const double length = distance_between(from, to);
  const CellIndex last = cell_of(to);
  CellIndex cell = cell_of(from);
  const auto stepped = [&](int axes) {
    CellIndex next = cell;
    for (int a = 0; a < 3; ++a) next.*kAxes[a] += (axes >> a & 1) * (spans[a] < 0 ? -1 : 1);
    return next;
  };
  while (open(cell)) {
    double leaves[3];
    for (int a = 0; a < 3; ++a)
      leaves[a] =
          cell.*kAxes[a] == last.*kAxes[a]
              ? HUGE_VAL
              : std::abs(cell.*kAxes[a] + int{spans[a] > 0} - starts[a]) * (length / std::abs(spans[a]));
    const double soonest = std::min({leaves[0], leaves[1], leaves[2]});
    if (soonest == HUGE_VAL) return std::nullopt;
    int axes = 0;
    for (int a = 0; a < 3; ++a) axes |= int{leaves[a] - soonest < kTie} << a;
    std::optional<CellIndex> closed;
    bool any_open = false;
    for (int some = 1; some < axes; ++some) {
      if ((some & axes) != some) continue;
      const bool is_open = open(stepped(some));
      any_open = any_open || is_open;
      if (!is_open && !closed) closed = stepped(some);
    }
    if (closed && (corner == Corner::all || !any_open)) return closed;
    cell = stepped(axes);
  }
  return cell;
}

}  // namespace fsmi::detail
