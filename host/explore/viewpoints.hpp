// Picks the few vertices that stand for all that is left to see.
#pragma once

#include "explore/gain_map.hpp"
#include "reach/roadmap.hpp"

namespace fsmi::detail {

struct Viewpoint {
  int vertex;
  double weight;  ///< how much there is to see around it; above 0
  double size;    ///< the square or cubic metres that would probably stay unknown without it
};

/// The best vertex of each stretch of frontier. `worth` is 0 for the vertices that were not scored, and only
/// the `candidates` are chosen.
std::vector<Viewpoint> choose_viewpoints(const Roadmap& roadmap, const GainMap& map,
                                         const std::vector<double>& worth,
                                         const std::vector<int>& candidates);

/// Leaves out the viewpoints that are too small for the way there, as long as little is lost in all.
void leave_crumbs(const Roadmap& roadmap, const Dijkstra& paths, std::vector<Viewpoint>& viewpoints);

/// About how far it is from each of some vertices to each other, row by row. `reached` is all that joins
/// them.
std::vector<float> distances_between(const Roadmap& roadmap, const std::vector<int>& reached,
                                     const std::vector<int>& vertices);

/// Moves the first vertex at each opening, which is an unbroken stretch of frontier, ahead of all the others.
void put_openings_first(const Roadmap& roadmap, const GainMap& map, std::vector<int>& vertices);

}  // namespace fsmi::detail
