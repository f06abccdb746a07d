#include "cuda/heatmaps/plane_kernels.hpp"

#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

FSMI_KERNEL choose_headings_kernel(const ChooseHeadings job, const Slice slice) {
  constexpr int kLongestSlide = 512;  // bounds a sliding sum's drift
  if (thread_in_slice() >= slice.count) return;
  const unsigned sample = unsigned(slice.first) + thread_in_slice();
  const unsigned row = sample / job.samples.width;
  const float* own =
      job.planes + (sample % job.samples.width * job.steps[0] + row % job.samples.height * job.steps[1] +
                    row / job.samples.height * job.steps[2]);
  const HeadingTerm* terms = job.terms;
  float sum = 0;
  float best = -1;
  int best_at = 0;
  for (int heading = 0; heading < job.headings; ++heading, terms += job.terms_in_each) {
    if (job.slides && heading % kLongestSlide != 0) {
      sum += __ldg(own + terms[job.terms_in_each - 1].offset) - __ldg(own + terms[-job.terms_in_each].offset);
    } else {
      sum = 0;
      for (int i = 0; i < job.terms_in_each; ++i)
        sum = fmaf(terms[i].weight, __ldg(own + terms[i].offset), sum);
    }
    best_at = sum > best ? heading : best_at;
    best = fmaxf(sum, best);
  }
  job.best[sample] = best;
  job.best_at[sample] = best_at;
}

FSMI_KERNEL add_up_bins_kernel(const AddUpBins job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const std::int64_t sample = slice.first + thread_in_slice();
  const std::uint32_t entry = job.entries[sample];
  const auto value = [&](int bin) { return __ldg(job.planes + bin * job.plane_stride + sample); };
  float total = 0;
  for (int bin = 0; bin < FieldView::kBins && entry != 0; ++bin) total += value(bin);
  if (total < 1e-30F) return;
  FieldView::Sums& sums = job.sums[entry / 2];
  sums.unit = total / FieldView::kUnitsInCircle;
  const float scale = FieldView::kUnitsInCircle / total;
  float running = 0;
  for (int bin = 0; bin < FieldView::kBins; ++bin)
    sums.before[bin + 1] = std::uint16_t(int(fmaf(running += value(bin), scale, 0.5F)));
}

FSMI_KERNEL look_up_field_kernel(const LookUpField job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const std::int64_t item = slice.first + thread_in_slice();
  const float* pose = job.poses + 3 * item;
  job.mi[item] = job.field(pose[0], pose[1], pose[2]) + 0 * pose[0] + 0 * pose[1] +
                 0 * pose[2];  // NaN unless it is finite
}

}  // namespace

void launch(const ChooseHeadings& job, const Slice& slice) { start(choose_headings_kernel, job, slice); }

void launch(const AddUpBins& job, const Slice& slice) { start(add_up_bins_kernel, job, slice); }

void launch(const LookUpField& job, const Slice& slice) { start(look_up_field_kernel, job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
