// The `sweep` method, for any map.
#include "cuda/heatmaps/lane.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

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

/// One lane of a strip, as a Sweep sees it.
template <int kDimensions, bool kHasWeights>
class DeviceLine : public Lane<kDimensions> {
 public:
  static constexpr bool kEndsTogether = false;
  using FarPart = scalar::FarPart<float>;

  FSMI_DEVICE DeviceLine(const SweepStrips<kDimensions>& job, unsigned strip)
      : Lane<kDimensions>(job, strip), gains_(job.pass.gains), top_(this->far_parts()) {}

  FSMI_DEVICE void reach(int /*k*/) const {}
  FSMI_DEVICE bool wants(int /*k*/) const { return true; }

  FSMI_DEVICE CellOf<float> previous_cell(int k) { return cell_at(k, this->previous(k)); }
  FSMI_DEVICE CellOf<float> next_cell(int k) { return cell_at(k, this->next(k)); }
  FSMI_DEVICE CellOf<float> start_cell(int k) { return cell_at(k, this->previous_start()); }
  FSMI_DEVICE void emit(int /*k*/, float value) const { this->add(this->offset(), this->in_units(value)); }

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

 private:
  FSMI_DEVICE CellOf<float> cell_at(int k, float occupancy) const {
    const CellOf<float> cell = cell_of(gains_, occupancy);
    return kHasWeights ? scalar::weighted(cell, this->weight(k)) : cell;
  }

  const Gains& gains_;
  FarPart* top_;
  int first_kept_ = INT32_MAX, last_kept_ = 0;
};

template <int kReach, bool kHasWeights = false, int kDimensions>
FSMI_KERNEL sweep_kernel(const SweepStrips<kDimensions> job, const Slice slice) {
  for_each_strip(job, slice, [&](unsigned taken, const Strip& strip) {
    const SharedBeam& beam = job.pass.beams[strip.beam];
    DeviceLine<kDimensions, kHasWeights> line(job, taken);
    const scalar::Sweep<float, kReach> sweep(job.rules, beam.noise_row, beam.cells,
                                             workspace_of(slice, thread_in_slice()));
    sweep.run(line, strip.first, strip.last);
  });
}

}  // namespace

int sweep_block_length(int cells, int reach) { return scalar::Sweep<float, 1>::block_length(cells, reach); }

void launch(const PlanSweep& job, const Slice& slice) { start(plan_sweep_kernel, job, slice); }

void launch(const SweepStrips<2>& job, const Slice& slice) { FSMI_START_HEATMAP(sweep_kernel, job, slice); }

void launch(const SweepStrips<3>& job, const Slice& slice) { FSMI_START_HEATMAP(sweep_kernel, job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
