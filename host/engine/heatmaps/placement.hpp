#pragma once

#include "backend/heatmaps/job.hpp"

namespace fsmi::detail {

/// Where a heat map's sensor is, and what it can reach, seen from the cell of any sample.
struct Placement {
  /// The options have their window.
  Placement(const Map& map, const Scan& scan, const HeatmapOptions& options);

  /// The job for the samples from the first to the last of `cells`. It has no output yet.
  HeatmapJob job(const Scan& scan, const HeatmapOptions& options, const Box& cells) const {
    return {scan, options.method, sensor, reach, moved(cells, shift), options.stride};
  }

  CellIndex shift;  ///< to the cell that holds the sensor
  Frame sensor{};   ///< within that cell
  CellIndex reach;
  /// The sensor lies on a face of its cell, so rounding decides at each pose which cell `score` starts from.
  bool on_a_face = false;
  bool too_far = false;  ///< for any kernel, and then the rest means nothing
};

}  // namespace fsmi::detail
