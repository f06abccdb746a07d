#pragma once

#include "backend/heatmaps/tiles.hpp"
#include "engine/heatmaps/costs.hpp"
#include "engine/heatmaps/padding.hpp"
#include "engine/heatmaps/placement.hpp"
#include "engine/pose_scorer.hpp"
#include "queries/scorer.hpp"

namespace fsmi::detail {

/// Computes heat maps that have been laid out, tile by tile: by a back end's kernel, or else as poses.
class HeatmapMaker {
 public:
  HeatmapMaker(const Map& map, const Model& model, Dispatch& dispatch, PoseScorer& poses)
      : map_(map), model_(model), dispatch_(dispatch), poses_(poses), tiles_(map) {}

  /// The method that the options ask for, or else the faster. Throws if that one cannot do the job.
  Method choose_method(const Scan& scan, const Heatmap& heatmap);
  /// Fills in that method too, and multiplies the values by `scale`. Unless `only` is null, samples whose
  /// bytes there are 0 may get any value.
  void compute(const Scan& scan, Heatmap& heatmap, float scale, const std::uint8_t* only);
  /// The same, but returns the values in device memory.
  std::shared_ptr<void> compute_on_device(const Scan& scan, Heatmap& heatmap, float scale);
  /// These two do what the calls of Scorer with like names do.
  void compute_planes(const PlaneJob& job);
  Box varying_part(const Scan& scan, const Box& window);

  void updated(const Box& changed) { padding_.updated(changed); }

 private:
  struct Plan {
    const std::vector<Tile>& tiles;
    bool only_poses;
    std::optional<float> padding;  ///< the value of the samples in no tile, if there may be any
  };

  /// It chooses the method, and begins the call.
  Plan plan(const Scan& scan, const Placement& placement, Heatmap& heatmap, const std::uint8_t* only);
  HeatmapJob job_for(const Scan& scan, const Placement& placement, const Tile& tile, const Heatmap& heatmap,
                     float* values);
  States states_for(const HeatmapJob& job) const;
  const std::vector<Tile>& list_tiles(const Scan& scan, const Placement& placement,
                                      const HeatmapOptions& options, const Box& samples,
                                      const std::uint8_t* only = nullptr);
  Method faster_method(const Scan& scan, const Placement& placement, const HeatmapOptions& options,
                       const std::vector<Tile>& tiles);
  States listed_states(const Scan& scan, const Placement& placement, const HeatmapOptions& options);
  /// Returns false, having done nothing, if the tile is quicker to score as poses.
  bool compute_by_kernel(const Scan& scan, const Placement& placement, const Tile& tile, CostModel& model,
                         Heatmap& heatmap);
  Box varying_samples(const Scan& scan, const Placement& placement, const Heatmap& heatmap);
  double score_of_padding(const Scan& scan, const Placement& placement);
  void queue_poses(const Scan& scan, const Tile& tile, Heatmap& heatmap);
  void score_queue(const Scan& scan, Heatmap& heatmap);

  const Map& map_;
  const Model& model_;
  Dispatch& dispatch_;
  PoseScorer& poses_;
  Padding padding_;
  Tiles tiles_;
  Box listed_;                      ///< the samples that list_tiles was last given
  std::optional<States> states_;    ///< around those, once that has mattered
  std::vector<std::size_t> queue_;  ///< samples that wait to be scored as poses
  std::vector<Pose> queued_poses_;
  std::vector<double> scores_;
};

}  // namespace fsmi::detail
