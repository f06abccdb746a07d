// The steps of recomputing a part of a heat map. Parts are boxes of sample indices.
#pragma once

#include "fsmi/heatmap.hpp"
#include "raycast/scan.hpp"

namespace fsmi::detail {

/// The samples whose beams can reach the changed cells.
Box stale_samples(const Heatmap& heatmap, const Box& changed, const Scan& scan, double resolution);

/// The options that give just these samples.
HeatmapOptions options_for(const Heatmap& heatmap, const Box& samples);

void paste(const Heatmap& part, const Box& samples, Heatmap& heatmap);

/// The options that carry a heat map of `old` over to `map`.
HeatmapOptions options_on(const Map& map, const Heatmap& heatmap, const Map& old);

}  // namespace fsmi::detail
