#pragma once

#include "fsmi/engine.hpp"

namespace fsmi {

/// Chooses goals for a robot that something else drives, such as nav2. It keeps a goal for as long as the
/// best one stays beside it, and from then on avoids a goal on which the robot makes no progress.
class Explorer {
 public:
  static constexpr double kPatience = 30;

  /// `patience` is how many seconds the robot may take to get 0.3 m nearer to its goal.
  explicit Explorer(Sensor sensor = {}, GoalOptions options = {}, double patience = kPatience);

  /// Call it about once a second, on any clock. Returns whether the robot must be given a new goal, or be
  /// stopped because exploration is done. A call that throws changes nothing.
  bool step(Engine& engine, const Pose& robot, double seconds);

  /// As of the last step.
  const Goals& goals() const { return goals_; }
  /// The goals that it has given up.
  const std::vector<Pose>& dropped() const { return dropped_; }

  /// Forgets the current goal, as after a pause, so that the time until the next step does not count.
  void restart();

 private:
  struct Progress {
    Pose robot;
    double seconds = 0;
    double distance = 0;  ///< to the goal
  };

  Sensor sensor_;
  GoalOptions options_;
  double patience_;
  Goals goals_;
  std::vector<Pose> dropped_;
  std::optional<Pose> sent_;
  Progress progress_;  ///< when there last was some
};

}  // namespace fsmi
