// The steps of recomputing a part of a heat map. Parts are boxes of sample indices.
#pragma once

#include "fsmi/heatmap.hpp"
#include "raycast/scan.hpp"

namespace fsmi::detail {

/// The samples whose beams can reach the changed cells.
Box stale_samples(const Heatmap& heatmap, const Box& changed, const Scan& scan, double resolution);

/// The options that give just these samples.
HeatmapOptions options_for(const Heatmap& heatmap, const Box& samples);

/// A byte for each sample of a part, which is 0 where walls or the unknown hide the changed cells from it. It
/// is empty where finding those would not repay itself.
std::vector<std::uint8_t> samples_in_sight(const Map& map, const Model& model, const Scan& scan,
                                           const HeatmapOptions& part, const Box& changed);

/// Only those of the samples that are in sight.
void paste(const Heatmap& part, const Box& samples, const std::vector<std::uint8_t>& in_sight,
           Heatmap& heatmap);

/// The options that carry a heat map of `old` over to `map`.
HeatmapOptions options_on(const Map& map, const Heatmap& heatmap, const Map& old);

}  // namespace fsmi::detail
