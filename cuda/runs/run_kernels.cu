// Run-length beams, traced by the host or by the device. A thread evaluates one.
#include "cuda/runs/run_kernels.hpp"

#include "cuda/launch.cuh"
#include "raycast/walk.hpp"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

template <int kReach>
FSMI_DEVICE float value_of_runs(const Run* runs, std::ptrdiff_t stride, int count, float noise_row,
                                const BeamRules& rules, scalar::Workspace<float> space) {
  const auto g = scalar::load_noise<float, kReach>(rules.noise, noise_row, space);
  scalar::Beam<float, kReach> beam(g, space);
  for (int i = 0; i < count && !beam.spent(rules); ++i) {
    const Run run = runs[i * stride];
    if (i > 0 || run.occupancy > 0)  // leading free cells add nothing
      scalar::add_run(beam, rules.gains(run.occupancy + 0.0F), int(run.length), rules.noise.reach);
  }
  return greater(beam.value(rules.clears), 0.0F);
}

template <int kReach>
FSMI_KERNEL score_runs_kernel(const ScoreRuns job, const Slice slice) {
  const int thread = thread_in_slice();
  const bool has_beam = thread < slice.count;
  float value = 0;
  if (has_beam)
    value = value_of_runs<kReach>(job.runs + job.run_starts[thread], 1, int(job.run_counts[thread]),
                                  job.noise_rows[thread], job.rules, workspace_of(slice, thread));
  const BeamOfScan at(job.totals, unsigned(slice.first) + thread);
  add_to_scan(job.totals, has_beam ? at.scan : -1, at.place, value);
}

// A beam's runs are all traced before any is evaluated, since the registers would not hold both at once.
template <int kReach, class View>
FSMI_KERNEL trace_runs_kernel(const TraceRuns<View> job, const Slice slice) {
  if (thread_in_slice() >= slice.threads) return;
  for (int i = thread_in_slice(); i < (job.list != nullptr ? int(job.list[0]) : slice.count);
       i += slice.threads) {
    const auto beam = [&] { return job.list != nullptr ? job.list[1 + i] : unsigned(slice.first) + i; };
    const auto ray = aim<Ray<View>>(job.beams, beam());
    Run* runs = job.runs + thread_in_slice();
    const int count = trace_runs(job.map, ray, job.rules, runs, slice.threads);
    const float value = value_of_runs<kReach>(runs, slice.threads, count, ray.noise_row, job.rules,
                                              workspace_of(slice, thread_in_slice()));
    atomicAdd(&job.totals.sums[BeamOfScan(job.totals, beam()).scan], FixedSum(value * job.totals.scale));
  }
}

}  // namespace

void launch(const ScoreRuns& job, const Slice& slice) { FSMI_START_FOR_REACH(score_runs_kernel, job, slice); }

void launch(const TraceRuns<GridView>& job, const Slice& slice) {
  FSMI_START_FOR_REACH(trace_runs_kernel, job, slice);
}

void launch(const TraceRuns<TreeView>& job, const Slice& slice) {
  FSMI_START_FOR_REACH(trace_runs_kernel, job, slice);
}

std::size_t workspace_floats(int reach) { return scalar::workspace_size(reach); }

void check_kernels() {
  cudaFuncAttributes attributes;
  void (*kernel)(ScoreRuns, Slice) = score_runs_kernel<3>;
  FSMI_CHECK(cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(kernel)));
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
