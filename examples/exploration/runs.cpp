#include "runs.hpp"

#include "drone.hpp"
#include "ground_robot.hpp"

namespace {

std::vector<fsmi::Pose> starts_in(const fsmi::Map& truth, double room, int count, const std::string& name) {
  const std::vector<fsmi::Pose> roomy = fsmi::Reachable(truth, {}, room).filter(fsmi::free_poses(truth, 2));
  if (roomy.empty()) throw std::runtime_error(name + " has no room for a robot to start in");
  std::mt19937 random(2);
  std::vector<fsmi::Pose> starts(count);
  for (fsmi::Pose& start : starts) {
    start = roomy[random() % roomy.size()];
    start.yaw = 0.01 * double(random() % 628);
  }
  return starts;
}

// Every other start has range noise, a longer lidar for slam_toolbox, and a camera with a blind zone.
void add_ground_runs(const std::string& name, const World& world, int count, std::vector<Run>& runs) {
  // Both SLAM mappers drop the beams that hit nothing, so with a short lidar they cannot map the middle of a
  // hall.
  const bool is_open = fsmi::Reachable(world.truth(), {}, 2.8).cell_count() > 0;
  int number = 0;
  for (const fsmi::Pose& start : starts_in(world.truth(), 0.4, count, name)) {
    const bool is_odd = number % 2 == 1;
    const auto add = [&](const char* robot, const GroundRobot::Kind& kind, double noise) {
      const auto make = [=] {
        World own = world;
        own.set_noise(noise);
        return std::make_unique<GroundRobot>(std::move(own), start, kind);
      };
      runs.push_back({robot, name, number, make, kind.slam ? SlamMapper::kPeriod : 0});
    };
    add("lidar", {{360, 2 * fsmi::kPi, 6}}, is_odd ? 0.03 : 0);
    const fsmi::Sensor lidar{360, 2 * fsmi::kPi, is_odd || is_open ? 12 : 3.5};
    add("slam", {lidar, 0.4, SlamMapper::kSlamToolbox, 0, 0.03}, 0.01);
    add("gmapping", {lidar, 0.22, SlamMapper::kGmapping, 0, 0.03}, 0.01);
    SlamMapper::Habits mistaken = SlamMapper::kSlamToolbox;
    mistaken.false_loop_at = 60;
    add("false_loop", {lidar, 0.4, mistaken, 0, 0.03}, 0.01);
    add("camera", {{120, fsmi::radians(87), 4}, 1, {}, is_odd ? 1.2 : 0}, is_odd ? 0.03 : 0);
    ++number;
  }
}

void add_flights(const std::string& name, const Volume& volume, int count, std::vector<Run>& runs) {
  int number = 0;
  for (const fsmi::Pose& start : starts_in(volume.truth(), 2 * Drone::kRadius, count, name)) {
    const auto add = [&](const char* robot, const fsmi::Sensor& sensor) {
      const auto make = [=] {
        return std::make_unique<Drone>(volume, start, sensor, number % 2 == 1 ? 0.01 : 0);
      };
      runs.push_back({robot, name, number, make, 0});
    };
    add("drone_camera", fsmi::Sensor::pinhole(40, 30, fsmi::radians(87), fsmi::radians(58), 4));
    add("drone_lidar", {150, 2 * fsmi::kPi, 6, 16, fsmi::radians(30)});
    ++number;
  }
}

}  // namespace

std::vector<Run> plan_runs(int starts, int generated, int seed, const std::vector<std::string>& maps) {
  std::vector<Run> runs;
  for (std::size_t i = 0; i < maps.size(); ++i) {
    const std::string file = maps[i].substr(maps[i].find_last_of('/') + 1);
    const std::string name =
        std::to_string(i) + "_" + file.substr(0, file.find_last_of('.'));  // since many are called `map`
    const fsmi::Map map = fsmi::load_map(maps[i]);
    map.dimensions() == 2 ? add_ground_runs(name, World(map.grid()), starts, runs)
                          : add_flights(name, Volume(map), starts, runs);
  }
  constexpr fsmi::Vector3 kFloors[] = {
      {18, 12, 0.1}, {24, 14, 0.05}, {36, 23, 0.1}, {28, 28, 0.1}};  // z is the resolution
  for (int i = seed; i < seed + generated; ++i) {
    const auto [width, height, side] = kFloors[i % std::size(kFloors)];
    const std::string number = std::to_string(i);
    for (const auto& [name, plan] : {std::pair{"rooms", World::Plan::rooms},
                                     {"corridors", World::Plan::corridors},
                                     {"glass", World::Plan::glazed},
                                     {"doorways", World::Plan::doorways}})
      add_ground_runs(name + number, World(width, height, side, 100 + i, plan), starts, runs);
    // A house of two small storeys, or one large floor.
    std::vector<World> storeys{{12, 9, 0.2, 200U + i}, {12, 9, 0.2, 300U + i}};
    if (i % 2 == 1)
      storeys = {{24, 14, 0.2, 200U + i, i % 4 == 1 ? World::Plan::rooms : World::Plan::corridors}};
    add_flights("storeys" + number, Volume(storeys), starts, runs);
  }
  int count = 0;
  for (Run& run : runs) run.is_reported = run.robot == std::string("false_loop") || ++count % 5 != 0;
  return runs;
}
