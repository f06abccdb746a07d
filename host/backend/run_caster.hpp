#pragma once

#include <vector>

#include "backend/workers.hpp"
#include "map/prepared_map.hpp"
#include "model/beam_rules.hpp"
#include "raycast/scan.hpp"

namespace fsmi::detail {

/// Consecutive beams, as runs.
struct RunPiece {
  std::vector<Run> runs;  ///< only the first `run_count` are in use
  std::size_t run_count = 0;
  std::vector<std::uint32_t> run_counts;
  std::vector<float> noise_rows;

  void clear();
  /// Appends a frame's beams first…end - 1.
  void cast(const GridView& map, const Scan& scan, const BeamRules& rules, const FixedFrame& frame,
            std::size_t first, std::size_t end);
  void cast(const TreeView& map, const Scan& scan, const BeamRules& rules, const FixedFrame& frame,
            std::size_t first, std::size_t end);
};

/// Casts beams into runs, in parallel, in chunks of bounded size.
class RunCaster {
 public:
  RunCaster(PreparedMap& map, Workers& workers) : map_(map), workers_(workers) {}

  /// How many beams are sure to fit in `runs` runs; at least one.
  static std::size_t beams_in(std::size_t runs, const Scan& scan);

  /// Casts beams first…end - 1, which are numbered on through the frames.
  void cast(const Scan& scan, const BeamRules& rules, const Frame* frames, std::size_t first,
            std::size_t end);

  /// The chunk that was cast last.
  std::size_t run_count() const;
  void copy_to(Run* runs, std::uint32_t* run_counts, float* noise_rows) const;

 private:
  PreparedMap& map_;
  Workers& workers_;
  std::vector<RunPiece> pieces_;
  std::size_t piece_count_ = 0;
};

}  // namespace fsmi::detail
