#pragma once

#include <vector>

#include "cpu/kernels.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// Appends a frame's beams first…end - 1 to the piece.
void trace_part(const GridView& grid, const Scan& scan, const BeamRules& rules, const Frame& frame,
                std::size_t first, std::size_t end, RunPiece& piece, KernelScratch& scratch);
void trace_part(const TreeView& tree, const Scan& scan, const BeamRules& rules, const Frame& frame,
                std::size_t first, std::size_t end, RunPiece& piece, KernelScratch& scratch);

/// Traces beams into runs, in parallel, in chunks of bounded size.
class RunTracer {
 public:
  RunTracer(PreparedMap& map, Workers& workers) : map_(map), workers_(workers), scratch_(workers.count()) {}

  /// How many beams are sure to fit in `runs` runs; at least one.
  static std::size_t beams_in(std::size_t runs, const Scan& scan);

  /// Traces beams first…end - 1, which are numbered on through the frames.
  void trace(const Scan& scan, const BeamRules& rules, const Frame* frames, std::size_t first,
             std::size_t end);

  /// The chunk that was traced last, beam after beam. `noise_rows` may be null.
  std::size_t run_count() const { return starts_.back(); }
  void copy_to(Run* runs, std::uint32_t* run_counts, float* noise_rows) const;

 private:
  PreparedMap& map_;
  Workers& workers_;
  std::vector<KernelScratch> scratch_;
  std::vector<RunPiece> pieces_;
  std::vector<std::size_t> starts_{0};  ///< of each piece's runs, and their end
};

}  // namespace fsmi::detail
