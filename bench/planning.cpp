// Paths, headings, goals and live updates, each on a warm engine.
#include <array>
#include <memory>

#include "jobs.hpp"

namespace bench {
namespace {

/// 1,000 straight paths of 5 m from free cells, against scoring their poses one by one.
Jobs paths(const fsmi::Map& map) {
  const fsmi::Sensor sensor{50, fsmi::radians(230), 3, 1};
  std::vector<fsmi::Path> all;
  std::vector<fsmi::Pose> poses;
  for (const fsmi::Pose& start : scattered_poses(map, 1000)) {
    all.push_back(
        {start,
         {start.x + 5 * std::cos(start.yaw), start.y + 5 * std::sin(start.yaw), start.z, 0, 0, start.yaw}});
    for (const fsmi::Pose& pose : fsmi::sample_path(all.back())) poses.push_back(pose);
  }
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const double beams = double(poses.size()) * sensor.beams;
  return {[=] {
            engine->score_paths(all, sensor);
            return Done{beams};
          },
          [=] {
            engine->score(poses, sensor);
            return Done{beams};
          }};
}

/// Against a plain heat map with so many beams all round.
Jobs headings(const fsmi::Map& map, const fsmi::Sensor& sensor, int beams) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  return {[=] { return Done{double(engine->best_headings(sensor).yaw.size()) * beams}; },
          [=] { return Done{double(engine->heatmap(lidar(beams)).values.size()) * beams}; }};
}

/// A 5 m patch at the map's centre changes. Both jobs count the whole map's beams.
Jobs refresh(const fsmi::Map& map) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto heatmap = std::make_shared<fsmi::Heatmap>(engine->heatmap(lidar()));
  const double beams = double(heatmap->values.size()) * kBeams;
  const fsmi::Box patch{heatmap->width / 2 - 50, heatmap->height / 2 - 50, 100, 100};
  return {[=] {
            engine->refresh(*heatmap, engine->update(patch, std::vector<float>(patch.size(), 0)));
            return Done{beams};
          },
          [=] {
            engine->heatmap(lidar(), {}, *heatmap);
            return Done{beams};
          }};
}

/// One goal, against one heat map with the same sensor. Both jobs count the heat map's beams.
Jobs goal(const fsmi::Map& map, const fsmi::Sensor& sensor) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto heatmap = std::make_shared<fsmi::Heatmap>(engine->heatmap(sensor));
  const fsmi::Pose robot = fsmi::Reachable(map).filter(scattered_poses(map, 100)).at(0);
  const double beams = double(heatmap->values.size()) * sensor.beams;
  return {[=] {
            if (engine->goals(robot, sensor).done()) throw std::runtime_error("there is no goal");
            return Done{beams};
          },
          [=] {
            engine->heatmap(sensor, {}, *heatmap);
            return Done{beams};
          }};
}

/// A map, and the same before one scan at a pose, in which the unknown reaches to within 3 m of that.
std::array<fsmi::Map, 2> around_a_scan(const fsmi::Map& after, const fsmi::Pose& robot) {
  fsmi::Map before = after;
  const int cells = int(5 / after.resolution());
  const fsmi::CellIndex own = after.cell_at(robot);
  const fsmi::Box bounds = after.bounds();
  std::vector<fsmi::Leaf> leaves;
  for (int z = bounds.z; z < bounds.z + bounds.depth; ++z)
    for (int y = std::max(bounds.y, own.y - cells); y < std::min(bounds.y + bounds.height, own.y + cells);
         ++y)
      for (int x = std::max(bounds.x, own.x - cells); x < std::min(bounds.x + bounds.width, own.x + cells);
           ++x)
        if (std::hypot(x - own.x, y - own.y) > 0.6 * cells) leaves.push_back({{x, y, z}, 0, NAN});
  if (after.dimensions() == 3) before.octree().set(leaves);
  for (std::size_t i = 0; i < leaves.size() && after.dimensions() == 2; ++i)
    before.grid().set({leaves[i].corner.x, leaves[i].corner.y, 1, 1}, std::vector{NAN});
  return {before, after};
}

fsmi::Pose robot_in(const fsmi::Map& map) {
  return fsmi::Reachable(map, {}, fsmi::GoalOptions{1, 0.4}).filter(scattered_poses(map, 1000)).at(0);
}

Job first_goal(const fsmi::Map& map) {
  return [engine = std::make_shared<fsmi::Engine>(map, cpu_options()), robot = robot_in(map)] {
    if (engine->goals(robot, lidar()).done()) throw std::runtime_error("there is no goal");
    return Done{1};
  };
}

/// `follow` and `step` after a scan, with a new goal each time, against a first goal.
Jobs step(const fsmi::Map& map) {
  const fsmi::Pose robot = robot_in(map);
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto explorer = std::make_shared<fsmi::Explorer>(lidar());
  explorer->step(*engine, robot, 0);
  return {[=, maps = around_a_scan(map, robot), steps = std::make_shared<int>()] {
            engine->follow(maps[(*steps)++ % 2]);
            explorer->restart();
            explorer->step(*engine, robot, *steps);
            return Done{1};
          },
          first_goal(map)};
}

/// `follow` with a live heat map after a scan, against the whole heat map.
Jobs follow(const fsmi::Map& map) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto heatmap = std::make_shared<fsmi::Heatmap>(engine->heatmap(lidar()));
  return {[=, maps = around_a_scan(map, robot_in(map)), steps = std::make_shared<int>()] {
            engine->follow(maps[(*steps)++ % 2], *heatmap);
            return Done{1};
          },
          [=] {
            engine->heatmap(lidar(), {}, *heatmap);
            return Done{1};
          }};
}

}  // namespace

void add_planning_benchmarks() {
  for (const std::string name : {"building31", "graded", "geb079"})
    compare("paths/" + name, "scoring the poses", time_at_most(4), [=] { return paths(map_named(name)); });
  for (const std::string name : {"building31", "graded"}) {
    const auto add = [&](const std::string& kind, const fsmi::Sensor& sensor, int beams) {
      compare(("headings/" + kind).append(name), "a plain heat map", time_at_most(2),
              [=] { return headings(map_named(name), sensor, beams); });
    };
    fsmi::Sensor fan{kBeams / 4 + 1, fsmi::radians(90)};
    add("", fan, kBeams);
    fan.mount.x = 0.1;
    add("offset/", fan, kBeams);
    add("d435/", fsmi::Sensor::d435(), fsmi::Sensor().beams);
  }
  for (const fsmi::Sensor& sensor : {lidar(360), lidar(), fsmi::Sensor{46, fsmi::radians(90)}})
    compare("goal/building31/" + std::to_string(sensor.beams) + "_beams", "a heat map", time_at_most(1),
            [=] { return goal(map_named("building31"), sensor); });
  compare("step/floor_1732", "a first goal", {}, [] { return step(generated_floor(1732, false)); });
  compare("follow/floor_1732", "the whole", {}, [] { return follow(generated_floor(1732, false)); });
  compare("step/geb079", "a first goal", {}, [] { return step(map_named("geb079")); });
  compare("goal/floor_4000", "a tenth of the area", time_at_most(13), [] {
    return Jobs{first_goal(generated_floor(4000, false)), first_goal(generated_floor(1265, false))};
  });
  compare("refresh/warehouse", "the whole", at_least(20), [] { return refresh(map_named("warehouse")); });
  compare("refresh/graded_4000", "the whole", at_least(20),
          [] { return refresh(generated_floor(4000, true)); });
}

}  // namespace bench
