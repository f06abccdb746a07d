#pragma once

#include "explore/gain_map.hpp"
#include "reach/roadmap.hpp"

namespace fsmi::detail {

/// For each vertex, how many metres it is from there to the region's unknown, through space that has not been
/// reached and may be free. It is infinite for the vertices that do not lead there. `map` has no region.
std::vector<float> distances_to_region(const Roadmap& roadmap, const Dijkstra& reached, const GainMap& map);

}  // namespace fsmi::detail
