#pragma once

#include <optional>

namespace fsmi {

/// A robot can stand in a cell whose occupancy is below this.
constexpr float kFreeBelow = 0.25F;

/// The probabilities that a map's symbolic states stand for.
struct Levels {
  double free = 0;
  double occupied = 1;
  double unknown = 0.5;
  std::optional<double> outside = {};  ///< beyond the map's bounds; `unknown` if not set
};

}  // namespace fsmi
