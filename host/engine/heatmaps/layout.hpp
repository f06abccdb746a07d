// Which cells a heat map has.
#pragma once

#include "fsmi/heatmap.hpp"

namespace fsmi::detail {

/// Checks the options, fills in their window, and gives the result its size.
void lay_out(const Map& map, const Sensor& sensor, const HeatmapOptions& options, Heatmap& result);

}  // namespace fsmi::detail
