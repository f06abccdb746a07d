#pragma once

#include "fsmi/geometry.hpp"
#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// A number for each cell of a box, and 0 beyond it, as kernels see them on the host or on the device.
struct BoxValues {
  const float* values = nullptr;  ///< null if there are none at all
  Box box;
  int steps[3] = {};  ///< 0 along an axis in which the numbers do not vary

  FSMI_SHARED float at(int x, int y, int z) const {
    const unsigned from[] = {unsigned(x) - box.x, unsigned(y) - box.y, unsigned(z) - box.z};
    return from[0] < unsigned(box.width) && from[1] < unsigned(box.height) && from[2] < unsigned(box.depth)
               ? values[from[0] * steps[0] + from[1] * steps[1] + from[2] * steps[2]]
               : 0;
  }
  FSMI_SHARED float at(const CellIndex& cell) const { return at(cell.x, cell.y, cell.z); }
};

inline BoxValues dense_values(const float* values, const Box& box) {
  return {values, box, {1, box.width, box.width * box.height}};
}

}  // namespace detail
}  // namespace fsmi
