// The `sweep` method. A warp's lanes are neighbouring lines, which are neighbouring words in every row of the
// source. That is padded by a warp's width, so one lane inside it makes it safe for all.
#include "cuda/heatmaps/kernels.hpp"
#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

/// How far a line's index moves from one row to the next; Q32.
FSMI_DEVICE std::uint64_t row_advance(const Layout& layout, const SweepLines& lines) {
  return (std::uint64_t(layout.step_x * lines.mirror) << 32) + std::uint64_t(lines.slope);
}

// Its divisions would cost a whole warp as much as they cost one thread here.
FSMI_KERNEL plan_sweep_kernel(const PlanSweep job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  if (thread_in_slice() == 0) *job.taken = 0;
  std::int64_t item = slice.first + thread_in_slice();
  const auto take = [&item](int count) {
    const auto part = int(item % count);
    item /= count;
    return part;
  };
  Strip strip{1, 0, 0, take(job.pass.beam_count), 0, 0};
  const SharedBeam beam = job.pass.beams[strip.beam];
  const SweepLines& across = beam.across.lines;
  const SweepLines& in_sheet = beam.in_sheet.lines;
  const Layout& layout = job.pass.layout;
  const int line = across.lines_in(job.window).first + kWarp * take(job.strips);
  const Interval lanes{line, line + kWarp - 1};
  const Box sheet = across.sheet_in(job.window, lanes);
  const Interval layers = in_sheet.lines_in(sheet);
  strip.layer = layers.first + take(job.layers);
  if (sheet.width > 0 && strip.layer <= layers.last) {
    const auto places_in = [&](const Box& part) {
      return in_sheet.rows_in(part, {strip.layer, strip.layer}).along(beam.in_sheet.row_step);
    };
    const Interval starts = places_in(sheet);
    const int length =
        lesser(scalar::Sweep<float, 1>::block_length(beam.cells, job.reach), job.longest_block);
    strip.last = starts.last - int(item) * length;
    strip.first = greater(starts.first, strip.last - length + 1);
    strip.end = places_in(across.sheet_in(layout.box, lanes)).last + 1;
    const Box& box = layout.box;
    const std::int64_t corner_row = across.row_of(box.x, box.y);
    const std::int64_t index = layout.corner - corner_row * layout.step_x * across.mirror + line - box.y -
                               std::int64_t{box.z} * layout.step_z;
    strip.origin = (std::uint64_t(index) << 32) + across.phase;
  }
  job.out[thread_in_slice()] = strip;
}

/// Where a lane is on its line: k = row_step × place.
template <int kDimensions>
class Cursor {
 public:
  FSMI_DEVICE unsigned index() const {
    auto high = unsigned(place_ >> 32);
    // Without this, the compiler merges the shift with that of the address, in three more instructions.
    asm("" : "+r"(high));
    return high;
  }

  FSMI_DEVICE void seek(const HeatmapPass& pass, const Strip& strip, int k) {
    const SharedBeam& beam = pass.beams[strip.beam];
    const SweepLines& in_sheet = beam.in_sheet.lines;
    const int row_step = beam.in_sheet.row_step;
    int z = 0;
    if (kDimensions == 3) {
      z = strip.layer + in_sheet.rise(k * row_step);
      height_ = unsigned(k * row_step * in_sheet.slope + in_sheet.phase) ^ (row_step < 0 ? ~0U : 0);
      climb_ = unsigned(lesser<std::int64_t>(in_sheet.slope, 0xFFFFFFFF));
      up_ = row_step * pass.layout.step_z;
    }
    advance_ = row_advance(pass.layout, beam.across.lines) * (row_step * in_sheet.mirror);
    place_ = strip.origin + (k - z * row_step) * advance_ +
             (std::uint64_t(lane_in_warp() + unsigned(z) * pass.layout.step_z) << 32);
  }

  template <int kStep>
  FSMI_DEVICE void move() {
    std::uint64_t by = advance_;
    if (kDimensions == 3) {
      const unsigned before = height_;
      height_ = kStep > 0 ? before + climb_ : before - climb_;
      if (kStep > 0 ? height_ < before : height_ > before) by = std::uint64_t{up_} << 32;
    }
    place_ = kStep > 0 ? place_ + by : place_ - by;
  }

 private:
  std::uint64_t place_ = 0, advance_ = 0;  ///< of the index; Q32
  unsigned height_ = 0, climb_ = 0;        ///< within a cell, and mirrored so that it grows with k; Q32
  unsigned up_ = 0;                        ///< the index's step when that overflows
};

/// One lane of a strip, as a Sweep sees it.
template <int kDimensions>
class DeviceLine {
 public:
  static constexpr bool kEndsTogether = false;
  using FarPart = scalar::FarPart<float>;

  FSMI_DEVICE DeviceLine(const SweepStrips<kDimensions>& job, unsigned strip) : job_(job), strip_(strip) {}

  FSMI_DEVICE void reach(int /*k*/) const {}
  FSMI_DEVICE bool wants(int /*k*/) const { return true; }

  // What the next steps need is read again here, so that it takes no registers before.
  FSMI_DEVICE void seek(int k) {
    const Strip& strip = job_.strips[strip_];
    cursor_.seek(job_.pass, strip, k);
    end_ = strip.end;
    output_ = job_.pass.beams[strip.beam].output;
  }

  FSMI_DEVICE CellOf<float> previous_cell(int k) {
    cursor_.template move<-1>();
    return with_gains(occupancy(k));
  }
  FSMI_DEVICE CellOf<float> next_cell(int k) {
    cursor_.template move<1>();
    return with_gains(occupancy(k));
  }
  FSMI_DEVICE CellOf<float> start_cell(int /*k*/) {
    cursor_.template move<-1>();
    return with_gains(__ldg(job_.pass.source + cursor_.index()));
  }

  FSMI_DEVICE int free_cells(int first, int end) {
    constexpr int kAtOnce = 4;
    seek(first);
    int k = first;
    for (const int last = lesser(end, end_) - kAtOnce; k <= last; k += kAtOnce) {
      unsigned any = 0;
      FSMI_UNROLL
      for (int i = 0; i < kAtOnce; ++i, cursor_.template move<1>())
        any |= bit_cast<unsigned>(__ldg(job_.pass.source + cursor_.index()));
      if (any != 0) break;
    }
    return k - first;
  }

  // Parts come back in the opposite order, so they are a stack.
  FSMI_DEVICE void keep(int k, const FarPart& part) {
    *top_ = part;
    top_ += kWarp;
    first_kept_ = lesser(first_kept_, k);
    last_kept_ = k;
  }
  FSMI_DEVICE FarPart kept(int k, const FarPart& later) {
    return k >= first_kept_ && k <= last_kept_ ? *(top_ -= kWarp) : later;
  }

  FSMI_DEVICE void emit(int /*k*/, float value) const {
    atomicAdd(job_.pass.sums + (output_.first_sum + cursor_.index()), in_units(output_, value));
  }

 private:
  FSMI_DEVICE float occupancy(int k) const {
    return k < end_ ? __ldg(job_.pass.source + cursor_.index()) : job_.pass.outside;
  }
  FSMI_DEVICE CellOf<float> with_gains(float occupancy) const { return cell_of(job_.pass.gains, occupancy); }

  const SweepStrips<kDimensions>& job_;
  unsigned strip_;
  Cursor<kDimensions> cursor_;
  int end_ = 0;
  BeamOutput output_{};
  FarPart* top_ = static_cast<FarPart*>(job_.far_parts) +
                  ((thread_in_slice() - lane_in_warp()) * job_.longest_block + lane_in_warp());
  int first_kept_ = INT32_MAX, last_kept_ = 0;
};

template <int kReach, int kDimensions>
FSMI_KERNEL sweep_kernel(const SweepStrips<kDimensions> job, const Slice slice) {
  if (thread_in_slice() >= slice.threads) return;
  for (;;) {
    const unsigned taken = __shfl_sync(kAllLanes, lane_in_warp() == 0 ? atomicAdd(job.taken, 1U) : 0, 0);
    if (taken >= unsigned(slice.count)) return;
    const Strip strip = job.strips[taken];
    if (strip.last < strip.first) continue;
    const SharedBeam& beam = job.pass.beams[strip.beam];
    DeviceLine<kDimensions> line(job, taken);
    const scalar::Sweep<float, kReach> sweep(job.rules, beam.noise_row, beam.cells,
                                             workspace_of(slice, thread_in_slice()));
    sweep.run(line, strip.first, strip.last);
  }
}

}  // namespace

int sweep_block_length(int cells, int reach) { return scalar::Sweep<float, 1>::block_length(cells, reach); }

void launch(const PlanSweep& job, const Slice& slice) { start(plan_sweep_kernel, job, slice); }

void launch(const SweepStrips<2>& job, const Slice& slice) { FSMI_START_FOR_REACH(sweep_kernel, job, slice); }

void launch(const SweepStrips<3>& job, const Slice& slice) { FSMI_START_FOR_REACH(sweep_kernel, job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
