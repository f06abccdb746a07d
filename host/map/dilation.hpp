#pragma once

#include <cstdint>
#include <vector>

#include "fsmi/geometry.hpp"

namespace fsmi::detail {

/// `marks` has 0 or 1 for each cell of `box`. This also marks every cell whose centre is within `radius`
/// cells of a marked one's. It is an exact distance transform, so its cost does not follow the radius.
void dilate(std::vector<std::uint8_t>& marks, const Box& box, double radius);

}  // namespace fsmi::detail
