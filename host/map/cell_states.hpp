// Many cells' states at once, as Map::state gives them.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "fsmi/map.hpp"
#include "map/boxes.hpp"
#include "map/dilation.hpp"

namespace fsmi::detail {

/// Reads the state of every stride-th cell along x from `first`. They may lie outside the map.
void read_states(const Map& map, const CellIndex& first, int stride, int count, CellState* states);

/// x runs fastest. The box may reach outside the map.
std::vector<CellState> states_in(const Map& map, const Box& box);

/// Whether a beam has something to learn there.
inline bool is_open(CellState state) { return state == CellState::unknown || state == CellState::uncertain; }

/// A radius in cells. It has some slack, for resolutions that have been through a float.
inline double radius_in_cells(const Map& map, double metres) {
  const Box box = map.bounds();
  return std::min(metres / map.resolution() * (1 + 1e-6), double(box.width) + box.height + box.depth);
}

/// A byte for each cell of `box`: 1 within `radius` cells of one for which near(state) holds, or else 0.
template <class Near>
std::vector<std::uint8_t> cells_around(const std::vector<CellState>& states, const Box& box, Near near,
                                       double radius) {
  std::vector<std::uint8_t> marks(states.size());
  std::transform(states.begin(), states.end(), marks.begin(), near);
  dilate(marks, box, radius);
  return marks;
}

}  // namespace fsmi::detail
