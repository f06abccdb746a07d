// Whether to keep a goal, and what to learn when it ends.
#include <utility>

#include "explore/policy/step.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {
namespace {

constexpr double kUsedUp = 0.5;     ///< the part of its first worth below which a view is
constexpr double kUnchanged = 0.8;  ///< and above which arriving there has shown nothing
constexpr double kRestSeconds = 3;  ///< after which a robot has stopped for good
constexpr double kBalkSeconds = 2;  ///< after which it has found no way into the unknown

}  // namespace

bool Step::is_blocked(const Path& route) const {
  return std::any_of(route.begin(), route.end(), [&](const Pose& pose) {
    return distance(pose, robot_) > lengths_.spare_room &&
           !planner_.roadmap().space().has(kClear, planner_.lattice().cell_at(pose));
  });
}

// Empty if the route is, or if a known obstacle is in the way.
Path Step::straight_on(Path route, const Pose& goal) const {
  const Path rest = route.empty() ? Path() : route_through(planner_.lattice(), {route.back(), goal});
  if (rest.empty() || is_blocked(rest)) return {};
  route.pop_back();
  route.insert(route.end(), rest.begin(), rest.end());
  return route;
}

Path Step::route_for(const Target& target) const {
  if (target.view && !planner_.reaches(target.goal.pose)) {
    const Path direct = straight_on({robot_}, target.goal.pose);
    return direct.empty() ? straight_on(planner_.route_to(*target.view), target.goal.pose) : direct;
  }
  if (target.waypoints.empty()) return planner_.route_to(target.goal.pose);
  const auto next = std::min_element(
      target.waypoints.begin(), target.waypoints.end(),
      [&](const Pose& a, const Pose& b) { return distance(a, robot_) < distance(b, robot_); });
  Path poses{robot_};
  poses.insert(poses.end(), std::min(next + 1, target.waypoints.end() - 1), target.waypoints.end());
  poses.back() = target.goal.pose;
  Path route = route_through(planner_.lattice(), poses);
  return target.purpose != Purpose::way_out && is_blocked(route) ? Path() : route;
}

// To a drone a voxel more of height can matter. A navigator may have a wider tolerance, and say nothing.
bool Step::has_arrived(const Target& target) const {
  const double away = distance(robot_, target.goal.pose);
  const bool faces =
      is_full_circle(planner_.sensor()) || turn_between(robot_.yaw, target.goal.pose.yaw) <= kFacing;
  const double near = map_.dimensions() == 2 ? lengths_.arrival : map_.resolution() / 2;
  return (away <= near && faces) ||
         (away <= lengths_.same_place && target.progress.seconds_at_rest() >= kRestSeconds);
}

// How much of the frontier that a target is for is still unknown.
double Step::part_unknown(const Target& target) const {
  const auto is_unknown = [&](const CellIndex& cell) {
    return is_open(planner_.roadmap().map().cells().at(cell));
  };
  return double(std::count_if(target.frontier.begin(), target.frontier.end(), is_unknown)) /
         double(std::max<std::size_t>(1, target.frontier.size()));
}

// What failed while the robot could not move at all says nothing of the goals.
void Step::note_moving() {
  memory_.failures_in_place = 0;
  if (!std::exchange(memory_.has_been_stuck, false)) return;
  memory_.setbacks.start_afresh(true, memory_.marks);
  memory_.setbacks.mark_barriers(planner_, memory_.trail.poses(), memory_.marks);
  catch_up();
}

Verdict Step::judge(Target& target) {
  const Report report = std::exchange(memory_.report, Report::none);
  const Path route = route_for(target);
  const double before = target.goal.distance;
  if (!route.empty()) {
    target.goal.route = route;
    target.goal.distance = planner_.lattice().length_of(route);
  }
  target.progress.update(planner_, target.goal.distance, seconds_);
  if (target.progress.has_left()) note_moving();
  // The navigator sees before the mapper does that such a goal is in a wall, and stands or gives up.
  if (target.view && !target.has_arrived && report != Report::reached && !has_arrived(target) &&
      (report == Report::failed || target.progress.seconds_at_rest() >= kBalkSeconds))
    return Verdict::outdated;
  if (report == Report::failed) return Verdict::failed;

  const bool is_view = target.purpose == Purpose::view || target.purpose == Purpose::beyond_the_known;
  Views& views = planner_.views(target.scope);
  if (is_view && views.map().is_avoided(planner_.lattice().place_of(target.destination)))
    return Verdict::outdated;
  const double worth = views.worth_at({target.destination})[0];
  const bool is_used_up = is_view && (worth < planner_.options().done_below ||
                                      views.worth_facing(target.destination) < kUsedUp * target.first_worth);
  if (!is_used_up) target.goal.worth = worth;
  target.has_arrived = target.has_arrived || report == Report::reached || has_arrived(target);
  if (target.has_arrived)
    return is_view && !is_used_up && !is_stage(target) && memory_.clock.is_map_due(seconds_)
               ? Verdict::pursue
               : Verdict::reached;

  // Beside a barrier, a robot that stands still has most likely met it again.
  const bool has_met_barrier =
      target.progress.seconds_at_rest() > std::max(policy_.patience / 4, kRestSeconds) &&
      memory_.setbacks.is_feeling_its_way(planner_);
  if (has_met_barrier || target.progress.seconds_without_gain() > policy_.patience) {
    // A navigator that is under way by some other route gets one more chance.
    const bool is_under_way =
        distance(robot_, target.progress.pose_at_last_gain()) > lengths_.viewpoint_spacing;
    return is_view && is_under_way && !has_met_barrier && !target.has_come_back ? Verdict::outdated
                                                                                : Verdict::failed;
  }
  if (route.empty()) return target.has_come_back ? Verdict::failed : Verdict::outdated;
  if (target.has_come_back) return Verdict::pursue;
  if (target.purpose == Purpose::backing_off) return Verdict::pursue;
  if (target.purpose == Purpose::clearing)
    return part_unknown(target) == 0 ? Verdict::outdated : Verdict::pursue;
  const bool is_detour = target.goal.distance > before + lengths_.viewpoint_spacing;
  const bool may_be_needless =
      !is_view && planner_.roadmap().map().is_new() && !planner_.plan(preferences_).empty();
  return is_used_up || (is_view && is_detour) || may_be_needless ? Verdict::outdated : Verdict::pursue;
}

void Step::learn_from(const Target& last, Verdict verdict) {
  if (verdict == Verdict::outdated || (verdict == Verdict::reached && is_stage(last))) return;
  Setbacks& setbacks = memory_.setbacks;
  const Pose& goal = last.destination;
  const bool was_stopped = verdict == Verdict::failed && last.progress.seconds_in_place() >= kRestSeconds;
  if (verdict == Verdict::failed && !last.progress.has_left()) ++memory_.failures_in_place;
  if (last.purpose == Purpose::home) {
    memory_.failures_to_return += verdict == Verdict::failed ? 1 : 2;
  } else if (last.purpose == Purpose::way_out) {
    // Whatever holds the robot may let go, so everything is tried again and again.
    if (verdict == Verdict::failed) setbacks.start_afresh(false, memory_.marks);
    memory_.has_been_stuck = verdict == Verdict::failed && !last.progress.has_left();
  } else if (last.purpose == Purpose::clearing) {
    if (verdict == Verdict::failed || part_unknown(last) == 1) memory_.vain_clearings.push_back(goal);
  } else if (verdict == Verdict::failed) {
    // To a stage the navigator goes straight, whatever the route.
    if (was_stopped)
      setbacks.put_up_barrier(planner_, is_stage(last) ? Path{last.goal.pose} : last.goal.route);
    if (!was_stopped || has_been_in_vain() || !setbacks.is_persistent(planner_) ||
        last.goal.worth < kNotable || last.has_come_back || last.goal.distance < lengths_.same_place ||
        memory_.failures_in_place >= kMostFailuresInPlace)
      setbacks.drop(planner_, goal, last.frontier, memory_.marks);
  } else if (last.purpose == Purpose::backing_off) {
    return;
  } else {
    const bool is_unchanged = planner_.views(last.scope).worth_facing(goal) > kUnchanged * last.first_worth &&
                              (last.frontier.empty() || part_unknown(last) > kUnchanged);
    if (!is_unchanged && !last.has_come_back) return;
    if (last.goal.worth < kNotable) {
      setbacks.pass_over(goal, last.frontier, memory_.marks);
    } else if (last.purpose == Purpose::view && !last.has_come_back &&
               (memory_.clock.has_ticked() || setbacks.was_dropped(planner_, goal)) &&
               go_beyond_the_known(
                   std::max(least_distance_, std::min(planner_.sensor().range / 2, lengths_.blind_zone)))) {
      // The mapper is at work, but may have had nothing in range to scan.
      target_->frontier = last.frontier;
      return;
    } else {
      setbacks.drop(planner_, goal, last.frontier, memory_.marks);
    }
  }
  if (verdict == Verdict::failed) setbacks.mark_barriers(planner_, memory_.trail.poses(), memory_.marks);
  catch_up();
  if (was_stopped && last.purpose == Purpose::view) back_away();
}

void Step::note_turning_away(const Target& last) {
  if (last.purpose != Purpose::view) return;
  const bool was_worth_it =
      planner_.views(last.scope).worth_facing(last.destination) >= kUsedUp * last.first_worth;
  const bool is_passable =
      planner_.roadmap().space().has(kPassable, planner_.lattice().cell_at(last.destination));
  // If the way there is to blame, any worth at all is a return.
  const double worth =
      was_worth_it && is_passable ? -1 : planner_.views(last.scope).worth_at({last.destination})[0];
  if (worth < 0 || distance(last.destination, target_->destination) > lengths_.same_place)
    memory_.setbacks.leave(last.destination, worth);
  if (target_->has_come_back) target_->progress.carry_on_from(last.progress);
}

}  // namespace fsmi::detail
