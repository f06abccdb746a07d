#pragma once

#include <optional>

#include "raycast/scan.hpp"

namespace fsmi::detail {

/// Mappers pad a small explored area with a great deal of unknown, in which all cells score the same.
class Padding {
 public:
  /// The cells of `window` whose beams may see anything but the map's outside level.
  Box varying_part(const Map& map, const Model& model, const Scan& scan, const Box& window);
  void updated(const Box& changed);

 private:
  std::optional<Box> content_;  ///< around the cells that differ from the outside level
};

}  // namespace fsmi::detail
