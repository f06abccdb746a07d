#pragma once

#include "engine/choice/dispatch.hpp"

namespace fsmi::detail {

/// Hands poses to the back end as frames, in chunks of bounded size. The calls are those of Scorer.
class PoseScorer {
 public:
  static constexpr std::size_t kPosesInChunk = 1 << 16;

  PoseScorer(const Map& map, Dispatch& dispatch) : map_(map), dispatch_(dispatch) {}

  void score(const Scan& scan, const Pose* poses, std::size_t count, Overlap overlap, double* mi);
  bool bound_once(const Scan& scan, const Pose* poses, std::size_t count, double* mi);
  void score_groups(const Scan& scan, const Pose* poses, const std::size_t* starts, std::size_t groups,
                    Overlap overlap, const std::vector<Pose>& taken, double* mi);
  std::vector<Ranked> best(const Scan& scan, const Pose* poses, std::size_t count, std::size_t k);

 private:
  const Frame* frames_of(const Scan& scan, const Pose* poses, std::size_t count);
  /// Those that can see a cell which any of `frames_` does.
  Taken taken_nearby(const Scan& scan, const std::vector<Pose>& taken);
  /// The starts of `count` groups that have one frame each.
  const std::size_t* single_starts(std::size_t count);

  const Map& map_;
  Dispatch& dispatch_;
  std::vector<Frame> frames_, taken_;
  std::vector<std::size_t> starts_;
  std::vector<double> scores_;
};

}  // namespace fsmi::detail
