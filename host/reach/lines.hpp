// Straight lines in a map. On a grid, heights play no part.
#pragma once

#include <cmath>

#include "fsmi/planning.hpp"
#include "map/common.hpp"

namespace fsmi::detail {

inline double distance_in(const Map& map, const Pose& a, const Pose& b) {
  return map.dimensions() == 2 ? std::hypot(b.x - a.x, b.y - a.y)
                               : std::hypot(b.x - a.x, b.y - a.y, b.z - a.z);
}

inline double length_in(const Map& map, const Path& path) {
  double length = 0;
  for (std::size_t i = 1; i < path.size(); ++i) length += distance_in(map, path[i - 1], path[i]);
  return length;
}

inline Vector3 middle_of(const CellIndex& cell) { return {cell.x + 0.5, cell.y + 0.5, cell.z + 0.5}; }

/// A world position in cells. On a grid it is at the height of their middles.
inline Vector3 place_in(const Map& map, const Pose& pose) {
  const auto cells = [&](double metres) { return within_reach(metres / map.resolution()); };
  if (map.dimensions() == 3) return {cells(pose.x), cells(pose.y), cells(pose.z)};
  const Vector3 place = in_cells(map.grid().info(), pose.x, pose.y);
  return {place.x, place.y, 0.5};
}

/// In cells.
inline double distance_between(const Vector3& a, const Vector3& b) {
  return std::hypot(std::hypot(b.x - a.x, b.y - a.y), b.z - a.z);
}

/// How many of the cells beside an edge or a corner must be open for a line to pass through it.
enum class Corner { all, any };

/// The first cell on a segment for which open(cell) is false. The ends are in cells.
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

/// Whether no wall lies between a place and a cell's middle. The place's own cell is none.
inline bool is_in_view(const Map& map, const Vector3& from, const CellIndex& to) {
  const CellIndex own = cell_of(from);
  return !first_closed(from, middle_of(to), Corner::any, [&](const CellIndex& cell) {
    return map.state(cell) != CellState::occupied || (cell.x == own.x && cell.y == own.y && cell.z == own.z);
  });
}

}  // namespace fsmi::detail
