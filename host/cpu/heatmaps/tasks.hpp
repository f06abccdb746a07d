#pragma once

#include <array>

#include "backend/tables.hpp"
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
    SkewedBox source, window;
    float *occupancy = nullptr, *weights = nullptr;
    std::vector<std::uint8_t> wanted;
  };

  void cast(const HeatmapJob& job, const Box& source);
  void sweep(const HeatmapJob& job, const Box& source);
  void prepare_skews(const HeatmapJob& job, const Box& source);
  void sweep_pass(const HeatmapJob& job, BeamRange beams);
  void sweep_planes(const HeatmapJob& job);
  float unit_for(BeamRange beams) const;
  void add_beams(const HeatmapJob& job, BeamRange beams, float unit, std::int32_t* sums,
                 KernelScratch& scratch);
  void add_by_kinds(const Sweeping& sweeping, KernelScratch& scratch) const;
  static int skew_of(const HeatmapBeam& beam) { return beam.sweep.lines.mirror > 0 ? 1 : 0; }

  const PreparedMap& map_;
  const MapTables& tables_;
  Workers& workers_;
  std::vector<KernelScratch> scratch_;
  std::vector<HeatmapBeam> beams_;
  AlignedFloats source_memory_;
  CastSource cast_source_;
  std::vector<BeamRange> sweep_tasks_;
  bool reads_kinds_ = false;  ///< which is for a sweep of three states
  std::array<Skew, 2> skews_;
  std::array<SkewedKinds, 2> kinds_;
  UncertainLevels levels_;
  std::vector<std::int32_t*> thread_sums_;  ///< null for a thread that has had no task in the pass
};

}  // namespace fsmi::detail
