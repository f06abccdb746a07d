#pragma once

#include "fsmi/views.hpp"
#include "raycast/beams.hpp"

namespace fsmi::detail {

/// Sets the view's edges and factors, such that a few sectors of evenly spread beams stand for these.
void fit_sectors(const std::vector<SensorBeam>& beams, FieldView& view);

}  // namespace fsmi::detail
