#include "cpu/poses/scans.hpp"

#include <numeric>

#include "cpu/poses/run_tracer.hpp"
#include "cpu/poses/share_tracer.hpp"

namespace fsmi::detail {

constexpr std::size_t kBeamsInTask = 2048;
constexpr std::size_t kBeamsBetweenChecks = 8192;
constexpr std::size_t kRunsInPiece = 1 << 20;

namespace {

bool may_see(const BoxValues& weights, const Scan& scan, const Frame& frame) {
  return weights.values == nullptr || contains(grown(weights.box, scan.radius), frame.cell());
}

}  // namespace

struct PoseScans::Scratch {
  Scratch(const GainSeries& series, int dimensions) : tracer(series), largest(dimensions) {}
  KernelScratch kernel;
  RunPiece piece;
  ShareTracer tracer;
  CellValues largest;
  LargestShares largest_in_box;
  std::vector<std::uint32_t> in_doubt;
};

PoseScans::PoseScans(PreparedMap& map, const MapTables& tables, Workers& workers)
    : map_(map), tables_(tables), workers_(workers), taken_(map.map().dimensions()) {
  for (int i = 0; i < workers.count(); ++i)
    scratch_.push_back(std::make_unique<Scratch>(tables_.series, map.map().dimensions()));
}

PoseScans::~PoseScans() = default;

PoseScans::DenseMap PoseScans::dense_map(const Scan& scan, double least_part_in_nodes) {
  if (map_.map().dimensions() == 3)
    return {{}, scan.longest_beam <= kLongestBeamOnVoxels ? map_.voxel_bytes(least_part_in_nodes) : nullptr};
  if (map_.map().bounds().size() > kMostCellsIn32Bits) return {};
  return {map_.grid_view()};
}

/// Traces the part's beams into runs, and values those.
template <class View>
double PoseScans::sum_traced(const View& map, const ScanPart& part, bool only_in_doubt,
                             Scratch& scratch) const {
  const std::size_t at_once = std::max<std::size_t>(1, kRunsInPiece / part.scan.longest_beam);
  const std::size_t count = only_in_doubt ? part.in_doubt.size() : part.end - part.first;
  double sum = 0;
  if (part.weights.values != nullptr) {  // runs do not say which cells they are
    const FixedFrame frame = to_fixed(part.frame);
    for (std::size_t i = 0; i < count; ++i) {
      if (i % 64 == 63) check_cancelled();
      scratch.tracer.trace(map, part.scan, part.rules, frame,
                           only_in_doubt ? part.in_doubt[i] : part.first + i,
                           [&](const CellIndex* cells, const float* shares, int size) {
                             for (int k = 0; k < size; ++k) sum += shares[k] * part.weights.at(cells[k]);
                           });
    }
    return sum;
  }
  for (std::size_t done = 0; done < count; done += at_once) {
    if (done > 0) check_cancelled();
    RunPiece& piece = scratch.piece;
    piece.clear();
    const std::size_t end = std::min(count, done + at_once);
    if (only_in_doubt) {
      const FixedFrame frame = to_fixed(part.frame);
      for (std::size_t i = done; i < end; ++i)
        piece.beams.push_back(piece.trace(map, part.scan, part.rules, frame, part.in_doubt[i]));
    } else {
      trace_part(map, part.scan, part.rules, part.frame, part.first + done, part.first + end, piece,
                 scratch.kernel);
    }
    double values[kBeamsInTask];
    score_runs({piece.runs.data(), piece.beams.data(), piece.beams.size(), part.scan.longest_beam,
                RunMethod::automatic, part.rules, part.series},
               scratch.kernel, values);
    sum = std::accumulate(values, values + piece.beams.size(), sum);
  }
  return sum;
}

/// Orders the frames along a Z-curve, so that each finds its neighbour's cells in the cache.
void PoseScans::order_by_place(const Frame* frames, std::size_t count) {
  order_.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    const Vector3& at = frames[i].position;
    const std::uint32_t cell[] = {std::uint32_t(int(at.x)), std::uint32_t(int(at.y)),
                                  std::uint32_t(int(at.z))};
    std::uint64_t key = 0;
    for (int bit = 14; bit >= 2; --bit)
      for (const std::uint32_t coordinate : cell) key = 2 * key + (coordinate >> bit & 1);
    order_[i] = {key, i};
  }
  std::sort(order_.begin(), order_.end());
}

/// A task is several small scans, or a part of a large one.
template <class SumOfBeams>
void PoseScans::sum_over_beams(const Scan& scan, const Frame* frames, std::size_t count, double* mi,
                               SumOfBeams sum_of) {
  const std::size_t parts = divide_up(scan.beams(), kBeamsInTask);
  const std::size_t parts_in_task = std::max<std::size_t>(1, kBeamsInTask / scan.beams());
  part_sums_.resize(count * parts);
  order_by_place(frames, count);
  workers_.run(divide_up(count * parts, parts_in_task), [&](std::size_t task, int worker) {
    for (std::size_t i = task * parts_in_task; i < std::min(count * parts, (task + 1) * parts_in_task); ++i) {
      const std::size_t first = i % parts * kBeamsInTask;
      const std::size_t end = std::min(scan.beams(), first + kBeamsInTask);
      part_sums_[i] = sum_of(frames[order_[i / parts].second], first, end, *scratch_[worker]);
      workers_.advance(end - first);
    }
  });
  for (std::size_t i = 0; i < count; ++i)
    mi[order_[i].second] = std::accumulate(&part_sums_[i * parts], &part_sums_[i * parts] + parts, 0.0);
}

void PoseScans::score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) {
  const BeamRules rules = tables_.rules(scan.beams());
  const Box bounds = map_.map().bounds();
  const BoxValues& weights = map_.weights().view();
  // A heat map asks for one scan that is all outside, which should not cost a pass over the map.
  const bool sees_map = count != 1 || contains(grown(bounds, scan.radius), frames->cell());
  // In a tree of large leaves, going from leaf to leaf takes fewer steps.
  const DenseMap dense =
      sees_map ? dense_map(scan, weights.values != nullptr ? 1.0 / 64 : 1.0 / 8) : DenseMap{};
  const auto score_in = [&](const auto& view) {
    sum_over_beams(scan, frames, count, mi,
                   [&](const Frame& frame, std::size_t first, std::size_t end, Scratch& scratch) {
                     if (!may_see(weights, scan, frame)) return 0.0;
                     const ScanPart part{scan,   frame, first, end, rules, tables_.series, scratch.in_doubt,
                                         weights};
                     if (!(dense.grid || dense.voxels != nullptr) || !contains(bounds, frame.cell()))
                       return sum_traced(view, part, false, scratch);
                     scratch.in_doubt.clear();
                     const double sum = dense.grid ? sum_beams(*dense.grid, part, scratch.kernel)
                                                   : sum_beams(*dense.voxels, part, scratch.kernel);
                     return sum + sum_traced(view, part, true, scratch);
                   });
  };
  sees_map ? map_.with_view(score_in) : map_.with_cells(score_in);
}

template <class View>
double PoseScans::score_group(const View& map, const DenseMap& dense, const Scan& scan,
                              const BeamRules& rules, const Frame* frames, std::size_t count, int worker) {
  Scratch& scratch = *scratch_[worker];
  const auto for_frames = [&](const auto& visit) {
    for (const Frame* frame = frames; frame != frames + count; ++frame) {
      if (may_see(map_.weights().view(), scan, *frame)) visit(*frame);
      workers_.advance(scan.beams());
      check_cancelled();  // one path may be the whole job
    }
  };
  const bool is_plain = !map_.weights().are_set() && !has_taken_;
  const Box bounds = map_.map().bounds();
  const bool may_be_dense =
      (dense.grid || dense.voxels != nullptr) && scan.longest_beam <= kLongestPlainBeam &&
      std::all_of(frames, frames + count,
                  [&](const Frame& frame) { return contains(grown(bounds, scan.radius), frame.cell()); });
  const Box box = may_be_dense ? scan.box_around(frames, frames + count, map_.map().dimensions()) : Box{};
  const double cells = double(box.width) * box.height * box.depth;
  if (!may_be_dense || cells > std::min<double>(LargestShares::kMostCells,
                                                32.0 * double(count * scan.beams()) * scan.longest_beam)) {
    double sum = 0;
    scratch.largest.clear();
    for_frames([&](const Frame& frame) {
      scratch.tracer.trace_scan(map, scan, rules, frame, [&](const CellIndex* at, float* shares, int size) {
        for (int i = 0; i < size && !is_plain; ++i) shares[i] = added_by(at[i], shares[i]);
        sum += scratch.largest.raise(at, shares, size);
      });
    });
    return sum;
  }

  LargestShares& largest = scratch.largest_in_box;
  largest.reset(box);
  const auto raise = [&](const CellIndex* at, const float* shares, int size) {
    largest.raise(at, shares, size);
  };
  for_frames([&](const Frame& frame) {
    if (!contains(bounds, frame.cell())) return scratch.tracer.trace_scan(map, scan, rules, frame, raise);
    for (std::size_t first = 0; first < scan.beams(); first += kBeamsBetweenChecks) {
      if (first > 0) check_cancelled();
      const std::size_t end = std::min(scan.beams(), first + kBeamsBetweenChecks);
      const ScanPart part{scan, frame, first, end, rules, tables_.series, scratch.in_doubt};
      scratch.in_doubt.clear();
      dense.grid ? raise_shares(*dense.grid, part, scratch.kernel, largest)
                 : raise_shares(*dense.voxels, part, scratch.kernel, largest);
      for (const std::uint32_t beam : scratch.in_doubt)
        scratch.tracer.trace(map, scan, rules, to_fixed(frame), beam, raise);
    }
  });
  if (is_plain) return largest.take_total();
  return largest.take_total([&](std::uint32_t offset, float share) {
    const std::uint32_t row = offset / box.width;
    return added_by(
        {box.x + int(offset % box.width), box.y + int(row % box.height), box.z + int(row / box.height)},
        share);
  });
}

void PoseScans::score_once(const Scan& scan, const Frame* frames, const std::size_t* starts,
                           std::size_t groups, Taken taken, bool only_bounds, double* mi) {
  if ((has_taken_ = taken.count > 0)) taken_.clear();
  std::vector<CellShare> known;
  for (std::size_t i = 0; i < taken.count; ++i, known.clear()) {
    shares(scan, taken.frames[i], known);
    for (const auto& [cell, share] : known) taken_.raise(cell, float(share));
    check_cancelled();
  }
  constexpr float kDepthOfBounds = 7;
  const DenseMap dense = dense_map(scan, 1.0 / 64);
  map_.with_view([&](const auto& view) {
    workers_.run(groups, [&](std::size_t group, int worker) {
      const std::size_t count = starts[group + 1] - starts[group];
      BeamRules rules = tables_.rules(scan.beams() * count);
      mi[group] = 0;
      if (only_bounds) {  // beams end early, and get the most that they might still gain
        rules.opaque_depth = kDepthOfBounds;
        rules.clears = 1;
        mi[group] = double(scan.beams() * count) * std::exp(-kDepthOfBounds) * rules.most_ahead;
      }
      mi[group] += score_group(view, dense, scan, rules, frames + starts[group], count, worker);
    });
  });
}

void PoseScans::shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) {
  map_.with_view([&](const auto& view) {
    scratch_[0]->tracer.trace_scan(view, scan, tables_.rules(scan.beams()), frame,
                                   [&](const CellIndex* cells, const float* values, int count) {
                                     for (int i = 0; i < count; ++i)
                                       if (const float share = values[i] * map_.weights().at(cells[i]);
                                           share > 0)
                                         shares.push_back({cells[i], share});
                                   });
  });
}

}  // namespace fsmi::detail
