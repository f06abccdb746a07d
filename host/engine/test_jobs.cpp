#include "engine/test_jobs.hpp"

#include <cmath>

#include "engine/choice/backend_choice.hpp"
#include "fsmi/device.hpp"
#include "fsmi/runs.hpp"
#include "map/boxes.hpp"
#include "model/check.hpp"
#include "queries/scorer.hpp"

namespace fsmi::detail {
namespace {

/// Evenly spread over [0, 1), for an irrational step.
double spread(int index, double step) { return std::fmod(0.5 + index * step, 1.0); }

float test_occupancy(const CellIndex& at, const Box& box, bool is_graded) {
  const int room = std::max(9, box.width / 5);
  const auto is_wall = [room](int across, int along) {
    return across % room == room - 1 && along % room > room / 3;
  };
  if (3 * at.x > 2 * box.width && 2 * at.y > box.height) return 0.5F;
  if (is_wall(at.x, at.y) || is_wall(at.y, at.x) || (box.depth > 1 && at.z == 0)) return 1;
  return is_graded && at.x < room && at.y < room ? float(1 + (7 * at.x + 13 * at.y + 5 * at.z) % 60) / 200
                                                 : 0;
}

}  // namespace

Map test_map(int dimensions, int side, double resolution, bool is_graded) {
  const Box box{0, 0, side, side * 3 / 4, 0, dimensions == 2 ? 1 : side / 4};
  std::vector<float> cells;
  for_each_cell(box, [&](const CellIndex& at) { cells.push_back(test_occupancy(at, box, is_graded)); });
  if (dimensions == 2) return Grid({box.width, box.height, resolution}, cells);
  return Octree::from_array({box.width, box.height, box.depth, resolution}, cells);
}

std::vector<Pose> test_poses(const Map& map, int count) {
  const Box box = map.bounds();
  const double side = map.resolution();
  std::vector<Pose> poses;
  poses.reserve(count);
  for (int i = 0; i < count; ++i) {
    const double tilt = map.dimensions() == 2 ? 0 : spread(i, 0.414214) - 0.5;
    poses.push_back({spread(i, 0.819173) * box.width * side * 2 / 3, spread(i, 0.671044) * box.height * side,
                     spread(i, 0.549700) * box.depth * side, tilt / 2, tilt, 2 * kPi * spread(i, 0.618034)});
  }
  return poses;
}

std::vector<TestJob> map_test_jobs(int dimensions, double resolution) {
  const int side = dimensions == 2 ? 40 : 24;
  const Map map = test_map(dimensions, side, resolution);
  const Sensor sensor{dimensions == 2 ? 8 : 4, 2 * kPi, 34 * resolution, 2, 1};
  std::vector<Pose> poses = test_poses(map, 24);
  // Beams from outside the map, and through the corners of cells, take the 64-bit kernels.
  poses.push_back({-3.3 * resolution, 5.2 * resolution, 2.1 * resolution});
  poses.push_back({20.5 * resolution, 12.5 * resolution, 2.5 * resolution, 0, 0, kPi / 4});

  const std::string prefix = dimensions == 2 ? "2D " : "3D ";
  const auto scores = [=](Overlap overlap) {
    return [=](const Options& options) { return Engine(map, options).score(poses, sensor, overlap).mi; };
  };
  const auto heatmap = [=](Method method, const Map& on) {
    return [=](const Options& options) {
      const Box window = dimensions == 2 ? Box{4, 3, 30, 16} : Box{6, 5, 12, 6, 1, 3};
      const std::vector<float> values =
          Engine(on, options).heatmap(sensor, {method, 0.3, Overlap::sum, window}).values;
      return std::vector<double>(values.begin(), values.end());
    };
  };
  const auto by_runs = [=](Options options) {
    options.route = Route::runs;
    return scores(Overlap::sum)(options);
  };
  return {{prefix + "poses", scores(Overlap::sum)},
          {prefix + "poses as runs", by_runs},
          {prefix + "poses with each cell once", scores(Overlap::once)},
          {prefix + "sweep", heatmap(Method::sweep, map)},
          {prefix + "sweep of three states",
           heatmap(Method::sweep, test_map(dimensions, side, resolution, false))},
          {prefix + "cast", heatmap(Method::cast, map)}};
}

std::vector<TestJob> planner_test_jobs(int dimensions, double resolution) {
  const Map map = test_map(dimensions, dimensions == 2 ? 40 : 24, resolution);
  Sensor sensor{4, kPi / 2, 34 * resolution, 2, 1};
  sensor.mount.x = 1.3 * resolution;
  const Box window = dimensions == 2 ? Box{4, 3, 12, 5} : Box{6, 5, 6, 3, 1, 2};
  std::vector<Pose> poses = test_poses(map, 12);
  std::vector<float> numbers;  // of those, as a GPU has them
  for (Pose& pose : poses) {
    for (double* number : dimensions == 2
                              ? std::vector{&pose.x, &pose.y, &pose.yaw}
                              : std::vector{&pose.x, &pose.y, &pose.z, &pose.roll, &pose.pitch, &pose.yaw})
      *number = numbers.emplace_back(float(*number));
  }
  const auto weighted = [=](const Options& options) {
    Engine engine(map, options);
    std::vector<float> weights(map.bounds().size());
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = float(2 * spread(int(i), 0.618034));
    engine.set_weights(std::move(weights));
    return engine;
  };
  const auto doubles = [](const std::vector<float>& values) {
    return std::vector<double>(values.begin(), values.end());
  };
  const auto download = [=](Engine& engine, const float* values, std::size_t count) {
    std::vector<float> copy(count);
    scorer_of(engine).device().download(copy.data(), values, count * sizeof(float));
    return doubles(copy);
  };
  const auto in_place = [=](Engine& engine, const auto& sensor_or_field) {
    DeviceBackend& device = scorer_of(engine).device();
    const std::shared_ptr<void> memory = device.allocate((numbers.size() + poses.size()) * sizeof(float));
    auto* first = static_cast<float*>(memory.get());
    device.upload(first, numbers.data(), numbers.size() * sizeof(float));
    score_on_device(engine, first, poses.size(), sensor_or_field, first + numbers.size());
    return download(engine, first + numbers.size(), poses.size());
  };
  const auto heatmap = [=](Method method) {
    return [=](const Options& options) {
      Engine engine = weighted(options);
      const HeatmapOptions how{method, 0.3, Overlap::sum, window};
      if (options.backend != Backend::cuda) return doubles(engine.heatmap(sensor, how).values);
      return download(engine, heatmap_on_device(engine, sensor, how).view.values, window.size());
    };
  };
  const auto scores = [=](const Options& options) {
    Engine engine = weighted(options);
    return options.backend == Backend::cuda ? in_place(engine, sensor) : engine.score(poses, sensor).mi;
  };
  const auto headings = [=](const Options& options) {
    return doubles(
        Engine(map, options)
            .best_headings({3, kPi / 2, sensor.range, 1}, {Method::sweep, 0.3, Overlap::sum, window})
            .heatmap.values);
  };
  const auto field = [=](const Options& options) {
    Engine engine(map, options);
    const CellIndex cell = map.cell_at(*std::find_if(
        poses.begin(), poses.end(), [&](const Pose& pose) { return map.is_free(map.cell_at(pose)); }));
    const Box one{cell.x, cell.y, 1, 1};
    const Sensor on_axis{20, kPi / 2, sensor.range};
    return options.backend == Backend::cuda ? in_place(engine, field_on_device(engine, on_axis, one))
                                            : engine.field(on_axis, one)(poses);
  };
  const std::string prefix = dimensions == 2 ? "2D " : "3D ";
  std::vector<TestJob> jobs{{prefix + "weighted poses in device memory", scores},
                            {prefix + "weighted sweep in device memory", heatmap(Method::sweep)},
                            {prefix + "weighted cast in device memory", heatmap(Method::cast)},
                            {prefix + "best headings", headings}};
  if (dimensions == 2) jobs.push_back({"a field in device memory", field, 1e-3});  // whose sums have 16 bits
  return jobs;
}

TestJob batch_test_job(double width) {
  BeamBatch batch;
  for (std::uint32_t i = 0; i < 40; ++i)
    batch.add({{0, i}, {float(spread(int(i), 0.618034)) / 8, 1 + 3 * i}, {i % 2 == 0 ? 1 : 0.5F, 9}}, width);
  return {"beams of runs", [batch](const Options& options) { return BeamScorer(options).score(batch); },
          1e-7};
}

double worst_error(const std::vector<double>& values, const std::vector<double>& expected, double floor) {
  double worst = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double error = std::abs(values.at(i) - expected[i]) / (1e-4 * expected[i] + floor);
    worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
  }
  return worst;
}

namespace {

template <class MakeJobs>
void check_once(const std::string& kind, Options options, const MakeJobs& make_jobs) {
  const auto& [algorithm, sigma, truncation, delta_occ, no_return] = options.model;
  const std::string key = text(kind, ' ', options.device, ' ', int(algorithm), ' ', sigma, ' ', truncation,
                               ' ', delta_occ, ' ', int(no_return));
  CudaAccount& account = CudaAccount::of_process();
  if (const std::lock_guard lock(account.mutex); account.checked.count(key) != 0) return;
  options.progress = {};
  options.route = Route::automatic;
  for (const TestJob& job : make_jobs()) {
    options.backend = Backend::cpu;
    const std::vector<double> expected = job.values(options);
    options.backend = Backend::cuda;
    const double error = worst_error(job.values(options), expected, job.floor);
    // Each may be off by the tolerance, and in opposite directions.
    if (error > 2)
      throw DeviceError(text("CUDA: the GPU disagrees with the CPU on a check of ", job.name, ", by ", error,
                             " times the tolerance; see `fsmi selftest`"));
  }
  const std::lock_guard lock(account.mutex);
  account.checked.insert(key);
}

}  // namespace

void check_gpu(const Map& map, const Options& options) {
  check_once(text(map.dimensions(), "D ", map.resolution()), options,
             [&] { return map_test_jobs(map.dimensions(), map.resolution()); });
}

void check_gpu_for_batches(const Options& options) {
  // Cells twice as wide as the noise are within every limit.
  const double width = options.model.sigma > 0 ? 2 * options.model.sigma : 0.1;
  check_once("batches", options, [&] { return std::vector{batch_test_job(width)}; });
}

}  // namespace fsmi::detail
