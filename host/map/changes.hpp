#pragma once

#include "fsmi/map.hpp"

namespace fsmi::detail {

/// Whether they still share their cells, as copies do until one is changed.
bool are_copies(const Map& a, const Map& b);

/// Whether changed_cells takes these two: a cell's index means the same place in both.
bool are_comparable(const Map& a, const Map& b);

/// For two maps in which no cell has changed: whether they are octrees that nothing else tells apart either.
bool is_same_octree(const Map& a, const Map& b);

}  // namespace fsmi::detail
