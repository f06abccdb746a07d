#include <algorithm>
#include <cstring>
#include <numeric>

#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "engine/state.hpp"
#include "map/boxes.hpp"
#include "model/validate.hpp"
#include "reference/backend.hpp"

namespace fsmi {
namespace {

bool same(const Sensor& a, const Sensor& b) {
  const auto fields = [](const Sensor& s) {
    return std::tie(s.beams, s.fov, s.range, s.rings, s.vfov, s.subset, s.seed, s.mount.x, s.mount.y,
                    s.mount.z, s.mount.roll, s.mount.pitch, s.mount.yaw);
  };
  return fields(a) == fields(b) && std::equal(a.directions.begin(), a.directions.end(), b.directions.begin(),
                                              b.directions.end(), [](const Vector3& u, const Vector3& v) {
                                                return u.x == v.x && u.y == v.y && u.z == v.z;
                                              });
}

}  // namespace

Engine::State::State(Map source, const Options& options)
    : map(std::move(source)),
      model(detail::resolve(options.model, detail::narrowest_width(map.resolution(), map.dimensions()))),
      workers(options.threads, options.progress) {
  Options resolved = options;
  resolved.model = model;
  choice = detail::choose_backend(options, [&](Backend kind) {
    if (kind == Backend::reference) {
      backend = detail::make_reference_backend(map, model, workers);
    } else if (kind == Backend::cuda) {
      backend = detail::make_cuda_backend(map, resolved, workers);
    } else {
      backend = detail::make_cpu_backend(map, model, workers);
    }
  });
}

const detail::Scan& Engine::State::scan_for(const Sensor& sensor) {
  if (!last_scan || !same(sensor, last_sensor)) {
    last_scan.reset();
    last_sensor = sensor;
    last_scan.emplace(sensor, map, model);
  }
  backend->used_host = false;
  return *last_scan;
}

void Engine::State::score_frames(const detail::Scan& scan, Overlap overlap, double* mi) {
  if (overlap == Overlap::sum) return backend->score(scan, frames.data(), frames.size(), mi);
  starts.resize(frames.size() + 1);
  std::iota(starts.begin(), starts.end(), 0);
  backend->score_once(scan, frames.data(), starts.data(), frames.size(), mi);
}

Box Engine::State::updated(const Box& changed) {
  if (content) content = detail::hull(*content, changed);
  backend->updated(changed);
  return changed;
}

Engine::Engine(Map map, const Options& options) : state_(std::make_unique<State>(std::move(map), options)) {}
Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

const Map& Engine::map() const { return state_->map; }

Backend Engine::backend() const { return state_->choice.backend; }

const std::string& Engine::fallback_reason() const { return state_->choice.fallback_reason; }

double Engine::kernel_seconds() const { return state_->backend->kernel_seconds(); }

void Engine::score(const Pose* poses, std::size_t count, const Sensor& sensor, double* mi, Overlap overlap) {
  State& state = *state_;
  const detail::Scan& scan = state.scan_for(sensor);
  detail::validate(poses, count);
  state.workers.begin(double(count) * double(scan.beams()));
  state.in_chunks(
      scan, count, [&](std::size_t i) { return poses[i]; },
      [&](std::size_t first, std::size_t /*size*/) { state.score_frames(scan, overlap, mi + first); });
  state.workers.finish();
}

Scores Engine::score(const std::vector<Pose>& poses, const Sensor& sensor, Overlap overlap) {
  Scores scores{std::vector<double>(poses.size()), backend()};
  score(poses.data(), poses.size(), sensor, scores.mi.data(), overlap);
  scores.backend = state_->used_backend();
  return scores;
}

std::vector<ScoredPose> Engine::best(const std::vector<Pose>& poses, std::size_t k, const Sensor& sensor) {
  State& state = *state_;
  const detail::Scan& scan = state.scan_for(sensor);
  detail::validate(poses.data(), poses.size());
  state.workers.begin(double(poses.size()) * double(scan.beams()));
  std::vector<detail::Ranked> ranking;
  state.in_chunks(
      scan, k == 0 ? 0 : poses.size(), [&](std::size_t i) { return poses[i]; },
      [&](std::size_t first, std::size_t size) {
        for (const auto& [mi, index] : state.backend->best(scan, state.frames.data(), size, k))
          ranking.emplace_back(mi, first + index);
      });
  detail::keep_best(ranking, k);
  state.workers.finish();
  std::vector<ScoredPose> best;
  best.reserve(ranking.size());
  for (const auto& [mi, index] : ranking) best.push_back({index, poses[index], mi});
  return best;
}

Box Engine::update(const Box& region, std::vector<float> occupancy) {
  state_->map.grid().set(region, std::move(occupancy));
  return state_->updated(region);
}

Box Engine::update(const Box& region, const std::vector<std::int8_t>& values) {
  state_->map.grid().set(region, values);
  return state_->updated(region);
}

Box Engine::update(const std::vector<Leaf>& leaves) {
  return state_->updated(state_->map.octree().set(leaves));
}

Heatmap heatmap(const Map& map, const Sensor& sensor, const Options& options) {
  return Engine(map, options).heatmap(sensor);
}

Scores score(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor, const Options& options) {
  return Engine(map, options).score(poses, sensor);
}

}  // namespace fsmi
