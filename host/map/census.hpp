#pragma once

#include "fsmi/map.hpp"

namespace fsmi::detail {

/// How many cells of a part of a map are of each kind. A *graded* cell's occupancy is neither 0, nor 1, nor
/// the unknown level.
struct Census {
  double free = 0;  ///< of occupancy 0
  double graded = 0;
};

/// Only the part of the box that is on the map counts. An octree's is rounded up to whole blocks.
Census census_of(const Map& map, const Box& box);

}  // namespace fsmi::detail
