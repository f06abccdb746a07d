#include "cpu/heatmaps/tasks.hpp"

#include <tuple>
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

std::int32_t* cleared_sums(KernelScratch& scratch, std::size_t count) {
  auto* sums = scratch.sums.reserve_for<std::int32_t>(count);
  std::fill_n(sums, count, 0);
  return sums;
}

}  // namespace

void HeatmapTasks::compute(const HeatmapJob& job) {
  plan_beams(job, map_.map().dimensions(), beams_);
  const Box source = job.source_of(job.window, map_.extent());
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

void HeatmapTasks::prepare_skews(const HeatmapJob& job, const Box& source) {
  std::size_t floats = 0;
  const bool reads_floats = !reads_kinds_ || job.states != States::three;
  const bool copies = reads_floats && repays_copy(job, source, beams_.size());
  const Interval used{skew_of(beams_.front()), skew_of(beams_.back())};
  for (int i = 0; i < 2; ++i)
    kinds_[i].layout = i >= used.first && i <= used.last ? &skews_[i].source : nullptr;
  for (int i = used.first; i <= used.last; ++i) {
    // A block's places are read and added to together, though some lie outside.
    skews_[i].source.lay_out(source, 2 * i - 1, reads_kinds_ ? three_state_lanes() + 2 * kBlock : kMaxLanes);
    skews_[i].window.lay_out(job.window, 2 * i - 1, kMaxLanes + (reads_kinds_ ? kBlock : 0));
    floats += copies ? skews_[i].source.size() : 0;
  }
  if (reads_kinds_) {
    copy_kinds(map_, job, kinds_, workers_);
    levels_.set(map_, tables_.rules(beams_.size()), job.scan.longest_beam);
  }
  const bool has_weights = map_.weights().are_set();
  float* memory = source_memory_.reserve(has_weights ? 2 * floats : floats);
  for (int i = used.first; i <= used.last; ++i) {
    Skew& skew = skews_[i];
    skew.occupancy = copies ? std::exchange(memory, memory + skew.source.size()) : nullptr;
    skew.weights = copies && has_weights ? skew.occupancy + floats : nullptr;
    if (copies) skew.source.fill(map_, skew.occupancy, skew.weights, workers_);
    skew.wanted.assign(reads_floats && (job.wanted != nullptr || job.stride > 1) ? skew.window.size() : 0, 0);
    if (skew.wanted.empty()) continue;
    for_pieces(sample_rows(job), workers_,
               [&](Interval rows) { skew.window.mark_wanted(job, rows, skew.wanted.data()); });
  }
}

// Directions that are nearly parallel take turns on each part of the window, while its cells and sums are in
// the cache. A part is a layer, or some lines of a grid.
void HeatmapTasks::add_by_kinds(const Sweeping& sweeping, KernelScratch& scratch) const {
  const HeatmapBeam* beams = sweeping.beams;
  std::size_t pairs = 0;
  for (std::size_t end = 0; end < sweeping.beam_count; ++pairs) {
    KindLayer& layer = pairs < scratch.layers.size() ? scratch.layers[pairs] : scratch.layers.emplace_back();
    const std::size_t first = end++;
    end += std::size_t{end < sweeping.beam_count && on_same_lines(beams[first], beams[end]) &&
                       beams[first].in_sheet.row_step != beams[end].in_sheet.row_step};
    layer.kinds = &kinds_[skew_of(beams[0])];
    layer.first_beam = first;
    layer.end_beam = end;
  }
  const auto layers_of = [&](const HeatmapBeam& beam) {
    return beam.in_sheet.lines.lines_in(whole_sheet(sweeping.window));
  };
  const auto lines_of = [&](const HeatmapBeam& beam) {
    return beam.sweep.lines.lines_in(sweeping.window.box()).size();
  };
  const int lanes = three_state_lanes();
  const std::int64_t parts = map_.map().dimensions() == 2 ? divide_up(lines_of(beams[0]), 2 * lanes) : 1;
  const std::int64_t turns = layers_of(beams[0]).size() * parts;
  for (std::int64_t turn = 0; turn < turns; ++turn) {
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      KindLayer& layer = scratch.layers[pair];
      const HeatmapBeam& beam = beams[layer.first_beam];
      const Interval layers = layers_of(beam);
      const std::int64_t all = layers.size() * parts;
      for (std::int64_t i = all * turn / turns; i < all * (turn + 1) / turns; ++i) {
        if (i % parts == 0) layer.enter(sweeping.window, beam, layers.first + int(i / parts));
        const Interval wanted = layer.wanted_lines;
        if (wanted.size() <= 0) continue;
        const auto first_of = [&](std::int64_t part) {
          return wanted.first + int(divide_up(wanted.size(), lanes) * part / parts) * lanes;
        };
        sweep_three_states(sweeping, levels_, layer, {first_of(i % parts), first_of(i % parts + 1) - 1},
                           scratch);
      }
    }
  }
}

void HeatmapTasks::add_beams(const HeatmapJob& job, BeamRange beams, float unit, std::int32_t* sums,
                             KernelScratch& scratch) {
  const Skew& skew = skews_[skew_of(beams_[beams.first])];
  const Sweeping sweeping{&beams_[beams.first],
                          beams.end - beams.first,
                          job.scan.longest_beam,
                          tables_.rules(beams_.size()),
                          tables_.series,
                          map_,
                          skew.source,
                          skew.occupancy,
                          skew.weights,
                          skew.window,
                          skew.wanted.empty() ? nullptr : skew.wanted.data(),
                          sums,
                          unit};
  scratch.graded_strips.clear();
  reads_kinds_ ? add_by_kinds(sweeping, scratch) : sweep_sheets(sweeping, scratch);
  if (!scratch.graded_strips.empty()) sweep_graded_strips(sweeping, scratch);
  workers_.advance(job.progress_of(job.samples().size()) * sweeping.beam_count);
}

// Our sums have a sign, and so one bit less.
float HeatmapTasks::unit_for(BeamRange beams) const {
  double weight = 0;
  for (std::size_t i = beams.first; i < beams.end; ++i) weight += beams_[i].use.weight;
  return 2 * unit_of_sums(tables_.rules(beams_.size()), weight);
}

// A task is some beams over the whole window, which a thread adds to sums of its own. So threads never wait
// for each other. Beams on the same lines stay together, since they share a copy.
void HeatmapTasks::sweep_pass(const HeatmapJob& job, BeamRange beams) {
  constexpr std::size_t kMostInTurns = 32;
  sweep_tasks_.clear();
  for (std::size_t first = beams.first, end = 0; first < beams.end; first = end) {
    // Tasks shrink towards the end, so that all threads finish together.
    const std::size_t wanted = std::min(kMostInTurns, (beams.end - first) / (2 * workers_.count()));
    const auto belongs = [&](const HeatmapBeam& beam, const HeatmapBeam& before) {
      return reads_kinds_
                 ? on_same_lines(beam, before) ||
                       (end - first < wanted && beam.in_sheet.lines.mirror == before.in_sheet.lines.mirror)
                 : beam.sweep.lines.is_parallel_to(before.sweep.lines);
    };
    for (end = first + 1; end < beams.end && belongs(beams_[end], beams_[end - 1]);) ++end;
    sweep_tasks_.push_back({first, end});
  }
  const SkewedBox& window = skews_[skew_of(beams_[beams.first])].window;
  const float unit = unit_for(beams);
  thread_sums_.assign(workers_.count(), nullptr);
  // A thread's sums cost about as much to clear and to add up as one beam on a graded map, or several on
  // three states.
  const std::size_t most_threads = std::min(kBytesOfThreadSums / sizeof(std::int32_t) / window.size(),
                                            (beams.end - beams.first) / (reads_kinds_ ? 8 : 2));
  workers_.run(
      sweep_tasks_.size(),
      [&](std::size_t task, int worker) {
        std::int32_t*& sums = thread_sums_[worker];
        if (sums == nullptr) sums = cleared_sums(scratch_[worker], window.size());
        add_beams(job, sweep_tasks_[task], unit, sums, scratch_[worker]);
      },
      most_threads);
  thread_sums_.erase(std::remove(thread_sums_.begin(), thread_sums_.end(), nullptr), thread_sums_.end());
  constexpr std::size_t kAtOnce = 8192;
  workers_.run(divide_up(window.size(), kAtOnce), [&](std::size_t part, int /*worker*/) {
    const std::size_t first = part * kAtOnce;
    for (std::size_t i = 1; i < thread_sums_.size(); ++i)
      add_units(thread_sums_[i] + first, std::min(kAtOnce, window.size() - first), thread_sums_[0] + first);
  });
  for_pieces(sample_rows(job), workers_, [&](Interval rows) {
    window.write_out(thread_sums_[0], unit, job, rows, job.out, beams.first > 0);
  });
}

// A task is the beams that are parallel when seen from above, since no others share their planes.
void HeatmapTasks::sweep_planes(const HeatmapJob& job) {
  sweep_tasks_.clear();
  std::size_t most_sums = 0;
  for (std::size_t first = 0, end = 0; first < beams_.size(); first = end) {
    while (end < beams_.size() && beams_[end].sweep.lines.is_parallel_to(beams_[first].sweep.lines)) ++end;
    sweep_tasks_.push_back({first, end});
    most_sums = std::max(
        most_sums, assign_slots(&beams_[first], end - first) * skews_[skew_of(beams_[first])].window.size());
  }
  workers_.run(
      sweep_tasks_.size(),
      [&](std::size_t task, int worker) {
        const BeamRange beams = sweep_tasks_[task];
        const SkewedBox& window = skews_[skew_of(beams_[beams.first])].window;
        std::int32_t* sums = cleared_sums(scratch_[worker], most_sums);
        const float unit = unit_for(beams);
        add_beams(job, beams, unit, sums, scratch_[worker]);
        for (std::size_t i = beams.first, slot = 0; i < beams.end; ++i)
          if (beams_[i].slot == int(slot))
            window.write_out(sums + window.size() * slot++, unit, job, sample_rows(job),
                             job.plane(beams_[i].use.plane), false);
      },
      kBytesOfThreadSums / sizeof(std::int32_t) / most_sums);
}

void HeatmapTasks::sweep(const HeatmapJob& job, const Box& source) {
  reads_kinds_ =
      job.states != States::graded && three_state_lanes() > 0 && repays_copy(job, source, beams_.size());
  prepare_skews(job, source);
  if (job.uses != nullptr) return sweep_planes(job);
  if (reads_kinds_) {
    const auto climb = [](const HeatmapBeam& beam) {
      return std::tie(beam.sweep.lines.mirror, beam.in_sheet.lines.mirror, beam.in_sheet.lines.slope,
                      beam.sweep.lines.slope, beam.index);
    };
    std::sort(beams_.begin(), beams_.end(),
              [&](const HeatmapBeam& a, const HeatmapBeam& b) { return climb(a) < climb(b); });
  }
  const auto most_beams = std::size_t(weight_in_pass(tables_.rules(beams_.size()), beams_.size())) / 2 * 2;
  for (std::size_t first = 0, end = 0; first < beams_.size(); first = end) {
    while (end < std::min(beams_.size(), first + most_beams) &&
           skew_of(beams_[end]) == skew_of(beams_[first]))
      ++end;
    sweep_pass(job, {first, end});
  }
}

}  // namespace fsmi::detail
