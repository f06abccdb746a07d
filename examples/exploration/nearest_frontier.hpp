#pragma once

#include "robot.hpp"

/// The classic explorer, with the calls of fsmi::Explorer. It goes to the nearest place beside a frontier of
/// some size, and faces that. To be fair it has the robot's own navigator or known air for its routes, counts
/// turning, sends no goal too near for the mapper, waits for a late map, and gives up on what it cannot see
/// or get to.
class NearestFrontier {
 public:
  /// `map_period` is how many seconds apart the mapper's maps are, if it needs travel to scan; or else 0.
  NearestFrontier(const Robot& robot, double map_period) : robot_(robot), map_period_(map_period) {}

  bool step(fsmi::Engine& engine, const fsmi::Pose& pose, double seconds);
  void reached() { report_ = Robot::Report::reached; }
  void failed() { report_ = Robot::Report::failed; }
  const fsmi::Goals& goals() const { return goals_; }

 private:
  struct Sighting {
    fsmi::Pose cell;  ///< unknown, and next to a free one
    double yaw;
  };

  std::vector<Sighting> frontier_seen_from(const fsmi::Map& map, const fsmi::Pose& pose) const;
  fsmi::Path quickest_way(const fsmi::Map& map) const;
  bool choose(const fsmi::Map& map, double seconds);

  const Robot& robot_;
  double map_period_;
  fsmi::Goals goals_;
  Robot::Report report_ = Robot::Report::none;
  std::vector<Sighting> frontier_;  ///< that the goal is for
  std::vector<fsmi::Pose> given_up_;
  double deadline_ = 0;  ///< in seconds
};
