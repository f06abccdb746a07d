#pragma once

#include <vector>

#include "backend/backend.hpp"
#include "raycast/heatmap_beam.hpp"

namespace fsmi::detail {

/// A job's beams. For a sweep, they are sorted so that those on the same lines are together.
void plan_beams(const HeatmapJob& job, std::vector<HeatmapBeam>& beams);

/// The cells that the beams from `window` can reach.
Box source_of(const Box& window, const Scan& scan, const Box& bounds);

}  // namespace fsmi::detail
