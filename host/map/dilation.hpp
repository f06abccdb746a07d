#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "fsmi/geometry.hpp"

namespace fsmi::detail {

/// To which point of a marked cell a distance is measured.
enum class DistanceTo { centre, nearest_point };

/// `marks` has 0 or 1 for each cell of `box`. This also marks every cell whose centre is within `radius`
/// cells of a marked one. Its cost does not follow the radius beyond 16 cells, where `nearest_point` is taken
/// to be a corner.
void dilate(std::vector<std::uint8_t>& marks, const Box& box, double radius,
            DistanceTo target = DistanceTo::centre);

/// A byte for each cell of `box`: 1 within `radius` cells of one for which is_marked(value) holds, or else 0.
template <class IsMarked>
std::vector<std::uint8_t> cells_near(const std::vector<std::uint8_t>& values, const Box& box,
                                     IsMarked is_marked, double radius,
                                     DistanceTo target = DistanceTo::centre) {
  std::vector<std::uint8_t> marks(values.size());
  std::transform(values.begin(), values.end(), marks.begin(), is_marked);
  dilate(marks, box, radius, target);
  return marks;
}

}  // namespace fsmi::detail
