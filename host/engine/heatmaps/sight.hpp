#pragma once

#include <cstdint>
#include <vector>

#include "fsmi/map.hpp"

namespace fsmi::detail {

/// A byte for each cell of a region, which is 0 only if no beam from there gets to the target, a box within
/// it. Beams are at most `radius` cells long.
std::vector<std::uint8_t> cells_in_sight(const Map& map, const Box& region, const Box& target, int radius);

}  // namespace fsmi::detail
