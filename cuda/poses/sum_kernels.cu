// Scattered poses, on a grid or on VoxelBytes. A thread aims, traces and evaluates one beam, with no scratch.
#include "cuda/poses/grid_walk.cuh"
#include "cuda/poses/voxel_walk.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

template <int kReach, class View>
FSMI_KERNEL quick_beams_kernel(const QuickBeams<View> job, const Slice slice) {
  using Walk = std::conditional_t<std::is_same<View, GridView>::value, QuickGridWalk, QuickVoxelWalk>;
  const unsigned beam = unsigned(slice.first) + thread_in_slice();
  const BeamOfScan at(job.totals, beam);
  const int scan = thread_in_slice() < slice.count ? at.scan : -1;
  const QuickFrame frame = job.frames[greater(scan, 0)];
  const QuickDirection direction = job.directions[at.place];
  const bool can_start = scan >= 0 && frame.index >= 0;
  if (scan >= 0 && !can_start) job.list[1 + atomicAdd(job.list, 1U)] = beam;
  Walk walk(job.map, frame, direction, job.half_width, can_start);
  float value = follow<kReach>(walk, walk.length.noise_row, job.rules, job.gains, {});
  if (walk.length.cells > 0 && walk.in_doubt()) {
    job.list[1 + atomicAdd(job.list, 1U)] = beam;
    value = 0;
  }
  add_to_scan(job.totals, scan, at.place, value);
}

template <class View>
void start_quick(const QuickBeams<View>& job, const Slice& slice) {
  start_for_reach<QuickBeams<View>>(quick_beams_kernel<3>, quick_beams_kernel<5>,
                                    quick_beams_kernel<kWidestFixedReach>, nullptr, job, slice);
}

}  // namespace

void launch(const QuickBeams<GridView>& job, const Slice& slice) { start_quick(job, slice); }

void launch(const QuickBeams<VoxelView>& job, const Slice& slice) { start_quick(job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
