// Puts the engine's parts together. Each owns its state, and knows only the parts declared before it.
#include "engine/heatmaps/layout.hpp"
#include "engine/heatmaps/maker.hpp"
#include "engine/heatmaps/refresh.hpp"
#include "engine/scan_cache.hpp"
#include "engine/test_jobs.hpp"
#include "map/changes.hpp"
#include "model/validate.hpp"
#include "queries/scorer.hpp"

namespace fsmi {
namespace detail {

/// All that depends on the map's size, place and resolution.
struct Parts {
  Parts(const Map& map, const Weights& weights, const Options& options, BackendChoice& choice)
      : model(resolve(options.model, narrowest_width(map.resolution(), map.dimensions()))),
        dispatch(map, weights, model, options, choice),
        poses(map, dispatch),
        heatmaps(map, model, dispatch, poses) {}

  Model model;  ///< resolved for the map
  ScanCache scans;
  Dispatch dispatch;
  PoseScorer poses;
  HeatmapMaker heatmaps;
};

}  // namespace detail

struct Engine::State final : detail::Scorer {
 public:
  State(Map map, const Options& options)
      : map_(std::move(map)),
        options_(options),
        choice_(options),
        parts_(std::make_unique<detail::Parts>(map_, weights_, options, choice_)) {}

  const Map& map() const override { return map_; }
  const Options& options() const { return options_; }
  detail::Workers& workers() override { return parts_->dispatch.workers(); }
  std::size_t beams_of(const Sensor& sensor) override { return scan_of(sensor).beams(); }
  void begin(double beams) override { parts_->dispatch.begin(beams); }
  Backend finish() override { return parts_->dispatch.finish(); }

  void score(const Sensor& sensor, const Pose* poses, std::size_t count, Overlap overlap,
             double* mi) override {
    parts_->poses.score(scan_of(sensor), poses, count, overlap, mi);
  }
  bool bound_once(const Sensor& sensor, const Pose* poses, std::size_t count, double* mi) override {
    return parts_->poses.bound_once(scan_of(sensor), poses, count, mi);
  }
  void score_groups(const Sensor& sensor, const Pose* poses, const std::size_t* starts, std::size_t groups,
                    Overlap overlap, const std::vector<Pose>& taken, double* mi) override {
    parts_->poses.score_groups(scan_of(sensor), poses, starts, groups, overlap, taken, mi);
  }
  void shares(const Sensor& sensor, const Pose& pose, std::vector<CellShare>& shares) override {
    const detail::Scan& scan = scan_of(sensor);
    parts_->dispatch.backend().shares(scan, scan.frame(map_, pose), shares);
  }
  void heatmap_planes(const detail::PlaneJob& job) override { parts_->heatmaps.compute_planes(job); }
  Box varying_part(const Sensor& sensor, const Box& window) override {
    return parts_->heatmaps.varying_part(scan_of(sensor), window);
  }

  detail::Weights& weights() { return weights_; }
  const detail::BackendChoice& choice() const { return choice_; }
  const detail::Scan& scan_of(const Sensor& sensor) { return parts_->scans.get(sensor, map_, parts_->model); }

  /// Checks the input of a call on poses, and begins it.
  [[nodiscard]] CancelScope begin(const Sensor& sensor, const Pose* poses, std::size_t count) {
    const std::size_t beams = beams_of(sensor);
    detail::validate(poses, count);
    begin(double(count) * double(beams));
    return watch();
  }

  std::vector<detail::Ranked> best(const Sensor& sensor, const std::vector<Pose>& poses, std::size_t k) {
    return parts_->poses.best(scan_of(sensor), poses.data(), poses.size(), k);
  }

  Heatmap blank_heatmap(const Sensor& sensor, const HeatmapOptions& options) {
    Heatmap result;
    const detail::Scan& scan = lay_out(sensor, options, result);
    result.values.resize(detail::all_samples(result).size());
    result.options.method = parts_->heatmaps.choose_method(scan, result);
    result.backend = choice_.backend();
    return result;
  }
  void heatmap(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result,
               const std::uint8_t* only = nullptr) {
    const CancelScope watching = watch();
    const detail::Scan& scan = lay_out(sensor, options, result);
    parts_->heatmaps.compute(scan, result, scale_for(sensor, scan), only);
  }

  detail::DeviceBackend& device() override { return parts_->dispatch.backend().device(); }
  void score_on_device(const Sensor& sensor, const detail::DevicePoses& poses) override {
    device().score_in_place(scan_of(sensor), poses);
  }
  std::shared_ptr<void> heatmap_on_device(const Sensor& sensor, const HeatmapOptions& options,
                                          Heatmap& layout) override {
    const CancelScope watching = watch();
    const detail::Scan& scan = lay_out(sensor, options, layout);
    return parts_->heatmaps.compute_on_device(scan, layout, scale_for(sensor, scan));
  }

  void refresh(Heatmap& stale, const Box& changed) {
    const detail::Scan& scan = scan_of(stale.sensor);
    const Box samples = detail::stale_samples(stale, changed, scan, map_.resolution());
    if (samples.empty()) return;
    const HeatmapOptions options = detail::options_for(stale, samples);
    const std::vector<std::uint8_t> in_sight = [&] {
      const CancelScope watching = watch();
      return detail::samples_in_sight(map_, parts_->model, scan, options, changed);
    }();
    Heatmap part;
    heatmap(stale.sensor, options, part, in_sight.empty() ? nullptr : in_sight.data());
    detail::paste(part, samples, in_sight, stale);
  }

  /// change(map) returns a box around what it has changed.
  template <class Change>
  Box update(Change change) {
    const Box changed = change(map_);
    updated(changed);
    return changed;
  }

  /// Takes the next map and calls then(). `changed` is around the cells that differ, if the two can be
  /// compared. If anything throws, the last map is put back.
  template <class Then>
  void follow(Map next, const std::optional<Box>& changed, const Then& then) {
    // An equal octree has other arrays, which a GPU would have to be sent.
    if (changed && changed->empty() && detail::is_same_octree(map_, next)) return then();
    const bool keeps_parts = changed && detail::are_equal(map_.bounds(), next.bounds());
    detail::Weights weights = weights_.laid_over(next);
    const auto swap_maps = [&] {
      std::swap(map_, next);
      std::swap(weights_, weights);
      if (!keeps_parts) return;
      parts_->dispatch.backend().replaced();
      updated(*changed);
    };
    std::unique_ptr<detail::Parts> old;
    swap_maps();
    try {
      if (!keeps_parts)
        old = std::exchange(parts_, std::make_unique<detail::Parts>(map_, weights_, options_, choice_));
      then();
    } catch (...) {
      if (old) parts_ = std::move(old);
      swap_maps();
      throw;
    }
    if (old) earlier_kernel_seconds_ += old->dispatch.backend().kernel_seconds();
  }

  bool start_gpu() {
    if (options_.backend != Backend::cuda) return parts_->dispatch.backend().start_gpu();
    detail::check_gpu(map_, options_);
    return true;
  }

  double kernel_seconds() const {
    return earlier_kernel_seconds_ + parts_->dispatch.backend().kernel_seconds();
  }

 private:
  /// Makes up for the beams that a sample leaves out.
  float scale_for(const Sensor& sensor, const detail::Scan& used) {
    return float(double(beams_of(sensor)) / double(used.beams()));
  }

  /// Returns the beams that the heat map has.
  const detail::Scan& lay_out(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result) {
    const detail::Scan& whole = scan_of(sensor);
    detail::lay_out(map_, sensor, options, result);
    if (result.options.max_beams == 0) return whole;
    sample_.emplace(detail::sample_of_beams(sensor, map_.dimensions(), result.options.max_beams),
                    whole.offset, map_, parts_->model);
    result.options.max_beams = int(sample_->beams());
    return *sample_;
  }

  void updated(const Box& changed) noexcept {
    if (changed.empty()) return;
    parts_->heatmaps.updated(changed);
    parts_->dispatch.updated(changed);
  }

  Map map_;
  detail::Weights weights_;
  Options options_;
  detail::BackendChoice choice_;
  std::unique_ptr<detail::Parts> parts_;
  std::optional<detail::Scan> sample_;
  double earlier_kernel_seconds_ = 0;  ///< of the parts before these
};

Engine::Engine(Map map, const Options& options) : state_(std::make_unique<State>(std::move(map), options)) {}
Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

detail::Scorer& Engine::scorer() { return *state_; }

const Map& Engine::map() const { return state_->map(); }

const Options& Engine::options() const { return state_->options(); }

Backend Engine::backend() const { return state_->choice().backend(); }

const std::string& Engine::fallback_reason() const { return state_->choice().fallback_reason(); }

bool Engine::start_gpu() { return state_->start_gpu(); }

bool Engine::gpu_failed() const { return state_->choice().gpu_failed(); }

double Engine::kernel_seconds() const { return state_->kernel_seconds(); }

void Engine::score(const Pose* poses, std::size_t count, const Sensor& sensor, double* mi, Overlap overlap) {
  const CancelScope watch = state_->begin(sensor, poses, count);
  state_->score(sensor, poses, count, overlap, mi);
  state_->finish();
}

Scores Engine::score(const std::vector<Pose>& poses, const Sensor& sensor, Overlap overlap) {
  std::vector<double> mi(poses.size());
  const CancelScope watch = state_->begin(sensor, poses.data(), poses.size());
  state_->score(sensor, poses.data(), poses.size(), overlap, mi.data());
  return {std::move(mi), state_->finish()};
}

std::vector<ScoredPose> Engine::best(const std::vector<Pose>& poses, std::size_t k, const Sensor& sensor) {
  const CancelScope watch = state_->begin(sensor, poses.data(), poses.size());
  std::vector<ScoredPose> best;
  for (const auto& [mi, index] : state_->best(sensor, poses, k)) best.push_back({index, poses[index], mi});
  state_->finish();
  return best;
}

void Engine::heatmap(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result) {
  state_->heatmap(sensor, options, result);
}

Heatmap Engine::heatmap(const Sensor& sensor, const HeatmapOptions& options) {
  Heatmap result;
  heatmap(sensor, options, result);
  return result;
}

Heatmap Engine::blank_heatmap(const Sensor& sensor, const HeatmapOptions& options) {
  return state_->blank_heatmap(sensor, options);
}

void Engine::refresh(Heatmap& heatmap, const Box& changed) { state_->refresh(heatmap, changed); }

Box Engine::update(const Box& region, std::vector<float> occupancy) {
  return state_->update([&](Map& map) {
    if (map.dimensions() == 3) return map.octree().set(region, occupancy);
    map.grid().set(region, std::move(occupancy));
    return region;
  });
}

Box Engine::update(const Box& region, const std::vector<std::int8_t>& values) {
  return state_->update([&](Map& map) {
    if (map.dimensions() == 3) return map.octree().set(region, values);
    map.grid().set(region, values);
    return region;
  });
}

Box Engine::update(const std::vector<Leaf>& leaves) {
  return state_->update([&](Map& map) { return map.octree().set(leaves); });
}

void Engine::set_weights(std::vector<float> weights) {
  state_->weights() = state_->weights().with_array(map(), std::move(weights));
}

void Engine::set_region(std::vector<Vector3> corners) {
  state_->weights() = state_->weights().with_region(map(), std::move(corners));
}

detail::Scorer& detail::scorer_of(Engine& engine) { return engine.scorer(); }

detail::Weights& detail::weights_of(const Engine& engine) { return engine.state_->weights(); }

void Engine::follow(Map map) {
  std::optional<Box> changed;
  if (detail::are_comparable(this->map(), map) && detail::are_equal(this->map().bounds(), map.bounds()))
    changed = changed_cells(this->map(), map);
  state_->follow(std::move(map), changed, [] {});
}

void Engine::follow(Map map, Heatmap& heatmap) {
  const HeatmapOptions moved = detail::options_on(map, heatmap, this->map());
  // An octree that has grown still has its voxels where they were, and so may a window.
  std::optional<Box> changed;
  if (detail::are_comparable(this->map(), map) &&
      (moved.window || detail::are_equal(this->map().bounds(), map.bounds())))
    changed = changed_cells(this->map(), map);
  state_->follow(std::move(map), changed, [&] {
    if (changed) return refresh(heatmap, *changed);
    heatmap = this->heatmap(heatmap.sensor, moved);
  });
}

Heatmap heatmap(const Map& map, const Sensor& sensor, const Options& options) {
  return Engine(map, options).heatmap(sensor);
}

Scores score(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor, const Options& options) {
  return Engine(map, options).score(poses, sensor);
}

}  // namespace fsmi
