// Run-length beams, one in each lane.
#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/score_runs.cpp"
#include <hwy/foreach_target.h>

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

/// The fewest cells that are worth a closed form.
int shortest_repeat(RunMethod method) {
  return method == RunMethod::dense ? kMaxBeamCells : method == RunMethod::closed_form ? 1 : kBlockCells / 2;
}

class RunFeeder {
 public:
  RunFeeder() = default;
  FSMI_SHARED RunFeeder(const RunScoring& job, const Run* next, const Run* end, float noise_row)
      : job_(&job), next_(next), end_(end), cell_{}, left_(0), fed_(0), noise_row_(noise_row) {}

  FSMI_SHARED float noise_row() const { return noise_row_; }
  FSMI_SHARED bool ended() const { return left_ == 0 && next_ == end_; }

  FSMI_SHARED int feed(LaneColumn column, const LaneCell& past_end) {
    const int reach = job_->rules.noise.reach;
    for (int row = 0; row < kBlockCells;) {
      if (left_ == 0) {
        if (next_ == end_) {
          column.fill(row, past_end);
          return 0;
        }
        begin_run(reach);
      }
      column.fill(row, cell_);
      const int cells = lesser(left_, kBlockCells - row);
      row += cells;
      fed_ += cells;
      left_ -= cells;
    }
    if (fed_ < reach || left_ < shortest_repeat(job_->method)) return 0;
    const int repeats = left_;
    left_ = 0;
    return repeats;
  }

 private:
  FSMI_SHARED void begin_run(int reach) {
    const Run run = *next_++;
    cell_ = {job_->rules.gains(run.occupancy + 0.0F), 1};
    // Once the noise cannot reach across them, more free cells change nothing.
    const bool shorten = run.occupancy == 0 && job_->method != RunMethod::dense;
    left_ = lesser(int(run.length), shorten ? reach : kMaxBeamCells);
    fed_ = 0;
  }

  const RunScoring* job_;
  const Run* next_;
  const Run* end_;
  LaneCell cell_;
  int left_, fed_;  ///< cells of the current run
  float noise_row_;
};

template <int kReach>
void score_beams(const RunScoring& job, KernelScratch& scratch, double* mi) {
  const Workspace<Floats> space = workspace(scratch.taps, job.rules);
  const Run* next = job.runs;
  for (std::size_t beam = 0; beam < job.beams;) {
    RunFeeder feeders[kLanes];
    std::size_t owners[kLanes];
    int count = 0;
    for (; count < kLanes && beam < job.beams; ++beam) {
      const Run* end = next + job.run_counts[beam];
      if (next != end) next += int{next->occupancy == 0};  // leading free cells add nothing
      feeders[count] = RunFeeder(job, next, end, job.noise_rows[beam]);
      owners[count] = beam;
      mi[beam] = 0;
      count += int{next != end};
      next = end;
    }
    if (count == 0) return;
    float values[kLanes];
    evaluate_lanes<kReach>(feeders, count, job.rules, space, values);
    for (int lane = 0; lane < count; ++lane) mi[owners[lane]] = values[lane];
  }
}

}  // namespace

void score_runs(const RunScoring& job, KernelScratch& scratch, double* mi) {
  FSMI_KERNEL_FOR(score_beams, job.rules.noise.reach, job.longest_beam)(job, scratch, mi);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(score_runs);

void score_runs(const RunScoring& job, KernelScratch& scratch, double* mi) {
  HWY_DYNAMIC_DISPATCH(score_runs)(job, scratch, mi);
}

}  // namespace fsmi::detail
#endif
