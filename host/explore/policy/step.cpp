// The algorithm of an explorer.
#include "explore/policy/step.hpp"

#include <utility>

#include "map/changes.hpp"

namespace fsmi::detail {

Step::Step(Memory& memory, Planner& planner, const ExplorerOptions& policy, const Map& map, const Pose& robot,
           double seconds)
    : memory_(memory),
      target_(memory.target),
      planner_(planner),
      lengths_(planner.lengths()),
      policy_(policy),
      map_(map),
      robot_(robot),
      seconds_(seconds),
      least_distance_(
          policy.min_goal_distance.value_or(planner.part_of_circle() > 0.5 ? lengths_.scan_spacing : 0)),
      preferences_{true, policy.turn_cost.value_or(is_full_circle(planner.sensor()) ? 0 : lengths_.turning),
                   [this](const Pose& pose) { return memory_.setbacks.excludes(planner_, pose); }} {}

bool Step::run() {
  take_in_the_map();
  if (is_still_done()) return false;
  const Verdict verdict = target_ ? judge(*target_) : Verdict::outdated;
  if (verdict == Verdict::pursue) {
    publish();
    return false;
  }
  const std::optional<Target> last = std::exchange(target_, {});
  const bool was_done = memory_.goals.done();
  if (last) learn_from(*last, verdict);
  if (!target_) go_to_a_view();
  while (!target_ && try_dropped_goals_again()) go_to_a_view();
  if (!target_) finish();
  if (!target_) return !was_done;
  if (last && verdict == Verdict::outdated) note_turning_away(*last);
  publish();
  // A robot that waits where it is shut in need not be sent there again and again.
  return !last || verdict == Verdict::failed || last->purpose != Purpose::way_out ||
         distance(last->goal.pose, target_->goal.pose) > lengths_.arrival;
}

bool Step::is_still_done() const {
  return !is_first_ && memory_.goals.done() && !planner_.roadmap().map().is_new() &&
         distance(robot_, memory_.finished_at) < lengths_.arrival;
}

// Feeling along glass can go on for a very long time, and so has a limit.
double Step::longest_in_vain() const {
  constexpr double kSeconds = 480;
  return std::max(kSeconds, 10 * policy_.patience);
}

bool Step::has_been_in_vain() const {
  return seconds_ - memory_.last_growth.value_or(seconds_) > longest_in_vain();
}

// A first pose with nothing known around it is probably in the wrong frame.
bool Step::is_near_the_known() const {
  const CellIndex own = map_.cell_at(robot_);
  const int cells = int(std::min(planner_.lattice().cells_in(lengths_.blind_zone), 1e4));
  bool is_near = false;
  for_each_cell(intersection(grown(box_of(own), cells), map_.bounds()),
                [&](const CellIndex& cell) { is_near |= map_.state(cell) != CellState::unknown; });
  return is_near;
}

void Step::take_in_the_map() {
  const Lattice lattice(map_);
  if (!memory_.lattice || !memory_.lattice->matches(lattice)) {
    memory_.marks = Marks(map_.dimensions(), 0);
    memory_.trail.mark_again();
    if (target_) target_->frontier.clear();
  }
  memory_.lattice = lattice;
  memory_.jumps.note(lattice, lengths_, robot_, seconds_);
  if (!target_ || target_->purpose != Purpose::way_out)
    memory_.trail.extend(lattice, lengths_, robot_, target_ ? target_->goal.route : Path());
  if (map_.dimensions() == 2 && (!is_first_ || is_near_the_known()))
    memory_.trail.mark(map_.grid(), planner_, robot_, memory_.marks);
  catch_up();
  if (is_first_) planner_.require_standing_room();
  const auto reached = double(planner_.roadmap().cells_in(planner_.paths().found()));
  if (reached > 1.005 * memory_.most_reached || !memory_.last_growth || seconds_ < *memory_.last_growth) {
    memory_.most_reached = std::max(memory_.most_reached, reached);
    memory_.last_growth = seconds_;
    memory_.shut_in_at.reset();
  }
  // To a new planner every map is new.
  const std::optional<Map> last = std::exchange(memory_.map, map_);
  if (planner_.roadmap().map().is_new() && !(last && are_copies(*last, map_))) {
    memory_.clock.note_new_map(seconds_);
    memory_.trail.note_new_map(map_.bounds());
  }
}

void Step::send(Purpose purpose, const Goal& goal, Scope scope, Path waypoints) {
  Goal stage = waypoints.empty() ? first_stage_of(goal) : goal;
  const Progress progress(robot_, stage.distance, seconds_);
  Target& target =
      target_.emplace(Target{purpose, std::move(stage), goal.pose, scope, progress, std::move(waypoints)});
  if (purpose != Purpose::view && purpose != Purpose::beyond_the_known) return;
  target.first_worth = planner_.views(scope).worth_facing(goal.pose);
  target.has_come_back = memory_.setbacks.has_come_back(planner_, goal);
  target.frontier = memory_.setbacks.frontier_of(planner_, goal, scope, target.has_come_back);
  memory_.failures_to_return = 0;
}

// A navigator plans its own way, so it is led round a barrier in stages that leave it no shortcut.
Goal Step::first_stage_of(Goal goal) const {
  const Lattice& lattice = planner_.lattice();
  const double least = shortest_move();
  std::size_t end = goal.route.size();
  for (double metres = goal.distance; end > 1;
       --end, metres -= distance(goal.route[end - 1], goal.route[end])) {
    const Pose& pose = goal.route[end - 1];
    if (distance(robot_, goal.route[end - 2]) < least || metres < 1.01 * distance(robot_, pose) ||
        !memory_.setbacks.may_meet_barrier(planner_, pose, metres))
      break;
  }
  if (end == goal.route.size() || distance(goal.route[end - 1], goal.pose) < lengths_.arrival) return goal;
  goal.route.resize(end);
  goal.pose = goal.route.back();
  goal.distance = lattice.length_of(goal.route);
  return goal;
}

Goal Step::goal_at(const Candidate& place) {
  return planner_.goal_along(planner_.route_to(place.pose), place.scope, preferences_.turning);
}

void Step::publish() {
  Goals& goals = memory_.goals = {{target_->goal}, Outcome::exploring, {}};
  if (target_->purpose == Purpose::way_out || target_->purpose == Purpose::home) {
    goals.outcome = target_->purpose == Purpose::home ? Outcome::returning : Outcome::shut_in;
    goals.reason = memory_.trouble;
    return;
  }
  if (memory_.failures_in_place >= kMostFailuresInPlace)
    goals = {{target_->goal}, Outcome::shut_in, kNotMoving};
  if (planner_.options().count == 1) return;
  for (const Candidate& place : planner_.plan(preferences_))
    if (goals.goals.size() < planner_.options().count &&
        distance(place.pose, target_->destination) > lengths_.viewpoint_spacing / 2)
      goals.goals.push_back(goal_at(place));
}

}  // namespace fsmi::detail
