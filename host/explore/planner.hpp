#pragma once

#include "backend/workers.hpp"
#include "explore/viewpoints.hpp"
#include "explore/views.hpp"

namespace fsmi::detail {

constexpr double kFacing = 0.3;  ///< radians from a heading; nav2 stops within 0.25

/// Which unknown counts.
enum class Scope {
  region,     ///< what the options and the marks leave
  anywhere,   ///< the same without the region, for the way to one that is out of sight
  unavoided,  ///< the region with the goals to avoid, and those that were given up
};

/// How far into the unknown a goal may lie.
enum class Reach { on_the_map, anywhere };

/// A place worth going to.
struct Candidate {
  Pose pose;
  double worth;
  Scope scope;
};

using IsExcluded = std::function<bool(const Pose&)>;

/// What an explorer adds to the choice.
struct Preferences {
  bool leaves_crumbs = false;
  double turning = 0;  ///< metres of driving that take as long as turning by a radian
  IsExcluded is_excluded = {};
};

/// Finds where to go on one map after another. All that it keeps follows from its input, and saves only time.
class Planner {
 public:
  /// It is empty until `follow`.
  Planner(const Engine& engine, const Sensor& sensor, const GoalOptions& options, const Pose& robot,
          bool crosses_specks);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;

  /// Whether it will do for the next map; otherwise a new one is needed.
  bool can_follow(const Engine& engine) const;
  /// Catches up with the map, and finds the ways from the robot.
  void follow(const Map& map, const Marks& marks, const Pose& robot);

  const Roadmap& roadmap() const { return roadmap_; }
  /// Where a drone could go if all the unknown that its sphere meets were free.
  const Roadmap& roadmap_without_known_air();
  const Lattice& lattice() const { return roadmap_.lattice(); }
  const Lengths& lengths() const { return roadmap_.lengths(); }
  const GoalOptions& options() const { return roadmap_.map().rules().options; }
  const Sensor& sensor() const { return sensor_; }
  double part_of_circle() const { return part_of_circle_; }
  const Pose& robot() const { return robot_; }
  Views& views(Scope scope = Scope::region);

  /// Whether the robot has a way onto the roadmap.
  bool has_start() const { return start_.has_value(); }
  /// Throws InvalidInput if it has none, unless all that it lacks is known air.
  void require_standing_room() const;
  /// From the robot.
  const Dijkstra& paths() const { return paths_; }
  bool reaches(const Pose& pose) const {
    return paths_.has_found(roadmap_.vertex_at(lattice().cell_at(pose)));
  }
  /// The cell by which a robot at a pose would get onto the roadmap.
  std::optional<CellIndex> first_cell_at(const Pose& pose) const;
  /// Empty if it cannot get there.
  Path route_to(const Pose& pose) const;

  /// Up to `count` places: the best, then one for each other opening, and then the rest.
  std::vector<Candidate> plan(const Preferences& preferences = {});
  /// The best place within so many metres of another, and at least `least` from the robot, if any is worth
  /// it.
  std::optional<Candidate> further_off(const Candidate& near, double least, double within,
                                       const Preferences& preferences = {});
  /// The best place that lies straight from a pose, between so many metres away, with no known obstacle on
  /// the way. A drone stays level and in free voxels, but not in known air.
  std::optional<Candidate> straight_from(const Pose& start, double least, double most, Reach reach,
                                         const Preferences& preferences = {});

  /// A turn on the spot, if a narrow sensor would gain by it.
  std::optional<Goal> look_round(const Preferences& preferences);
  /// For a drone that has no known air yet: a turn on the spot or a short level flight, which shows it some.
  std::optional<Goal> take_off(double least = 0, const Preferences& preferences = {});

  /// With the route that is given, and the heading that is best at its end.
  Goal goal_along(Path route, Scope scope, double turning = 0);
  Goal goal_in_place(double turning = 0);
  /// For when `plan` has found nothing.
  Goals why_no_goal(const Preferences& preferences = {});

 private:
  bool is_flat() const;
  std::vector<int> candidates_by(const std::vector<double>& worth, const Preferences& preferences,
                                 Room room) const;
  std::vector<Viewpoint> viewpoints(Scope scope, const Preferences& preferences);
  std::vector<int> tour(std::vector<Viewpoint> viewpoints, const Preferences& preferences) const;
  std::vector<int> towards_region(const Preferences& preferences);

  Sensor sensor_;
  double part_of_circle_;
  Options engine_options_;
  Weights::Numbers engine_weights_;
  Roadmap roadmap_;
  std::optional<Roadmap> hopeful_roadmap_;
  std::array<std::optional<Views>, 3> views_;  ///< for each Scope, once it has been needed
  Pose robot_;
  std::optional<CellIndex> start_;
  Dijkstra paths_;
};

/// Returns work(), which the engine's progress callback hears of and can cancel.
template <class Work>
auto with_progress(const Engine& engine, Work work) {
  Workers workers(1, engine.options().progress);
  const CancelScope watch = workers.watch();
  auto result = work();
  workers.finish();
  return result;
}

}  // namespace fsmi::detail
