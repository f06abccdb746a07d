#pragma once

#include "fsmi/map.hpp"

namespace fsmi::detail {

/// Whether changed_cells takes these two: a cell's index means the same place in both.
bool are_comparable(const Map& a, const Map& b);

}  // namespace fsmi::detail
