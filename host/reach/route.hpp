// Turns chains of cells and of vertices into routes to drive.
#pragma once

#include "reach/roadmap.hpp"

namespace fsmi::detail {

/// From `robot` straight to `start`, which is in the first cell, and on to `end`, which is in the last. Each
/// cell is next to the one before. Where there is room the route keeps clear of walls.
Path route_along(const ConfigurationSpace& space, const Pose& robot, const Pose& start,
                 const std::vector<CellIndex>& cells, const Pose& end);

/// A chain of cells from a cell of the first vertex to one of the last.
std::vector<CellIndex> cells_along(const Roadmap& roadmap, const CellIndex& first,
                                   const std::vector<int>& vertices, const CellIndex& last);

/// Straight from each pose to the next, in steps of at most a cell.
Path route_through(const Lattice& lattice, const Path& poses);

}  // namespace fsmi::detail
