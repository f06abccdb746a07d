// The SIMD kernels. Each call runs on one thread, on the best instruction set that the machine has.
#pragma once

#include <functional>

#include "cpu/heatmaps/cast_path.hpp"
#include "cpu/heatmaps/kinds.hpp"
#include "cpu/poses/largest_shares.hpp"
#include "model/beam_rules.hpp"
#include "model/gain_series.hpp"
#include "raycast/heatmap_beam.hpp"
#include "raycast/run_piece.hpp"

namespace fsmi::detail {

/// Some neighbouring lines of the beams that are on_same_lines as one of a job's.
struct SweepStrip {
  std::size_t first_beam, end_beam;
  Interval lines;
  int layer;
};

/// One thread's memory.
struct alignas(64) KernelScratch {
  std::vector<Run> runs;
  AlignedFloats taps;
  AlignedFloats cells;
  AlignedFloats results;
  AlignedFloats sums;
  CastPath path;
  std::vector<KindLayer> layers;
  std::vector<SweepStrip> graded_strips;
};

/// Some beams of a scan, from a sensor that is within the map.
struct ScanPart {
  const Scan& scan;
  const Frame& frame;
  std::size_t first, end;
  const BeamRules& rules;
  const GainSeries& series;
  /// The kernels step in 32 bits. They leave out the few beams for which that is too little, and append them
  /// here.
  std::vector<std::uint32_t>& in_doubt;
  BoxValues weights = {};  ///< for sum_beams
};

constexpr std::size_t kMostCellsIn32Bits = (std::size_t{1} << 29) - 1;  ///< of a grid
constexpr int kLongestBeamOnVoxels = 8192;

double sum_beams(const GridView& grid, const ScanPart& part, KernelScratch& scratch);
double sum_beams(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch);

/// The beams are no longer than kLongestPlainBeam, and stay in the box of `largest`.
void raise_shares(const GridView& grid, const ScanPart& part, KernelScratch& scratch, LargestShares& largest);
void raise_shares(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch,
                  LargestShares& largest);

struct OctreeTracing {
  const TreeView& tree;
  const Scan& scan;
  const BeamRules& rules;
};

/// Appends a frame's beams first…end - 1 to the piece.
void trace_in_octree(const OctreeTracing& job, const Frame& frame, std::size_t first, std::size_t end,
                     RunPiece& piece, KernelScratch& scratch);

struct RunScoring {
  const Run* runs;
  const RunBeam* beams;
  std::size_t beam_count;
  int longest_beam;
  RunMethod method;
  const BeamRules& rules;
  const GainSeries& gains;
};

/// Each beam's value.
void score_runs(const RunScoring& job, KernelScratch& scratch, double* mi);

struct Casting {
  const HeatmapJob& job;
  const std::vector<HeatmapBeam>& beams;
  int dimensions;
  const CastSource& source;
  BeamRules rules;
};

constexpr Box kCastTile{0, 0, 64, 32, 0, 2};

/// The heat map of a tile of samples. Calls done(count) after every few beams.
void cast_tile(const Casting& casting, const Box& tile, KernelScratch& scratch,
               const std::function<void(std::size_t)>& done);

struct Sweeping {
  const HeatmapBeam* beams;  ///< sorted; for sweep_sheets, parallel when seen from above
  std::size_t beam_count;
  int longest_beam;
  BeamRules rules;
  const GainSeries& series;
  const PreparedMap& map;
  const SkewedBox& source;
  const float* occupancy;  ///< of the source; if null, the map itself is read
  const float* weights;    ///< likewise, if the map has any
  const SkewedBox& window;
  const std::uint8_t* wanted;  ///< for the window; if null, all of it is
  std::int32_t* sums;          ///< a window of them for each slot
  float unit;                  ///< of the sums, in nats
};

/// Adds the beams to their sums: everywhere, or in the scratch's graded_strips.
void sweep_sheets(const Sweeping& job, KernelScratch& scratch);
void sweep_graded_strips(const Sweeping& job, KernelScratch& scratch);

/// How many lines a sweep of three states takes at once. It is 0 on a processor with no vectors.
int three_state_lanes();
/// Adds the strips that begin at some lines of a layer to their sums. It leaves those that meet a graded
/// cell, and appends them to the scratch's graded_strips.
void sweep_three_states(const Sweeping& job, const UncertainLevels& levels, const KindLayer& layer,
                        Interval lines, KernelScratch& scratch);

}  // namespace fsmi::detail
