#pragma once

#include "explore/planner.hpp"

namespace fsmi::detail {

constexpr double kNotable = 0.1;  ///< a view of less worth hides no door

/// The goals that came to nothing, and what keeps the explorer from choosing them again.
class Setbacks {
 public:
  const std::vector<Pose>& dropped() const { return dropped_; }
  bool was_dropped(const Planner& planner, const Pose& goal) const;
  bool excludes(const Planner& planner, const Pose& pose) const;

  /// The frontier that a goal is for. It is wider where other goals have come to nothing.
  std::vector<CellIndex> frontier_of(Planner& planner, const Goal& goal, Scope scope,
                                     bool has_come_back) const;

  /// Neither the goal nor its frontier is tried again until `try_again`.
  void pass_over(const Pose& goal, const std::vector<CellIndex>& frontier, Marks& marks);
  /// The same for a goal that matters, which is then listed as dropped.
  void drop(const Planner& planner, const Pose& goal, const std::vector<CellIndex>& frontier, Marks& marks);
  /// Something that the map does not show, such as glass, has stopped the robot on its route. Routes go round
  /// it from now on.
  void put_up_barrier(const Planner& planner, const Path& route);
  /// Call it when the barriers have changed. They leave the trail clear, since the robot has been there.
  void mark_barriers(const Planner& planner, const Path& trail, Marks& marks);
  /// Whether a navigator, which knows of no barrier, might run into one on a way no longer than this.
  bool may_meet_barrier(const Planner& planner, const Pose& goal, double metres) const;
  /// Whether the robot has been stopped more than once near where it is.
  bool is_feeling_its_way(const Planner& planner) const;
  /// Whether a goal should be kept when a barrier is met, so as to feel along that for a way through.
  bool is_persistent(const Planner& planner) const;

  /// The robot has turned away from a goal, which then had this worth.
  void leave(const Pose& goal, double worth) { left_.push_back({goal, worth}); }
  /// A view that has been used up cannot come back, unless the map flickers.
  bool has_come_back(const Planner& planner, const Goal& goal) const;

  /// Lets the dropped goals back in, and returns whether there is anything to try again. The first time,
  /// barriers shrink to what is sure; the second time, they go until one is met again. After that it takes
  /// more floor than was reached before.
  bool try_again(const Planner& planner, double reached_cells, Marks& marks);
  bool has_tried_again() const { return tries_ > 0; }
  /// Lets everything back in, however often that has been tried.
  void start_afresh(bool with_new_tries, Marks& marks);
  /// The dropped goals that have not been let back in.
  std::vector<Pose> still_dropped(const Planner& planner) const;

 private:
  struct Left {
    Pose goal;
    double worth;
  };

  struct Barrier {
    Pose robot, ahead;  ///< where it was stopped, and a pose that it was heading for
    double radius;      ///< in metres; 0 while it is down
    bool is_second;     ///< at that place, so the first has not helped
  };

  int barriers_within(const Planner& planner, double metres) const;
  void let_back_in(double barrier_radius, Marks& marks);

  std::vector<Pose> dropped_, passed_over_, avoided_;
  std::vector<Left> left_;
  std::vector<Barrier> barriers_;
  std::vector<CellIndex> avoided_cells_, barrier_cells_;
  double cells_at_first_try_ = 0;
  int tries_ = 0;
  int barriers_in_this_try_ = 0;
};

}  // namespace fsmi::detail
