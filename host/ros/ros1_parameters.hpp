#pragma once

#include <ros/node_handle.h>

#include "executive.hpp"

namespace fsmi::ros1 {

constexpr const char* kGoalTopic = "move_base_simple/goal";

/// The node's private parameters. A bad one throws InvalidInput, which names it.
struct Parameters {
  explicit Parameters(const ros::NodeHandle& own);

  Sensor sensor;
  Levels levels;
  Options options;
  GoalOptions goals;
  ExplorerOptions policy;
  nodes::ExecutiveOptions executive;
  int viewpoints = 5;
  double spacing = kCandidateSpacing;
  double transform_timeout = 3;  ///< in seconds
  bool paused = false;
  std::string base_frame = "base_link";
  std::string action_name;  ///< empty for none
};

}  // namespace fsmi::ros1
