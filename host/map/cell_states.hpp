// Many cells' states at once, as Map::state gives them.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "fsmi/map.hpp"
#include "map/boxes.hpp"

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

/// Calls visit(first cell, count) for rows of cells that cover all of `target` within `radius` cells of any
/// cell of `box` for which near(state) holds. They may overlap.
template <class Near, class Visit>
void for_cells_around(const std::vector<CellState>& states, const Box& box, Near near, double radius,
                      const Box& target, Visit visit) {
  const int rows = std::min(int(radius), box.height);
  const int slices = std::min(int(radius), box.depth - 1);
  std::vector<Box> ball;  // row by row
  for_each_cell({0, -rows, 1, 2 * rows + 1, -slices, 2 * slices + 1}, [&](const CellIndex& at) {
    const double square = radius * radius - double(at.y) * at.y - double(at.z) * at.z;
    if (square >= 0) ball.push_back({-int(std::sqrt(square)), at.y, 2 * int(std::sqrt(square)), 1, at.z, 1});
  });
  for (std::size_t start = 0; start < states.size(); start += box.width) {
    const CellIndex at = cell_in(box, start);
    const CellState* row = &states[start];
    for (const CellState* end = row; end != row + box.width;) {
      const CellState* first = std::find_if(end, row + box.width, near);
      end = std::find_if_not(first, row + box.width, near);
      for (std::size_t i = 0; i < ball.size() && first != end; ++i) {
        Box cells = moved(ball[i], {at.x + int(first - row), at.y, at.z});
        cells.width += int(end - first);
        cells = intersection(cells, target);
        if (!cells.empty()) visit(CellIndex{cells.x, cells.y, cells.z}, cells.width);
      }
    }
  }
}

}  // namespace fsmi::detail
