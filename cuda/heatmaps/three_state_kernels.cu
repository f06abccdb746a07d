// The `sweep` of a map of three states. A block's beams cross a cut just after its last start. Up to that
// they are valued as endless ones, and a warp does no arithmetic where its cells have long been alike.
#include "cuda/heatmaps/lane.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

using FarPart = scalar::FarPart<float>;

/// It tells an unknown cell from both other kinds, in one instruction.
FSMI_DEVICE float variance_of(float occupancy) { return fmaf(-occupancy, occupancy, occupancy); }

/// The lane keeps those of `count` starts from `first` on, counted in the block. Earlier ones equal the
/// first.
struct FarParts {
  int first;
  unsigned count;
  FarPart farthest;  ///< of all later starts
};

template <int kReach, int kDimensions>
FSMI_DEVICE FarParts keep_far_parts(const SweepThreeStates<kDimensions>& job, const SharedBeam& shared,
                                    const Strip& strip, Lane<kDimensions>& lane) {
  constexpr int kStepsBetweenChecks = 4;
  scalar::Workspace<float> no_space{};
  const auto g = scalar::load_noise<float, kReach>(job.rules.noise, shared.noise_row, no_space);
  float cut_off = 1 - g[0];
  FSMI_UNROLL
  for (int d = 1; d <= kReach; ++d) cut_off -= 2 * g[d];
  scalar::Beam<float, kReach> beam(g, no_space);
  // Its `counted` is beyond the Σ g that an endless beam counts.
  const auto far_part = [&] {
    return FarPart{beam.value(job.rules.clears),
                   fmaf(job.rules.clears - 1, beam.unread(), cut_off * beam.survival())};
  };
  int k = strip.last + 1 + lane.free_cells(strip.last + 1, strip.last + shared.cells);
  const auto step = [&] {
    const float occupancy = lane.next(k++);
    beam.step({occupancy, variance_of(occupancy) * job.unknown.hit_gain,
               variance_of(occupancy) * job.unknown.pass_gain});
  };
  lane.seek(k - 1);
  bool is_spent = false;
  while (k + kStepsBetweenChecks < strip.first + shared.cells && !is_spent) {
    FSMI_UNROLL
    for (int i = 0; i < kStepsBetweenChecks; ++i) step();
    is_spent = beam.spent(job.rules);
  }
  const int end_of_first = strip.first + shared.cells;
  const int first = greater(k - end_of_first, 0);
  FarPart* kept = lane.far_parts() + first * kWarp;
  FSMI_NO_UNROLL
  for (int left = is_spent ? 0 : end_of_first - k; left > 0; --left) step();
  const auto keep = [&] {
    *kept = far_part();
    kept += kWarp;
  };
  if (k >= end_of_first) keep();
  for (const int end = strip.last + shared.cells; k < end && !is_spent; is_spent = beam.spent(job.rules)) {
    FSMI_UNROLL
    for (int i = 0; i < kStepsBetweenChecks; ++i) {
      if (i > 0 && k == end) break;
      step();
      keep();
    }
  }
  return {first, unsigned(greater(k + 1 - end_of_first - first, 0)), far_part()};
}

template <int kReach, int kDimensions>
FSMI_DEVICE void sweep_near_parts(const SweepThreeStates<kDimensions>& job, const SharedBeam& shared,
                                  const Strip& strip, const FarParts& far, Lane<kDimensions>& lane) {
  constexpr int kAtOnce = 4;
  using Beam = scalar::EndlessBeam<float, kReach, 1>;
  const typename Beam::Weights weights(job.rules.noise.row(shared.noise_row), &job.unknown);
  Beam beam(weights);
  lane.seek(strip.last + 1 + kReach);
  FSMI_UNROLL
  for (int d = kReach; d > 0; --d) {
    const float occupancy = lane.previous(strip.last + d);
    beam.look(weights, {1 - occupancy, {variance_of(occupancy)}});
  }
  float survival = 1;
  float passed = 0;
  FarPart part = far.farthest;
  const auto prepend = [&](float occupancy) {
    beam.prepend(weights, {1 - occupancy, {variance_of(occupancy)}});
    survival *= 1 - occupancy;
    passed = fmaf(variance_of(occupancy), job.unknown.pass_gain, passed);
    return lane.in_units(fmaf(survival, fmaf(passed, part.counted, part.value), beam.value));
  };
  const auto take_part = [&](const FarPart* kept, int start) {
    if (unsigned(start - far.first) < far.count) part = *kept;
  };
  const unsigned varying_starts = far.count == 0 ? 0 : far.count + kAtOnce - 1;
  float level = -1;  // of the last cells
  int settled = 0;   // the start from which on more of those change nothing
  unsigned units = 0;
  int k = strip.last - strip.first;
  for (; k >= kAtOnce - 1; k -= kAtOnce) {
    float cells[kAtOnce];
    unsigned offsets[kAtOnce];
    unsigned differences = 0;
    FSMI_UNROLL
    for (int i = 0; i < kAtOnce; ++i) {
      cells[i] = lane.previous_start();
      offsets[i] = lane.offset();
      differences |= bit_cast<unsigned>(cells[i]) ^ bit_cast<unsigned>(level);
    }
    // The lanes choose together, or the warp would run each choice in turn.
    const bool far_varies = (unsigned(k - far.first) < varying_starts) & (survival > 0);
    if (!__any_sync(kAllLanes, (differences != 0) | (k > settled) | far_varies)) {
      FSMI_UNROLL
      for (const unsigned offset : offsets) lane.add(offset, units);
      continue;
    }
    if (__any_sync(kAllLanes, far_varies)) {
      const FarPart* kept = lane.far_parts() + k * kWarp;
      FSMI_UNROLL
      for (int i = 0; i < kAtOnce; ++i) {
        take_part(kept - i * kWarp, k - i);
        lane.add(offsets[i], units = prepend(cells[i]));
      }
    } else {
      FSMI_UNROLL
      for (int i = 0; i < kAtOnce; ++i) lane.add(offsets[i], units = prepend(cells[i]));
    }
    level = cells[kAtOnce - 1];
    const int settling = variance_of(level) > 0 ? job.spending_cells + kReach : kReach;
    settled = differences != 0 ? k - kAtOnce - settling : settled;
  }
  FSMI_NO_UNROLL
  for (; k >= 0; --k) {
    take_part(lane.far_parts() + k * kWarp, k);
    units = prepend(lane.previous_start());
    lane.add(lane.offset(), units);
  }
}

template <int kReach, int kDimensions>
FSMI_KERNEL three_state_kernel(const SweepThreeStates<kDimensions> job, const Slice slice) {
  for_each_strip(job, slice, [&](unsigned taken, const Strip& strip) {
    Lane<kDimensions> lane(job, taken);
    const FarParts far = keep_far_parts<kReach>(job, job.pass.beams[strip.beam], strip, lane);
    sweep_near_parts<kReach>(job, job.pass.beams[strip.beam], strip, far, lane);
  });
}

template <int kDimensions>
void start_for_noise(const SweepThreeStates<kDimensions>& job, const Slice& slice) {
  const Kernel<SweepThreeStates<kDimensions>> three = three_state_kernel<3>;
  const Kernel<SweepThreeStates<kDimensions>> widest = three_state_kernel<kWidestThreeStateTaps>;
  start(job.rules.noise.reach <= 3 ? three : widest, job, slice);
}

}  // namespace

void launch(const SweepThreeStates<2>& job, const Slice& slice) { start_for_noise(job, slice); }

void launch(const SweepThreeStates<3>& job, const Slice& slice) { start_for_noise(job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
