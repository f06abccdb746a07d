// The map on which goals are scored.
//
// The usual settings measure a scan well, and choose goals badly: noise reaches through finished walls, and a
// beam dies two cells into the unknown, so a crack is worth as much as a hall. Here there is no noise, cells
// have three states, and the unknown is so thin that a beam goes some metres into it.
#pragma once

#include "fsmi/goals.hpp"

namespace fsmi::detail {

void validate(const GoalOptions& options, const Map& map);

/// Wholly unknown, and of the same kind.
Map unknown_goal_map(const Map& map);

/// It holds all that matters within `sight` metres of the cells in `from`, and has the map's world frame.
Map goal_map(const Map& map, const Box& from, double sight, const GoalOptions& options);

}  // namespace fsmi::detail
