#include "cpu/heatmaps/tasks.hpp"

#include <cstring>
#include <utility>

#include "backend/heatmaps/plan.hpp"
#include "map/boxes.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kBytesOfThreadSums = 384 << 20;  // more threads than fit in this stay idle

Interval sample_rows(const HeatmapJob& job) { return {0, job.samples().height * job.samples().depth - 1}; }

/// About how many cells one beam's sweep reads: the window's, and some beyond it on each line.
double sweep_reads(const HeatmapJob& job) {
  const Box& window = job.window;
  const double lines = double(std::max(window.width, window.height) + kMaxLanes) * window.depth;
  return double(window.size()) + lines * std::min(job.scan.longest_beam, 64);
}

/// A copy must fit, and be read often enough to repay itself.
bool repays_copy(const HeatmapJob& job, const Box& source, std::size_t beams) {
  return source.size() <= kMostSourceCells && double(source.size()) <= sweep_reads(job) * double(beams);
}

}  // namespace

void HeatmapTasks::compute(const HeatmapJob& job) {
  plan_beams(job, map_.map().dimensions(), beams_);
  const Box source = job.source_of(job.window, map_.map().bounds());
  job.method == Method::sweep ? sweep(job, source) : cast(job, source);
}

void HeatmapTasks::cast(const HeatmapJob& job, const Box& source) {
  const Casting casting{job, beams_, map_.map().dimensions(), cast_source_, tables_.rules(beams_.size())};
  cast_source_.fill(map_, source, job.stride, casting.rules.gains, source_memory_, workers_);
  const Box samples = job.samples();
  const Box tiles{0,
                  0,
                  divide_up(samples.width, kCastTile.width),
                  divide_up(samples.height, kCastTile.height),
                  0,
                  divide_up(samples.depth, kCastTile.depth)};
  workers_.run(tiles.size(), [&](std::size_t index, int worker) {
    const CellIndex at = cell_in(tiles, index);
    const Box tile = intersection(samples, {at.x * kCastTile.width, at.y * kCastTile.height, kCastTile.width,
                                            kCastTile.height, at.z * kCastTile.depth, kCastTile.depth});
    const auto report = [&](std::size_t beams) {
      workers_.advance(job.progress_of(tile.size()) * beams);
      check_cancelled();  // one tile may be the whole job
    };
    cast_tile(casting, tile, scratch_[worker], std::ref(report));
  });
}

// A task is some beams over the whole window, so threads never wait for each other. Tasks shrink towards the
// end, so that all threads finish together. Beams on the same lines stay together, since they share a copy.
void HeatmapTasks::plan_sweep_tasks(const HeatmapJob& job) {
  // Adding up a task's sums costs about as much as one beam on a graded map, or several on three states.
  const std::size_t fewest_beams = reads_kinds_ ? 32 : 4;
  const std::size_t most_beams = reads_kinds_ ? 256 : 64;
  constexpr std::size_t kMostInFloatSum = 1024;
  sweep_tasks_.clear();
  most_slots_ = 1;
  for (std::size_t first = 0, end = 0; first < beams_.size(); first = end) {
    const std::size_t wanted = std::clamp((beams_.size() - first) / 16, fewest_beams, most_beams);
    const auto belongs = [&](const HeatmapBeam& beam, const HeatmapBeam& before) {
      if (job.uses != nullptr) return beam.sweep.lines.is_parallel_to(before.sweep.lines);
      return beam.sweep.lines.mirror == before.sweep.lines.mirror &&
             (end - first < wanted || (on_same_lines(beam, before) && end - first < kMostInFloatSum));
    };
    for (end = first + 1; end < beams_.size() && belongs(beams_[end], beams_[end - 1]);) ++end;
    sweep_tasks_.push_back({first, end});
    most_slots_ = std::max(most_slots_, assign_slots(&beams_[first], end - first));
  }
}

void HeatmapTasks::copy_kinds(const HeatmapJob& job, const Box& source) {
  workers_.run(skews_.size(), [&](std::size_t index, int /*worker*/) {
    Skew& skew = skews_[index];
    if (!skew.used) return;
    skew.kinds =
        reinterpret_cast<std::uint8_t*>(skew.kind_memory.reserve(skew.source.size() / sizeof(float) + 1));
    std::memset(skew.kinds, kind_outside(map_), skew.source.size());
  });
  constexpr int kRows = SkewedBox::kRowsInBand;
  const int bands = divide_up(source.height, kRows);
  const std::ptrdiff_t pitch = source.width + kRows;
  workers_.run(std::size_t(bands) * source.depth, [&](std::size_t task, int worker) {
    const CellIndex first{source.x, source.y + int(task % bands) * kRows, source.z + int(task / bands)};
    float* occupancy =
        scratch_[worker].cells.reserve(source.width + (kRows * pitch + kRows) / sizeof(float) + 1);
    auto* band = reinterpret_cast<std::uint8_t*>(occupancy + source.width) + kRows;
    std::memset(band - kRows, kind_outside(map_), kRows * pitch + kRows);
    for (int y = 0; y < std::min(kRows, source.y + source.height - first.y); ++y)
      read_kinds(map_, job, {first.x, first.y + y, first.z}, source.width, occupancy, band + y * pitch);
    for (const Skew& skew : skews_)
      if (skew.used) skew.source.write_band(first, band, pitch, skew.kinds);
  });
}

void HeatmapTasks::prepare_skews(const HeatmapJob& job, const Box& source) {
  std::size_t floats = 0;
  const bool reads_floats = !reads_kinds_ || job.states != States::three;
  const bool copies = reads_floats && repays_copy(job, source, beams_.size());
  const int gap = std::max(kMaxLanes, reads_kinds_ ? three_state_lanes() : 0);
  for (const int mirror : {-1, 1}) {
    Skew& skew = skews_[mirror > 0 ? 1 : 0];
    skew.used = (mirror < 0 ? beams_.front() : beams_.back()).sweep.lines.mirror == mirror;
    if (!skew.used) continue;
    skew.source.lay_out(source, mirror, gap);
    skew.window.lay_out(job.window, mirror, gap);
    floats += copies ? skew.source.size() : 0;
  }
  if (reads_kinds_) copy_kinds(job, source);
  float* memory = source_memory_.reserve(floats);
  for (Skew& skew : skews_) {
    if (!skew.used) continue;
    skew.occupancy = copies ? memory : nullptr;
    if (copies) skew.source.fill(map_, std::exchange(memory, memory + skew.source.size()), workers_);
    if (job.uses == nullptr)
      skew.total.reset(skew.window.size(),
                       double(beams_.size()) * std::max(tables_.rules(1).most_ahead, 1.0F));
    skew.wanted.assign(reads_floats && (job.wanted != nullptr || job.stride > 1) ? skew.window.size() : 0, 0);
    if (skew.wanted.empty()) continue;
    for_pieces(sample_rows(job), workers_,
               [&](Interval rows) { skew.window.mark_wanted(job, rows, skew.wanted.data()); });
  }
}

void HeatmapTasks::run_sweep_task(const HeatmapJob& job, BeamRange range, KernelScratch& scratch) {
  Skew& skew = skew_of(beams_[range.first]);
  const std::size_t size = skew.window.size();
  float* sums = scratch.sums.reserve(size * most_slots_);
  std::fill_n(sums, size * most_slots_, 0.0F);
  for (std::size_t first = range.first, end = 0; first < range.end; first = end) {
    for (end = first; end < range.end && beams_[end].sweep.lines.is_parallel_to(beams_[first].sweep.lines);)
      ++end;
    const Sweeping sweeping{&beams_[first],
                            end - first,
                            job.scan.longest_beam,
                            tables_.rules(beams_.size()),
                            tables_.series,
                            map_,
                            skew.source,
                            skew.occupancy,
                            skew.window,
                            skew.wanted.empty() ? nullptr : skew.wanted.data(),
                            sums};
    std::vector<SweepStrip> left;
    reads_kinds_ ? sweep_three_states(sweeping, skew.kinds, scratch, left) : sweep_sheets(sweeping, scratch);
    if (!left.empty()) sweep_strips(sweeping, left, scratch);
  }
  if (job.uses == nullptr) return skew.total.add(sums, range.first);
  for (int slot = 0; range.first < range.end; ++range.first) {
    if (beams_[range.first].slot != slot) continue;
    skew.window.write_out(sums + size * slot++, job, sample_rows(job),
                          job.plane(beams_[range.first].use.plane), false);
  }
}

void HeatmapTasks::sweep(const HeatmapJob& job, const Box& source) {
  reads_kinds_ =
      job.states != States::graded && three_state_lanes() > 0 && repays_copy(job, source, beams_.size());
  plan_sweep_tasks(job);
  prepare_skews(job, source);
  const std::size_t thread_bytes = sizeof(float) * most_slots_ * skew_of(beams_.front()).window.size();
  workers_.run(
      sweep_tasks_.size(),
      [&](std::size_t task, int worker) {
        run_sweep_task(job, sweep_tasks_[task], scratch_[worker]);
        workers_.advance(job.progress_of(job.samples().size()) *
                         (sweep_tasks_[task].end - sweep_tasks_[task].first));
      },
      kBytesOfThreadSums / thread_bytes);
  if (job.uses != nullptr) return;
  for (const Skew& skew : skews_) {
    if (!skew.used) continue;
    float* sums = scratch_[0].sums.reserve(skew.window.size());
    skew.total.copy_to(sums, workers_);
    const bool adding = &skew != &skew_of(beams_.front());
    for_pieces(sample_rows(job), workers_,
               [&](Interval rows) { skew.window.write_out(sums, job, rows, job.out, adding); });
  }
}

}  // namespace fsmi::detail
