#pragma once

#include <array>

#include "backend/tables.hpp"
#include "cpu/heatmaps/sums.hpp"
#include "cpu/kernels.hpp"

namespace fsmi::detail {

/// Cuts a heat map into tasks for the `cast` and `sweep` kernels. A grid is a volume one cell deep.
class HeatmapTasks {
 public:
  HeatmapTasks(const PreparedMap& map, const MapTables& tables, Workers& workers)
      : map_(map), tables_(tables), workers_(workers), scratch_(workers.count()) {}

  void compute(const HeatmapJob& job);

 private:
  /// Consecutive beams, whose lines all have one mirror.
  struct BeamRange {
    std::size_t first, end;
  };
  /// What the beams with one mirror share.
  struct Skew {
    bool used = false;
    SkewedBox source, window;
    const float* occupancy = nullptr;
    std::vector<std::uint8_t> wanted;
    AlignedFloats kind_memory;
    std::uint8_t* kinds = nullptr;  ///< of the source
    ExactSums total;
  };

  void cast(const HeatmapJob& job, const Box& source);
  void sweep(const HeatmapJob& job, const Box& source);
  void plan_sweep_tasks(const HeatmapJob& job);
  void copy_kinds(const HeatmapJob& job, const Box& source);
  void prepare_skews(const HeatmapJob& job, const Box& source);
  void run_sweep_task(const HeatmapJob& job, BeamRange range, KernelScratch& scratch);
  Skew& skew_of(const HeatmapBeam& beam) { return skews_[beam.sweep.lines.mirror > 0 ? 1 : 0]; }

  const PreparedMap& map_;
  const MapTables& tables_;
  Workers& workers_;
  std::vector<KernelScratch> scratch_;
  std::vector<HeatmapBeam> beams_;
  AlignedFloats source_memory_;
  CastSource cast_source_;
  std::vector<BeamRange> sweep_tasks_;
  bool reads_kinds_ = false;  ///< which is for a sweep of three states
  int most_slots_ = 1;        ///< planes that one task sums into
  std::array<Skew, 2> skews_;
};

}  // namespace fsmi::detail
