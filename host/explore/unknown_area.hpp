#pragma once

#include "explore/gain_map.hpp"
#include "reach/roadmap.hpp"

namespace fsmi::detail {

/// Guesses how many square metres of a grid lie behind the frontier of each source of `near`. A search goes
/// some way into the unknown where the robot would fit, of which the far parts count for less. So a door
/// outweighs the shadow of a box, though that has the longer frontier.
std::vector<double> area_behind(const Roadmap& roadmap, const GainMap& map, const Dijkstra& near);

}  // namespace fsmi::detail
