// The cells of a beam, one step at a time.
#pragma once

#include <vector>

#include "fsmi/map.hpp"

namespace fsmi::detail::reference {

struct TracedBeam {
  double width;  ///< of every cell, in metres
  std::vector<CellIndex> cells;
  std::vector<double> occupancy;
};

/// Traces a beam from `origin`, which is in cells, along a unit direction in the map's frame.
TracedBeam trace(const Map& map, const Vector3& origin, const Vector3& direction, double range);

/// Traces a beam from a cell along the sweep's line through it.
TracedBeam trace_line(const Map& map, const CellIndex& start, const Vector3& direction, double range);

}  // namespace fsmi::detail::reference
