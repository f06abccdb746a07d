#pragma once

#include <vector>

#include "fsmi/model.hpp"

namespace fsmi::detail {

/// Checks a model on its own.
void validate(const Model& model);

/// Checks a model on cells `width` metres long, and returns it with a definite truncation.
Model resolve(Model model, double width);

/// The narrowest cell that any beam can have: the one along the diagonal.
double narrowest_width(double resolution, int dimensions);

/// Checks the cells of a single beam.
void validate_beam(const std::vector<double>& occupancy);

}  // namespace fsmi::detail
