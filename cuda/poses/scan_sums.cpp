#include "cuda/poses/scan_sums.hpp"

#include "cuda/algorithms.hpp"

namespace fsmi::detail::cuda {

void ScanSums::compute(const ScanJob& job, ResidentMap* resident) {
  host_sums_.resize(job.count);
  scale_ = Session::scale_for(job.rules, double(job.scan.beams()));
  session_.stream().clear(sums_.reserve(job.count), job.count);
  const ScanTotals totals{sums_.data(), int(job.scan.beams()), scale_};
  if (resident == nullptr) return trace_on_host(job, totals);
  map_.weights().are_set() ? shares_.add_shares(job, beams_.upload(job), totals)
                           : trace_on_device(job, *resident, totals);
}

template <class View>
QuickBeams<View> ScanSums::prepare_quick(const ScanJob& job, const View& view, const ScanTotals& totals) {
  const BeamRules rules = session_.on_device(job.rules);
  return {view,
          beams_.quick_frames(),
          beams_.quick_directions(),
          float(double(job.scan.rays.half_width) * 0x1p-42),
          rules,
          {series_, rules.gains},
          totals,
          nullptr};
}

void ScanSums::trace_on_device(const ScanJob& job, ResidentMap& resident, const ScanTotals& totals) {
  Stream& stream = session_.stream();
  const Beams beams = beams_.upload(job);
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
      auto quick = prepare_quick(job, cells, totals);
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

void ScanSums::write_to_device(const float* poses, float* mi) {
  session_.run_all(WriteScores{sums_.data(), 1 / scale_, poses, map_.map().dimensions() == 2 ? 3 : 6, mi},
                   host_sums_.size(), {});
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
