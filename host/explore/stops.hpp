// Picks the few sites that stand for all that is left to see.
#pragma once

#include "backend/workers.hpp"
#include "explore/sites.hpp"

namespace fsmi::detail {

/// For each site, whether a free cell touches the unknown within about 1.5 m. The best views are among these.
std::vector<bool> near_unknown(const Sites& sites, const Floor& floor);

/// One site for each opening, in the order of a tour. `worth` is 0 for sites that were not scored, and those
/// below `least` are not chosen.
std::vector<int> plan_stops(const Sites& sites, const std::vector<double>& worth, double least,
                            const DistanceField& field, Workers& workers);

}  // namespace fsmi::detail
