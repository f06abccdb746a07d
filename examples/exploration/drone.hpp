#pragma once

#include <octomap/OcTree.h>

#include "robot.hpp"
#include "volume.hpp"

/// It maps with OctoMap, and flies each route as it is given, whatever is in the way. With a camera it turns
/// to face the way that it flies.
class Drone : public Robot {
 public:
  static constexpr double kRadius = 0.3;

  /// `noise` is that of a reading, in metres.
  Drone(Volume volume, const fsmi::Pose& start, const fsmi::Sensor& sensor, double noise);

  const octomap::OcTree& tree() const { return tree_; }

  void go_to(const fsmi::Goal& goal, bool is_new) override;
  Report tick() override;
  WayToNearest ways(const fsmi::Map& map) const override;

 private:
  bool update(fsmi::Engine& engine, double seconds) override;
  void scan();
  Report fly();

  Volume volume_;
  std::vector<fsmi::Vector3> beams_;
  double noise_;
  std::mt19937 random_;
  octomap::OcTree tree_;
  int ticks_ = 0;
  std::optional<double> last_yaw_;  ///< the goal's, until that has been reached
  fsmi::Path route_;                ///< what is left of it, the end first
};
