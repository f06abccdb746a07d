// What to do when no view is left.
#include "explore/policy/step.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {

bool Step::try_dropped_goals_again() {
  if (has_been_in_vain() && memory_.setbacks.has_tried_again()) return false;
  if (!memory_.setbacks.try_again(planner_, memory_.most_reached, memory_.marks)) return false;
  memory_.setbacks.mark_barriers(planner_, memory_.trail.poses(), memory_.marks);
  catch_up();
  return true;
}

void Step::finish() {
  memory_.finished_at = robot_;
  Goals& end = memory_.goals = planner_.why_no_goal(preferences_);
  if (const std::vector<Pose> avoided = memory_.setbacks.still_dropped(planner_);
      end.done() && !avoided.empty()) {
    const std::vector<double> worth = planner_.views(Scope::unavoided).worth_at(avoided);
    const auto count = std::count_if(worth.begin(), worth.end(),
                                     [&](double each) { return each >= planner_.options().done_below; });
    if (count > 0)
      end = {{},
             Outcome::avoided,
             text("it gave up: all that is still worth seeing is at goals to avoid, of which it dropped ",
                  count)};
  }
  if (end.outcome != Outcome::explored) {
    // Walls that a false loop closure has drawn do not open, as a door would.
    const double jump = memory_.jumps.longest();
    const bool gives_up = jump > 0 && seconds_shut_in() > longest_in_vain();
    if (!gives_up && wait_for_a_way_out()) return;
    if (gives_up) end = {{}, Outcome::avoided, "it gave up: the robot has long been shut in"};
    if (jump > 0)
      end.reason += text("; its pose has jumped by ", std::round(10 * jump) / 10,
                         " m, so the mapper may have closed a false loop");
  }
  if (policy_.return_to_start) go_home();
}

// Returns whether the robot is shut in.
bool Step::wait_for_a_way_out() {
  if (retrace_the_trail()) {
    patrol();
  } else if (!test_the_navigator()) {
    if (memory_.goals.outcome != Outcome::shut_in) return false;
    memory_.trouble = memory_.goals.reason;
    stay();
    patrol();
  }
  memory_.shut_in_at = std::min(seconds_, memory_.shut_in_at.value_or(seconds_));
  return true;
}

// A mapper that scans only after travel would never see a door open. But each scan of a door that is still
// shut takes several to undo, so the robot waits a while first.
void Step::patrol() {
  if (least_distance_ == 0 || distance(robot_, target_->goal.pose) > lengths_.same_place ||
      seconds_shut_in() < 3 * policy_.patience || seconds_shut_in() > longest_in_vain())
    return;
  if (const std::optional<Goal> goal = easy_goal(robot_)) send(Purpose::way_out, *goal);
}

void Step::stay() { send(Purpose::way_out, planner_.goal_in_place(), Scope::region, {robot_}); }

// If the robot has been cut off from its start, and there is more to see on that side.
bool Step::retrace_the_trail() {
  const std::optional<CellIndex> home = planner_.first_cell_at(memory_.trail.poses().front());
  const Roadmap& roadmap = planner_.roadmap();
  if (!home || planner_.paths().has_found(roadmap.vertex_at(*home))) return false;
  Dijkstra outside(roadmap.graph());
  const std::vector<double> worth =
      planner_.views(Scope::unavoided)
          .worth_of(outside.search({roadmap.vertex_at(*home)}), Search::near_frontiers);
  if (*std::max_element(worth.begin(), worth.end()) < kNotable) return false;
  const auto cell_at = [&](const Pose& pose) { return planner_.lattice().cell_at(pose); };
  Path way = memory_.trail.way_back(planner_.lattice(), robot_, [&](const Pose& pose) {
    return outside.has_found(roadmap.vertex_at(cell_at(pose))) && distance(robot_, pose) >= shortest_move();
  });
  // Noise only narrows a way. At a door that has closed, the robot waits where it can see that open.
  way.insert(way.begin(), robot_);
  const Path route = route_through(planner_.lattice(), way);
  const Cell kept_out_here = roadmap.map().cells().at(cell_at(robot_)) & kKeptOut;
  const auto is_closed = [&](const Pose& pose) {
    const auto is_wall = [&](const CellIndex& cell) {
      return is_obstacle(roadmap.map().cells().at(cell) & ~kept_out_here);
    };
    if (!is_wall(cell_at(pose)) || map_.dimensions() == 3) return is_wall(cell_at(pose));
    // A door is as wide as the robot, and a speck of noise is not. A robot that is hemmed in has nothing to
    // wait for.
    const int cells = int(planner_.lattice().cells_in(planner_.options().radius));
    int walls = 0;
    for_each_cell(grown_in(2, box_of(cell_at(pose)), std::min(cells, 100)),
                  [&](const CellIndex& cell) { walls += int{is_wall(cell)}; });
    return walls > 2 * cells && planner_.has_start() &&
           !roadmap.is_in_pocket(planner_.paths().found().front());
  };
  auto end = std::find_if(route.begin() + 1, route.end(), is_closed);
  if (end != route.end())
    while (end - 1 != route.begin() && !roadmap.space().has(kSpare, cell_at(end[-1]))) --end;
  memory_.trouble = "the robot is shut in: the way that it came is blocked";
  send(Purpose::way_out, planner_.goal_along({route.begin(), end}, Scope::region), Scope::region,
       {route.begin(), end});
  return true;
}

// Goals that fail with the robot standing still prove nothing, unless it can get to an easy one.
bool Step::test_the_navigator() {
  if (memory_.failures_in_place == 0) return false;
  memory_.trouble = kNotMoving;
  const std::optional<Goal> easy = easy_goal(robot_);
  easy ? send(Purpose::way_out, *easy) : stay();
  return true;
}

void Step::go_home() {
  Pose home = memory_.trail.poses().front();
  const std::optional<CellIndex> cell = planner_.first_cell_at(home);
  if (cell && !planner_.reaches(home)) {
    const Pose centre = planner_.lattice().centre(*cell);
    home = {centre.x, centre.y, centre.z, 0, 0, home.yaw};
  }
  if (distance(robot_, home) <= lengths_.same_place) return;
  Path route = memory_.failures_to_return < 2 ? planner_.route_to(home) : Path();
  if (route.empty()) {
    memory_.goals.reason += "; the robot could not return to its start";
    return;
  }
  memory_.trouble = "returning to the start, since " + memory_.goals.reason;
  Goal goal = planner_.goal_along(std::move(route), Scope::region);
  goal.route.back().yaw = goal.pose.yaw = home.yaw;
  send(Purpose::home, goal);
}

}  // namespace fsmi::detail
