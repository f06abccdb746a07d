// A grid as kernels see it, on the host or on the device.
#pragma once

#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// A stretch says how many cells in a row, from this one on, are sure to be equal on any beam that heads
/// into one quadrant. It is positive for free cells and negative for all others.
using Stretch = std::int8_t;
constexpr int kLongestStretch = 127;

/// The stretch planes have this many outside cells on every side, so that vectors can straddle the edge.
constexpr int kGridMargin = 16;

struct GridView {
  const float* occupancy;    ///< width × height
  const Stretch* stretches;  ///< four padded planes: +x+y, -x+y, +x-y, -x-y
  int width, height;
  float outside;

  FSMI_SHARED bool inside(int x, int y) const {
    return unsigned(x) < unsigned(width) && unsigned(y) < unsigned(height);
  }
  FSMI_SHARED float at(int x, int y) const {
    return inside(x, y) ? occupancy[std::ptrdiff_t{y} * width + x] : outside;
  }

  FSMI_SHARED std::ptrdiff_t padded_width() const { return width + 2 * kGridMargin; }
  FSMI_SHARED std::ptrdiff_t padded_size() const { return padded_width() * (height + 2 * kGridMargin); }
  FSMI_SHARED std::ptrdiff_t padded_index(int x, int y) const {
    return (y + kGridMargin) * padded_width() + x + kGridMargin;
  }
  FSMI_SHARED std::ptrdiff_t plane_start(int step_x, int step_y) const {
    return ((step_x < 0 ? 1 : 0) + (step_y < 0 ? 2 : 0)) * padded_size();
  }
};

}  // namespace detail
}  // namespace fsmi
