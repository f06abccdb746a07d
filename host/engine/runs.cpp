#include "fsmi/runs.hpp"

#include <cmath>

#include "backend/tables.hpp"
#include "cpu/poses/run_tracer.hpp"
#include "engine/choice/auto_backend.hpp"
#include "engine/test_jobs.hpp"
#include "model/scalar_steps.hpp"
#include "model/validate.hpp"

namespace fsmi {
namespace {

using detail::require;

/// Checks a beam's runs, and returns its length in cells.
int checked_length(const Run* runs, std::size_t count, std::size_t beam) {
  std::uint64_t cells = 0;
  bool valid = true;
  for (std::size_t i = 0; i < count; ++i) {
    valid = valid && runs[i].occupancy >= 0 && runs[i].occupancy <= 1;
    cells += runs[i].length;
  }
  require(valid, "beam ", beam, " has a run whose occupancy is not in [0, 1]");
  require(cells <= kMaxBeamCells, "beam ", beam, " has ", cells, " cells; the limit is ", kMaxBeamCells);
  return int(cells);
}

template <int kReach>
double sum_runs(const std::vector<Run>& runs, double width, const Model& model, int reach) {
  namespace scalar = detail::scalar;
  std::vector<double> memory(reach + 1 + (kReach == scalar::kAnyReach ? scalar::workspace_size(reach) : 0));
  detail::noise_weights(model, width, reach, memory.data());
  scalar::Workspace<double> space{memory.data() + reach + 1, 1};
  scalar::Taps<double, kReach> g(reach, space);
  for (int d = 0; d <= reach; ++d) g[d] = memory[d];
  scalar::Beam<double, kReach> beam(g, space);
  for (const Run& run : runs)
    scalar::add_run(beam, detail::exact_cell(run.occupancy, model.delta_occ), int(run.length), reach);
  return std::max(0.0, beam.value(model.no_return == NoReturn::clears ? 1 : 0));
}

}  // namespace

double run_information(const std::vector<Run>& runs, double width, const Model& model) {
  checked_length(runs.data(), runs.size(), 0);
  const Model resolved = detail::resolve(model, width);
  const int reach = detail::noise_reach(resolved, width);
  return (reach <= 3 ? sum_runs<3> : sum_runs<detail::scalar::kAnyReach>)(runs, width, resolved, reach);
}

void BeamBatch::add(const std::vector<Run>& beam, double width) {
  runs.insert(runs.end(), beam.begin(), beam.end());
  run_counts.push_back(std::uint32_t(beam.size()));
  widths.push_back(width);
}

struct BeamScorer::State {
  explicit State(const Options& options) : workers(options.threads, options.progress), choice(options) {
    detail::validate(options.model);
    backend = detail::make_backend(options, choice, workers);
  }

  detail::Workers workers;
  detail::BackendChoice choice;
  std::unique_ptr<detail::BatchBackend> backend;
};

BeamScorer::BeamScorer(const Options& options) : state_(std::make_unique<State>(options)) {}
BeamScorer::BeamScorer(BeamScorer&& other) noexcept = default;
BeamScorer& BeamScorer::operator=(BeamScorer&& other) noexcept = default;
BeamScorer::~BeamScorer() = default;

Backend BeamScorer::backend() const { return state_->choice.backend(); }

bool BeamScorer::start_gpu() {
  if (state_->choice.options().backend != Backend::cuda) return state_->backend->start_gpu();
  detail::check_gpu_for_batches(state_->choice.options());
  return true;
}

std::vector<double> BeamScorer::score(const BeamBatch& batch, RunMethod method) {
  constexpr std::size_t kBeamsInSlice = 1 << 15;  // bounds the noise table
  constexpr std::size_t kRunsInSlice = 1 << 24;
  require(batch.run_counts.size() == batch.size(), "the batch has ", batch.size(), " widths, but ",
          batch.run_counts.size(), " run counts");
  std::size_t declared = 0;
  for (const std::uint32_t count : batch.run_counts) declared += count;
  require(declared == batch.runs.size(), "the batch has ", batch.runs.size(),
          " runs, but its counts add up to ", declared);

  std::vector<double> mi(batch.size());
  const CancelScope watch = state_->workers.watch();
  state_->choice.begin(double(batch.runs.size()));
  state_->workers.begin(double(batch.size()));
  const Run* runs = batch.runs.data();
  for (std::size_t first = 0; first < batch.size();) {
    detail::BatchSlice slice{runs, &batch.run_counts[first], &batch.widths[first], 0, 0, 0};
    for (;
         first + slice.beams < batch.size() && slice.beams < kBeamsInSlice && slice.run_count < kRunsInSlice;
         ++slice.beams) {
      const std::uint32_t count = slice.run_counts[slice.beams];
      slice.longest_beam =
          std::max(slice.longest_beam, checked_length(runs + slice.run_count, count, first + slice.beams));
      slice.run_count += count;
    }
    state_->backend->score(slice, method, &mi[first]);
    runs += slice.run_count;
    first += slice.beams;
  }
  state_->workers.finish();
  return mi;
}

void cast_beams(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                const std::function<void(const BeamBatch&)>& consume, const CastOptions& options) {
  const Model model =
      detail::resolve(options.model, detail::narrowest_width(map.resolution(), map.dimensions()));
  const detail::Scan scan(sensor, map, model);
  detail::validate(poses.data(), poses.size());
  detail::PreparedMap prepared(map);
  const detail::MapTables tables(model, prepared);
  detail::BeamRules rules = tables.rules(scan.beams());
  if (!options.stop_early) rules.opaque_depth = HUGE_VALF;
  detail::Workers workers(options.threads, {});
  detail::RunTracer tracer(prepared, workers);

  const std::size_t beams = scan.beams();
  const std::size_t total = poses.size() * beams;
  const std::size_t chunk = detail::RunTracer::beams_in(options.chunk_runs, scan);
  std::vector<detail::Frame> frames;
  BeamBatch batch;
  for (std::size_t done = 0; done < total; done += chunk) {
    const std::size_t first = done % beams;
    const std::size_t end = first + std::min(chunk, total - done);
    frames.resize(detail::divide_up(end, beams));
    for (std::size_t i = 0; i < frames.size(); ++i) frames[i] = scan.frame(map, poses[done / beams + i]);
    tracer.trace(scan, rules, frames.data(), first, end);
    batch.runs.resize(tracer.run_count());
    batch.run_counts.resize(end - first);
    tracer.copy_to(batch.runs.data(), batch.run_counts.data(), nullptr);
    batch.widths.clear();
    for (std::size_t beam = first; beam < end; ++beam) {
      const Vector3 d = frames[beam / beams].rotation(scan.directions[beam % beams]);
      batch.widths.push_back(map.resolution() / (std::abs(d.x) + std::abs(d.y) + std::abs(d.z)));
    }
    consume(batch);
  }
}

}  // namespace fsmi
