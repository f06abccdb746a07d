#pragma once

#include "explore/policy/memory.hpp"
#include "fsmi/explorer.hpp"

namespace fsmi::detail {

using Purpose = Target::Purpose;

/// What is to become of the current goal.
enum class Verdict { pursue, outdated, reached, failed };

constexpr int kMostFailuresInPlace = 3;
constexpr const char* kNotMoving =
    "the robot does not move towards its goals: it is shut in, or its navigator is not running";

/// One step of an Explorer.
class Step {
 public:
  Step(Memory& memory, Planner& planner, const ExplorerOptions& policy, const Map& map, const Pose& robot,
       double seconds);

  /// Returns whether the robot must be told.
  bool run();

 private:
  double distance(const Pose& a, const Pose& b) const { return planner_.lattice().distance(a, b); }
  bool is_stage(const Target& target) const { return distance(target.goal.pose, target.destination) > 0; }
  /// The least that makes the mapper scan, and that a navigator does not take for an arrival.
  double shortest_move() const { return std::max(least_distance_, lengths_.same_place); }
  void catch_up() { planner_.follow(map_, memory_.marks, robot_); }

  // step.cpp
  bool is_still_done() const;
  double seconds_shut_in() const { return seconds_ - memory_.shut_in_at.value_or(seconds_); }
  double longest_in_vain() const;
  bool has_been_in_vain() const;
  bool is_near_the_known() const;
  void take_in_the_map();
  void send(Purpose purpose, const Goal& goal, Scope scope = Scope::region, Path waypoints = {});
  Goal first_stage_of(Goal goal) const;
  Goal goal_at(const Candidate& place);
  void publish();

  // following.cpp
  bool is_blocked(const Path& route) const;
  Path straight_on(Path route, const Pose& goal) const;
  Path route_for(const Target& target) const;
  bool has_arrived(const Target& target) const;
  double part_unknown(const Target& target) const;
  void note_moving();
  Verdict judge(Target& target);
  void learn_from(const Target& last, Verdict verdict);
  void note_turning_away(const Target& last);

  // choosing.cpp
  bool is_among(const Path& places, const Pose& pose) const;
  void go_to_a_view();
  bool go_past(const Candidate& view);
  bool go_beyond_the_known(double most);
  bool take_off();
  void clear_the_air();
  Preferences far_enough() const;
  void back_away();
  std::optional<Goal> easy_goal(const Pose& other);

  // finishing.cpp
  bool try_dropped_goals_again();
  void finish();
  bool wait_for_a_way_out();
  void patrol();
  void stay();
  bool retrace_the_trail();
  bool test_the_navigator();
  void go_home();

  Memory& memory_;
  std::optional<Target>& target_;
  Planner& planner_;
  const Lengths& lengths_;
  const ExplorerOptions& policy_;
  const Map& map_;
  Pose robot_;
  double seconds_;
  double least_distance_;
  Preferences preferences_;
  bool is_first_ = memory_.trail.poses().empty();
};

}  // namespace fsmi::detail
