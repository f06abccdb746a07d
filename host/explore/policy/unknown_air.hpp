#pragma once

#include "explore/planner.hpp"

namespace fsmi::detail {

/// A few unknown voxels can close a door or a hatch to a drone that keeps to known air, and yet be worth
/// nothing themselves.
struct Clearing {
  Pose pose;                      ///< in known air, facing them
  std::vector<CellIndex> voxels;  ///< in its view
};

/// Finds those on the way to the nearest good view that only they keep the drone from.
std::optional<Clearing> find_clearing(Planner& planner, const IsExcluded& is_excluded);

}  // namespace fsmi::detail
