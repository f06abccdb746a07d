// Beams that are evaluated as runs. C++14.
#pragma once

#include "cuda/kernels.hpp"
#include "fsmi/model.hpp"
#include "map/grid_view.hpp"
#include "map/tree_view.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// An item is a beam that the host has traced. The arrays begin at the slice's first.
struct ScoreRuns {
  const Run* runs;
  const std::uint32_t* run_starts;
  const std::uint32_t* run_counts;
  const float* noise_rows;
  BeamRules rules;
  ScanTotals totals;
};
void launch(const ScoreRuns& job, const Slice& slice);

/// Traces beams in 64 bits. Threads take one item after another.
template <class View>
struct TraceRuns {
  View map;
  Beams beams;
  BeamRules rules;
  ScanTotals totals;
  const std::uint32_t* list;  ///< a count, and then the beams to take in place of the slice's; or null
  Run* runs;                  ///< room for the longest beam in each thread, interleaved
};
void launch(const TraceRuns<GridView>& job, const Slice& slice);
void launch(const TraceRuns<TreeView>& job, const Slice& slice);

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
