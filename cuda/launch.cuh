// What the kernel files share.
#pragma once

#include <type_traits>

#include "cuda/kernels.hpp"
#include "model/scalar_steps.hpp"

// Eight blocks of 128 threads fill half of an sm_62, and more than half of later Jetsons' multiprocessors.
#define FSMI_KERNEL __global__ void __launch_bounds__(128, 8)
#define FSMI_DEVICE __device__ __forceinline__

namespace fsmi {
namespace detail {
namespace cuda {

constexpr int kBlockThreads = 128;
constexpr unsigned kAllLanes = 0xFFFFFFFF;

FSMI_DEVICE int thread_in_slice() { return int(blockIdx.x * kBlockThreads + threadIdx.x); }
FSMI_DEVICE int lane_in_warp() { return int(threadIdx.x % kWarp); }

/// The factors must fit 16 bits. Pascal then multiplies them in one instruction in place of three.
FSMI_DEVICE int short_product(int a, int b) { return int(short(a)) * int(short(b)); }

FSMI_DEVICE scalar::Workspace<float> workspace_of(const Slice& slice, int thread) {
  return {slice.workspace == nullptr ? nullptr : slice.workspace + thread, slice.threads};
}

FSMI_DEVICE CellOf<float> cell_from_series(const Gains& gains, float occupancy) {
  const float doubt = fmaf(-occupancy, occupancy, occupancy);
  const float even = doubt * (gains.even[0] + doubt * (gains.even[1] + doubt * gains.even[2]));
  const float odd = gains.odd[0] + doubt * (gains.odd[1] + doubt * gains.odd[2]);
  const float lean = doubt * (occupancy - 0.5F);
  return {occupancy, fmaf(lean, odd, even), fmaf(-lean, odd, even)};
}

FSMI_DEVICE CellOf<float> cell_of(const Gains& gains, float occupancy) {
  return gains.has_series != 0 ? cell_from_series(gains, occupancy) : gains.table(occupancy);
}

template <class Ray, class Index>
FSMI_DEVICE Ray aim(const Beams& beams, Index beam) {
  return Ray::aim(beams.frames[beam / Index(beams.beams)], beams.directions[beam % Index(beams.beams)],
                  beams.rays);
}

struct BeamOfScan {
  int scan, place;

  FSMI_DEVICE BeamOfScan(const ScanTotals& totals, unsigned beam) {
    scan = int(__umulhi(beam, totals.reciprocal));
    place = int(beam) - scan * totals.beams;
    if (place < totals.beams) return;
    ++scan;
    place -= totals.beams;
  }
};

/// Adds the value of beam `place` of a scan. All lanes call this, with consecutive beams; `scan` is -1 in
/// those that have none. Each lane gathers the later ones of its own scan, so that a warp makes one atomic
/// for each.
FSMI_DEVICE void add_to_scan(const ScanTotals& totals, int scan, int place, float value) {
  FixedSum sum = FixedSum(fmaxf(value, 0) * totals.scale);
  const int later_lanes = lesser(totals.beams - 1 - place, kWarp - 1 - lane_in_warp());
  FSMI_UNROLL
  for (int distance = 1; distance < kWarp; distance *= 2) {
    const FixedSum later = __shfl_down_sync(kAllLanes, sum, distance);
    if (distance <= later_lanes) sum += later;
  }
  if (scan >= 0 && (lane_in_warp() == 0 || place == 0)) atomicAdd(&totals.sums[scan], sum);
}

template <class Job>
using Kernel = void (*)(Job, Slice);

// The call's own status is used, since cudaGetLastError may hold an error of the application's.
template <class Job>
void start(Kernel<Job> kernel, Job job, Slice slice) {
  const int blocks = divide_up(slice.threads, kBlockThreads);
#ifdef __CUDACC__
  void* arguments[] = {&job, &slice};
  // Before CUDA 12.5 there is no overload for a function pointer.
  check(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), dim3(blocks), dim3(kBlockThreads), arguments,
                         0, slice.stream),
        "a kernel launch");
#else
  check(launch_without_nvcc(kernel, blocks, kBlockThreads, slice.stream, job, slice),
        "a kernel launch");  // the tests define it
#endif
}

/// Starts the version of a kernel template that suits the job's noise.
#define FSMI_START_FOR_REACH(kernel, job, slice)                                                \
  start_for_reach<std::decay_t<decltype(job)>>(kernel<3>, kernel<5>, kernel<kWidestFixedReach>, \
                                               kernel<scalar::kAnyReach>, job, slice)

/// The same for a heat map's kernel, whose second parameter says whether there are weights.
#define FSMI_START_HEATMAP(kernel, job, slice)                                                              \
  ((job).pass.weights == nullptr ? FSMI_START_FOR_REACH(kernel, job, slice)                                 \
                                 : start_for_reach<std::decay_t<decltype(job)>>(                            \
                                       kernel<kWeightedReach, true>, kernel<kWeightedReach, true>, nullptr, \
                                       kernel<scalar::kAnyReach, true>, job, slice))

template <class Job>
void start_for_reach(Kernel<Job> three, Kernel<Job> five, Kernel<Job> widest, Kernel<Job> any, const Job& job,
                     const Slice& slice) {
  const int taps = taps_for(job.rules.noise.reach, true);
  start(slice.workspace != nullptr ? any : taps == 3 ? three : taps == 5 ? five : widest, job, slice);
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
