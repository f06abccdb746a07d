// The robots, worlds and starts that explore_buildings tries.
#pragma once

#include <memory>

#include "robot.hpp"

struct Run {
  std::string robot, world;
  int number;  ///< of the start
  std::function<std::unique_ptr<Robot>()> make;
  double map_period = 0;    ///< as NearestFrontier takes it
  bool is_reported = true;  ///< whether fsmi's explorer hears from the navigator
};

constexpr const char* kRobots[] = {"lidar", "slam", "gmapping", "camera", "drone_camera", "drone_lidar"};

/// So many starts for each robot in each world that suits it: the finished `maps`, and `generated` worlds of
/// each kind from that seed on.
std::vector<Run> plan_runs(int starts, int generated, int seed, const std::vector<std::string>& maps);
