#pragma once

#include "raycast/grid_walk.hpp"
#include "raycast/sweep_lines.hpp"

namespace fsmi {
namespace detail {

/// One of the sensor's beams, which every cell of a heat map shares.
struct HeatmapBeam {
  GridRay ray;  ///< from the centre of cell (0, 0)
  SweepDirection sweep;
  int index;  ///< among the sensor's beams
};

}  // namespace detail
}  // namespace fsmi
