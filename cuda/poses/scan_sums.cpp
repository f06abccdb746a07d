#include "cuda/poses/scan_sums.hpp"

#include <cmath>
#include <numeric>

#include "cuda/algorithms.hpp"

namespace fsmi::detail::cuda {
namespace {

/// Halves the beams along the axis where they differ the most, down to warps. Beams in one plane stay as they
/// are.
void group_by_direction(const std::vector<Vector3>& directions, std::uint32_t* first, std::uint32_t* end) {
  if (end - first <= kWarp) return;
  const auto along = [&](double Vector3::*axis) {
    return [&directions, axis](std::uint32_t a, std::uint32_t b) {
      return directions[a].*axis < directions[b].*axis;
    };
  };
  const auto spread = [&](double Vector3::*axis) {
    const auto [low, high] = std::minmax_element(first, end, along(axis));
    return directions[*high].*axis - directions[*low].*axis;
  };
  if (spread(&Vector3::z) == 0) return;
  const auto widest = std::max({&Vector3::x, &Vector3::y, &Vector3::z},
                               [&](auto a, auto b) { return spread(a) < spread(b); });
  std::uint32_t* middle = first + divide_up<std::ptrdiff_t>(end - first, 2 * kWarp) * kWarp;
  std::nth_element(first, middle, end, along(widest));
  group_by_direction(directions, first, middle);
  group_by_direction(directions, middle, end);
}

QuickFrame to_quick(const Frame& frame, const Box& bounds) {
  const CellIndex cell = frame.cell();
  const double position[] = {frame.position.x, frame.position.y, frame.position.z};
  QuickFrame quick{{}, {}, -1};
  if (contains(bounds, cell))
    quick = {{}, {cell.x - bounds.x, cell.y - bounds.y, cell.z - bounds.z}, int(offset_in(bounds, cell))};
  for (int a = 0; a < 3; ++a) {
    quick.axes[a].within = float(position[a] - std::floor(position[a]));
    for (int i = 0; i < 3; ++i)
      quick.axes[a].rotation[i] = int(std::floor(frame.rotation.rows[a][i] * 0x1p30 + 0.5));
  }
  return quick;
}

QuickDirection to_quick(const Vector3& direction, double range) {
  const auto fixed = [](double part) { return int(std::min(std::floor(part * 0x1p31 + 0.5), 0x1p31 - 1)); };
  return {{fixed(direction.x), fixed(direction.y), fixed(direction.z)}, float(range)};
}

}  // namespace

Beams DeviceBeams::upload(const ScanJob& job, Stream& stream) {
  host_frames_.resize(job.count);
  for (std::size_t i = 0; i < job.count; ++i) host_frames_[i] = to_fixed(job.frames[i]);
  const std::vector<Vector3>& directions = job.scan.directions;
  if (ordered_.size() != directions.size() ||
      std::memcmp(ordered_.data(), directions.data(), sizeof(Vector3) * directions.size()) != 0) {
    order_.resize(directions.size());
    std::iota(order_.begin(), order_.end(), 0);
    group_by_direction(directions, order_.data(), order_.data() + order_.size());
    ordered_ = directions;
  }
  host_directions_.clear();
  for (const std::uint32_t beam : order_) host_directions_.push_back(job.scan.fixed_directions[beam]);
  return {frames_.assign(host_frames_.data(), job.count, stream),
          directions_.assign(host_directions_.data(), host_directions_.size(), stream), int(job.scan.beams()),
          job.scan.rays};
}

void ScanSums::compute(const ScanJob& job, ResidentMap* resident) {
  host_sums_.resize(job.count);
  scale_ = Session::scale_for(job.rules, double(job.scan.beams()));
  session_.stream().clear(sums_.reserve(job.count), job.count);
  const ScanTotals totals{sums_.data(), int(job.scan.beams()), scale_};
  resident != nullptr ? trace_on_device(job, *resident, totals) : trace_on_host(job, totals);
}

template <class View>
QuickBeams<View> ScanSums::prepare_quick(const ScanJob& job, const View& view, const Box& bounds,
                                         const ScanTotals& totals) {
  host_frames_.resize(job.count);
  for (std::size_t i = 0; i < job.count; ++i) host_frames_[i] = to_quick(job.frames[i], bounds);
  host_directions_.clear();
  for (const std::uint32_t beam : beams_.order())
    host_directions_.push_back(to_quick(job.scan.directions[beam], job.scan.cell_ranges[beam]));
  const BeamRules rules = session_.on_device(job.rules);
  return {view,
          frames_.assign(host_frames_.data(), job.count, session_.stream()),
          directions_.assign(host_directions_.data(), host_directions_.size(), session_.stream()),
          float(double(job.scan.rays.half_width) * 0x1p-42),
          rules,
          {series_, rules.gains},
          totals,
          nullptr};
}

void ScanSums::trace_on_device(const ScanJob& job, ResidentMap& resident, const ScanTotals& totals) {
  Stream& stream = session_.stream();
  const Beams beams = beams_.upload(job, stream);
  const int longest = job.scan.longest_beam;
  const Cost cost = Cost::of_beams(job.rules, longest, 2);
  resident.with_view(stream, [&](const auto& view) {
    using View = std::decay_t<decltype(view)>;
    // first_try(first, count) returns a list of the beams that it has left, or null for all.
    const auto trace = [&](const auto& first_try) {
      session_.in_slices(
          job.beams(), session_.most_threads(cost, 4 * sizeof(std::uint32_t)), cost.work(),
          [&](std::size_t first, std::size_t count) {
            const std::uint32_t* list = first_try(first, count);
            const Slice slice = session_.slice_in_turns(first, count, cost, longest * sizeof(Run));
            session_.run(TraceRuns<View>{view, beams, session_.on_device(job.rules), totals, list,
                                         session_.scratch<Run>(std::size_t(longest) * slice.threads)},
                         slice);
            session_.workers().advance(count);
          });
    };
    const auto trace_quickly = [&](const auto& cells) {
      auto quick = prepare_quick(job, cells, resident.bounds(), totals);
      trace([&](std::size_t first, std::size_t count) {
        stream.clear(quick.list = in_doubt_.reserve(1 + count), 1);
        session_.run(quick, Session::slice(session_.queue(), first, count, cost));
        return quick.list;
      });
    };
    if constexpr (std::is_same_v<View, GridView>) {
      if (!cost.workspace && view.width <= kWidestQuickGrid) return trace_quickly(view);
    } else if (!cost.workspace) {
      if (const auto voxels = resident.voxels(longest, session_.map_bytes(), stream))
        return trace_quickly(*voxels);
    }
    trace([](std::size_t /*first*/, std::size_t /*count*/) { return nullptr; });
  });
}

void ScanSums::trace_on_host(const ScanJob& job, const ScanTotals& totals) {
  const ScoreRuns scoring{{}, {}, {}, {}, session_.on_device(job.rules), totals};
  session_.stream().wait();  // the other queue adds to the sums too
  const Cost cost = Cost::of_beams(job.rules, job.scan.longest_beam);
  const std::size_t most =
      std::min(session_.most_threads(cost), RunTracer::beams_in(pipeline_.most_runs(), job.scan));
  for (std::size_t first = 0; first < job.beams(); first += most) {
    const std::size_t end = std::min(first + most, job.beams());
    tracer_.trace(job.scan, job.rules, job.frames, first, end);
    const RunPipeline::Chunk chunk = pipeline_.stage(tracer_.run_count(), end - first);
    tracer_.copy_to(chunk.runs, chunk.run_counts, chunk.noise_rows);
    pipeline_.submit(scoring, first, cost);
  }
  session_.wait();
}

void ScanSums::download(double* mi) {
  session_.stream().download(host_sums_.data(), sums_.data(), host_sums_.size());
  for (const FixedSum sum : host_sums_) *mi++ = double(sum) / scale_;
}

void ScanSums::append_best(std::size_t k, std::size_t first, std::vector<Ranked>& ranking) {
  Queue& queue = session_.queue();
  constexpr std::size_t kFewestToSort = 4096;  // fewer come back sooner than Thrust has waited for its sort
  if (host_sums_.size() < kFewestToSort) {
    queue.stream.download(host_sums_.data(), sums_.data(), host_sums_.size());
    for (const FixedSum sum : host_sums_) ranking.emplace_back(double(sum) / scale_, first++);
    return;
  }
  rank(sums_.data(), host_sums_.size(), order_.reserve(host_sums_.size()), queue.stream, queue.pool);
  std::vector<std::uint32_t> order(std::min(k, host_sums_.size()));
  queue.stream.download(order.data(), order_.data(), order.size());
  queue.stream.download(host_sums_.data(), sums_.data(), order.size());
  for (std::size_t i = 0; i < order.size(); ++i)
    ranking.emplace_back(double(host_sums_[i]) / scale_, first + order[i]);
}

}  // namespace fsmi::detail::cuda
