// Guesses which way of making a heat map is the fastest. Nothing is timed, so that the same job gets the same
// method, and so the same values, on every machine.
#pragma once

#include "backend/heatmaps/job.hpp"
#include "backend/heatmaps/tiles.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// What each way would take one core, in about nanoseconds.
struct Costs {
  double poses = 0, cast = 0, sweep = 0;
  double three_state_sweep = 0;  ///< if the map is of that kind

  /// To the kernel, for a cast. Poses need a prepared map, which their cost leaves out.
  bool prefers_poses() const { return cast > 1.2 * poses + 2e6; }
};

class CostModel {
 public:
  explicit CostModel(const PreparedMap& map) : map_(map.map()), extent_(map.extent()) {}

  /// The first few calls follow some beams, to see how long they are in this map.
  Costs of(const HeatmapJob& job, const Tile& tile);

 private:
  void probe(const HeatmapJob& job, const Tile& tile);

  const Map& map_;
  Box extent_;
  int probes_ = 0;
  double free_cells_ = 0, other_cells_ = 0;  ///< on all probes together
  Vector3 steps_;  ///< the part of a probe's steps that is along each axis, summed likewise
};

}  // namespace fsmi::detail
