#pragma once

#include "raycast/grid_walk.hpp"
#include "raycast/sweep_lines.hpp"

namespace fsmi {
namespace detail {

/// Where a beam's values go, in a job that makes several heat maps at once.
struct BeamUse {
  int plane;
  float weight;
};

/// One of the sensor's beams, which every cell of a heat map shares.
struct HeatmapBeam {
  int index;  ///< among the sensor's beams
  int cells;
  float noise_row;
  BeamUse use;
  GridRay ray;  ///< on a grid, from cell (0, 0)
  SweepDirection sweep, in_sheet;
  int slot;      ///< its plane's number among those of the beams that are swept with it
  float dither;  ///< is added before a value is cut to whole units, so that equal ones do not all round alike
};

inline bool on_same_lines(const HeatmapBeam& a, const HeatmapBeam& b) {
  return a.sweep.lines.is_parallel_to(b.sweep.lines) && a.in_sheet.lines.is_parallel_to(b.in_sheet.lines);
}

}  // namespace detail
}  // namespace fsmi
