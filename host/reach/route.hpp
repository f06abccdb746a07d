#pragma once

#include "fsmi/planning.hpp"
#include "reach/floor.hpp"

namespace fsmi::detail {

/// Turns a chain of cells into a route to drive. It goes from `robot` straight to `start`, which is in the
/// first cell, and on to `end`, which is in the last. Where there is room it keeps clear of walls.
Path route_along(const Floor& floor, const Pose& robot, const Pose& start,
                 const std::vector<CellIndex>& cells, const Pose& end);

}  // namespace fsmi::detail
