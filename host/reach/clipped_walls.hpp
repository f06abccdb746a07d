#pragma once

#include "reach/lengths.hpp"

namespace fsmi::detail {

/// A mapper that fits its map to its readings cuts off parts of the outermost walls. These are the cells just
/// outside the grid, behind the gaps that this leaves. A single gap in a sound wall is a door, and is not
/// listed.
std::vector<CellIndex> clipped_walls(const Grid& grid, const Lengths& lengths);

}  // namespace fsmi::detail
