#pragma once

#include "fsmi/engine.hpp"

namespace fsmi {

struct ExplorerOptions {
  /// How many seconds the robot may take to get 0.3 m nearer to its goal.
  double patience = 30;
  /// No goal is nearer to the robot than so many metres, since a mapper such as slam_toolbox scans only after
  /// travel. If not set it is 1 m for a sensor that sees over half a circle, and otherwise 0.
  std::optional<double> min_goal_distance = {};
  /// How many metres the robot could drive in the time that it takes to turn by a radian: its speed over its
  /// rate of turn. If not set it is 1 m for a sensor that does not see all round, and otherwise 0.
  std::optional<double> turn_cost = {};
  /// When nothing is left to see, the last goal is where the robot was at the first step.
  bool return_to_start = false;
  /// On a grid, a goal may lie so many metres past its view, in the unknown. The robot then keeps moving
  /// while a slow mapper catches up. It is for a navigator that avoids obstacles by itself, as nav2 does.
  double beyond_frontier = 0;
};

/// Explores with a robot that something else drives, such as nav2. It keeps to a goal until the robot has
/// seen what lies there, gives up one that it cannot get to, and tries that again before it finishes.
class Explorer {
 public:
  static constexpr double kPatience = ExplorerOptions().patience;

  explicit Explorer(Sensor sensor = {}, GoalOptions options = {}, double patience = kPatience);
  Explorer(Sensor sensor, GoalOptions options, const ExplorerOptions& policy);
  Explorer(const Explorer& other);
  Explorer& operator=(const Explorer& other);
  Explorer(Explorer&& other) noexcept;
  Explorer& operator=(Explorer&& other) noexcept;
  ~Explorer();

  /// Call it about once a second, on any clock. Returns whether the robot must be given a new goal, or be
  /// stopped because exploration is done. A call that throws changes nothing.
  bool step(Engine& engine, const Pose& robot, double seconds);

  /// What the navigator says of the current goal, for the next step to act on. Without such reports the
  /// explorer judges by the robot's pose, which takes longer.
  void reached();
  void failed();

  const GoalOptions& options() const;
  /// For the next step, as when another robot has a new goal to avoid. All that the explorer has learnt
  /// stays, and so does its goal, unless the options rule that out. That step takes as long as a first one.
  void set_options(GoalOptions options);

  /// As of the last step.
  const Goals& goals() const;
  /// The goals that it has given up at any time, oldest first.
  const std::vector<Pose>& dropped() const;
  /// Where the robot has been.
  const Path& trail() const;

  /// Forgets the current goal, as after a pause, so that the time until the next step does not count.
  void restart();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fsmi
