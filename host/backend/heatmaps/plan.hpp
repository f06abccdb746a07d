#pragma once

#include <vector>

#include "backend/heatmaps/job.hpp"
#include "model/beam_rules.hpp"
#include "raycast/tree_walk.hpp"

namespace fsmi::detail {

/// A job's beams. For a sweep, those on the same lines are together; for a cast, those in the same plane.
void plan_beams(const HeatmapJob& job, int dimensions, std::vector<HeatmapBeam>& beams);

/// Sums are whole numbers, so that the order of their terms does not matter. A pass over some of a heat map's
/// beams may add up so much of their weight, before 32 bits would be too coarse.
double weight_in_pass(const BeamRules& rules, std::size_t beams);
/// In nats, such that beams of this total weight add up to less than 2³² of it.
float unit_of_sums(const BeamRules& rules, double weight);

/// Numbers the planes of some beams in order of appearance, and returns how many there are.
int assign_slots(HeatmapBeam* beams, std::size_t count);

/// The steps from cell to cell of a beam that is cast, which are the same from every sample.
class BeamSteps {
 public:
  BeamSteps(const HeatmapJob& job, const HeatmapBeam& beam, int dimensions)
      : flat_(dimensions == 2 ? &beam.ray : nullptr),
        ray_(dimensions == 2
                 ? TreeRay{}
                 : TreeRay::aim(to_fixed(job.sensor), job.scan.fixed_directions[beam.index], job.scan.rays)) {
  }

  int sign(int axis) const {
    return flat_ == nullptr ? ray_.axes[axis].step
           : axis == 0      ? flat_->step_x
           : axis == 1      ? flat_->step_y
                            : 1;
  }
  int crossed(int axis) const { return crossed_[axis]; }

  /// Takes a step, and returns its axis.
  int next() {
    int axis = 0;
    if (flat_ != nullptr) {
      axis = flat_->rise(crossed_[0] + crossed_[1] + 1) - crossed_[1];
    } else {
      for (const int other : {1, 2})
        if (ray_.axes[other].time_of(crossed_[other]) < ray_.axes[axis].time_of(crossed_[axis])) axis = other;
    }
    ++crossed_[axis];
    return axis;
  }

 private:
  const GridRay* flat_;
  TreeRay ray_;
  int crossed_[3] = {};
};

}  // namespace fsmi::detail
