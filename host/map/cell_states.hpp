// Many cells' states at once, as Map::state gives them.
#pragma once

#include <vector>

#include "fsmi/map.hpp"

namespace fsmi::detail {

/// Reads the state of every stride-th cell along x from `first`. They may lie outside the map.
void read_states(const Map& map, const CellIndex& first, int stride, int count, CellState* states);

/// x runs fastest. The box may reach outside the map.
std::vector<CellState> states_in(const Map& map, const Box& box);

}  // namespace fsmi::detail
