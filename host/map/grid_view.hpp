// A grid as kernels see it, on the host or on the device.
#pragma once

#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// How many cells in a row, from this one on, are sure to be equal on any beam that heads into one quadrant,
/// and so can be crossed in one step. It is positive for free cells and negative for all others.
using SkipDistance = std::int8_t;
constexpr int kLongestSkip = 127;

struct GridView {
  const float* occupancy;     ///< width × height
  const SkipDistance* skips;  ///< four such planes: +x+y, -x+y, +x-y, -x-y; and three spare
  int width, height;
  float outside;

  FSMI_SHARED bool inside(int x, int y) const {
    return unsigned(x) < unsigned(width) && unsigned(y) < unsigned(height);
  }
  FSMI_SHARED float at(int x, int y, int /*z*/ = 0) const {
    return inside(x, y) ? occupancy[index(x, y)] : outside;
  }

  FSMI_SHARED std::ptrdiff_t size() const { return index(0, height); }
  FSMI_SHARED std::ptrdiff_t index(int x, int y) const { return std::ptrdiff_t{y} * width + x; }
  FSMI_SHARED std::ptrdiff_t plane_start(int step_x, int step_y) const {
    return ((step_x < 0 ? 1 : 0) + (step_y < 0 ? 2 : 0)) * size();
  }
};

}  // namespace detail
}  // namespace fsmi
