// Heat maps and scattered poses on grids.
#include <memory>

#include "baseline.hpp"
#include "jobs.hpp"

namespace bench {
namespace {

using fsmi::Method;

constexpr std::size_t kPoses = 5000;

Jobs heatmap_against_yardstick(const fsmi::Map& map, Method method) {
  constexpr int kStride = 7;
  return {heatmap_job(map, method, lidar(), 1, kStride),
          yardstick2d(map.grid(), cell_centres(map.grid(), kStride), kBeams, kRange)};
}

/// It counts the beams of free cells alone.
Jobs free_cells_against_yardstick(const fsmi::Map& map) {
  const double beams = double(fsmi::count_cells(map).free) * kBeams;
  const Job job = [=] {
    fsmi::Engine(map, cpu_options())
        .heatmap(lidar(), {Method::sweep, 0, fsmi::Overlap::sum, {}, 1, {}, true});
    return Done{beams};
  };
  return {job, yardstick2d(map.grid(), scattered_poses(map, 2000), kBeams, kRange)};
}

/// Each pose is scored by a call of its own.
Jobs one_pose(const fsmi::Map& map) {
  const std::vector<fsmi::Pose> poses = scattered_poses(map, 200);
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options(0));
  const Job job = [=, sensor = lidar()] {
    double mi = 0;
    for (const fsmi::Pose& pose : poses) engine->score(&pose, 1, sensor, &mi);
    return Done{double(poses.size()) * kBeams};
  };
  return {job, yardstick2d(map.grid(), poses, kBeams, kRange)};
}

Jobs large_map(const std::function<fsmi::Map()>& load, const std::string& small) {
  const double megabytes = peak_megabytes([&] { heatmap_job(load(), Method::sweep)(); });
  const Job job = [megabytes, sweep = unchecked(heatmap_job(load(), Method::sweep))] {
    Done done = sweep();
    done.figures["peak_MB"] = megabytes;
    return done;
  };
  return {job, heatmap_job(map_named(small), Method::sweep)};
}

/// Against the plain heat map. Both jobs count that one's beams, so their ratio is one of times.
Jobs with_options(const fsmi::Map& map, double offset, int stride, bool free_only) {
  const auto job = [=](const fsmi::Pose& mount, const fsmi::HeatmapOptions& options) {
    fsmi::Sensor sensor = lidar();
    sensor.mount = mount;
    return [=] {
      fsmi::Engine(map, cpu_options()).heatmap(sensor, options);
      return Done{double(map.bounds().size()) * kBeams};
    };
  };
  return {job({offset}, {Method::automatic, 0, fsmi::Overlap::sum, {}, stride, {}, free_only}), job({}, {})};
}

void add_for_map(const std::string& name) {
  compare("sweep/" + name, "yardstick", at_least(name == "graded" ? 200 : 625),
          [=] { return heatmap_against_yardstick(map_named(name), Method::sweep); });
  compare("cast/" + name, "yardstick", at_least(15),
          [=] { return heatmap_against_yardstick(map_named(name), Method::cast); });
  compare("offset/" + name, "a plain heat map", time_at_most(1.3),
          [=] { return with_options(map_named(name), 0.1, 1, false); });
  compare("offset_stride_2/" + name, "a plain heat map", time_at_most(1),
          [=] { return with_options(map_named(name), 0.1, 2, false); });
  compare("free_only/" + name, "a plain heat map", name == "graded" ? Target() : at_least(1.5),
          [=] { return with_options(map_named(name), 0, 1, true); });
  compare("score/" + name, "yardstick", at_least(name == "graded" ? 6 : 25), [=] {
    const fsmi::Map map = map_named(name);
    const std::vector<fsmi::Pose> poses = scattered_poses(map, kPoses);
    return Jobs{score_job(map, poses), yardstick2d(map.grid(), poses, kBeams, kRange)};
  });
  compare("one_pose/" + name, "yardstick", at_least(1), [=] { return one_pose(map_named(name)); });
  compare("sweep_30m/" + name, "10 m", time_at_most(1.25), [=] {
    const fsmi::Map map = map_named(name);
    return Jobs{unchecked(heatmap_job(map, Method::sweep, lidar(kBeams, 30))),
                heatmap_job(map, Method::sweep)};
  });
  for (const Method method : {Method::sweep, Method::cast}) {
    compare((method == Method::sweep ? "two_threads/sweep/" : "two_threads/cast/") + name, "one thread",
            at_least(1.8), [=] {
              const fsmi::Map map = map_named(name);
              return Jobs{heatmap_job(map, method, lidar(), 2), heatmap_job(map, method)};
            });
  }
  compare("two_threads/score/" + name, "one thread", at_least(1.7), [=] {
    const fsmi::Map map = map_named(name);
    const std::vector<fsmi::Pose> poses = scattered_poses(map, kPoses);
    return Jobs{score_job(map, poses, lidar(), 2), score_job(map, poses)};
  });
}

/// Ten times the work may take twelve times as long.
void add_scaling() {
  const Target linear = time_at_most(1.2);
  compare("tenfold/cells", "a tenth of them", linear, [] {
    return Jobs{unchecked(heatmap_job(generated_floor(2024, true), Method::sweep)),
                heatmap_job(map_named("graded"), Method::sweep)};
  });
  compare("tenfold/beams", "a tenth of them", linear, [] {
    const fsmi::Map map = map_named("graded");
    return Jobs{unchecked(heatmap_job(map, Method::sweep, lidar(10 * kBeams))),
                heatmap_job(map, Method::sweep)};
  });
  compare("tenfold/poses", "a tenth of them", linear, [] {
    const fsmi::Map map = map_named("graded");
    return Jobs{unchecked(score_job(map, scattered_poses(map, 10 * kPoses))),
                score_job(map, scattered_poses(map, kPoses))};
  });
}

}  // namespace

void add_grid_benchmarks() {
  add_for_map("building31");
  add_for_map("graded");
  for (const auto& [name, target] : {std::pair{"building31", 1200}, {"depot", 1500}, {"willow", 300}})
    compare(std::string("free_cells/") + name, "yardstick", at_least(target),
            [name = name] { return free_cells_against_yardstick(map_named(name)); });
  compare("sweep/warehouse", "building31", time_at_most(1.5),
          [] { return large_map([] { return map_named("warehouse"); }, "building31"); });
  // Unlike the warehouse, which is mostly padding, this one is explored throughout.
  compare("sweep/graded_4000", "graded", time_at_most(1.5),
          [] { return large_map([] { return generated_floor(4000, true); }, "graded"); });
  add_scaling();
}

}  // namespace bench
