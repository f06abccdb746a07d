#pragma once

#include "fsmi/goals.hpp"
#include "map/zone.hpp"
#include "reach/cell.hpp"

namespace fsmi::detail {

/// The options' region, mask and keepout, laid over one map.
class Zones {
 public:
  /// The options must be valid, and outlive it.
  Zones(const Map& map, const GoalOptions& options);

  const std::optional<Zone>& region() const { return region_; }
  /// Adds kUnwanted and kKeptOut to the cells of a box of the map's lattice.
  void add_to(const Box& box, Cell* cells) const;

 private:
  const GoalOptions* options_;
  Lattice lattice_;
  Box bounds_;
  std::optional<Zone> region_;
  std::vector<Zone> keepout_;
};

void validate_zones(const GoalOptions& options, const Map& map);

}  // namespace fsmi::detail
