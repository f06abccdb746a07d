// The next goal, while there is something to see.
#include "explore/policy/step.hpp"
#include "explore/policy/unknown_air.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {

bool Step::is_among(const Path& places, const Pose& pose) const {
  return std::any_of(places.begin(), places.end(),
                     [&](const Pose& place) { return distance(place, pose) < lengths_.same_place; });
}

void Step::go_to_a_view() {
  if (take_off()) return;
  const std::vector<Candidate> places = planner_.plan(preferences_);
  if (places.empty()) return clear_the_air();
  const Candidate& best = places[0];
  const auto go_to = [&](const Candidate& place) { send(Purpose::view, goal_at(place), place.scope); };
  if (go_past(best)) return;
  if (distance(robot_, best.pose) >= least_distance_) return go_to(best);

  // The mapper would not scan for so short a way.
  if (const std::optional<Candidate> place = planner_.further_off(
          best, least_distance_, 2 * least_distance_ + lengths_.peak_radius, preferences_))
    return go_to(*place);
  if (best.worth >= kNotable && go_beyond_the_known(1.25 * least_distance_)) return;
  if (const std::vector<Candidate> others = planner_.plan(far_enough()); !others.empty())
    return go_to(others[0]);
  if (go_beyond_the_known(1.25 * least_distance_)) return;
  if (is_among(memory_.backed_off_from, best.pose)) return;
  memory_.backed_off_from.push_back(best.pose);
  if (const std::optional<Goal> goal = easy_goal(best.pose)) send(Purpose::backing_off, *goal);
}

// It is tried once at each place, so that a view which stays is then dealt with as any other.
bool Step::go_past(const Candidate& view) {
  if (policy_.beyond_frontier == 0 || map_.dimensions() == 3 || view.scope != Scope::region ||
      view.worth < kNotable || is_among(memory_.gone_past, view.pose))
    return false;
  const std::optional<Candidate> place = planner_.straight_from(
      view.pose, lengths_.arrival, std::min(policy_.beyond_frontier, 2 * lengths_.blind_zone),
      Reach::on_the_map, far_enough());
  if (!place || place->worth < view.worth) return false;
  Path route = straight_on(planner_.route_to(view.pose), place->pose);
  if (route.empty()) return false;
  memory_.gone_past.push_back(view.pose);
  send(Purpose::beyond_the_known, planner_.goal_along(std::move(route), Scope::region, preferences_.turning));
  target_->view = view.pose;
  return true;
}

bool Step::go_beyond_the_known(double most) {
  if (map_.dimensions() == 3) return false;
  std::optional<Candidate> place =
      planner_.straight_from(robot_, shortest_move(), most, Reach::on_the_map, preferences_);
  if (!place) place = planner_.straight_from(robot_, shortest_move(), most, Reach::anywhere, preferences_);
  if (place)
    send(Purpose::beyond_the_known,
         planner_.goal_along(route_through(planner_.lattice(), {robot_, place->pose}), place->scope),
         place->scope, {place->pose});
  return place.has_value();
}

// Until a drone has left its start, it knows too little of the air around it.
bool Step::take_off() {
  constexpr int kMostTakeOffs = 12;
  if (map_.dimensions() == 2 || memory_.take_offs == kMostTakeOffs) return false;
  const bool is_at_start =
      memory_.trail.poses().size() <= 2 && !planner_.reaches(robot_) && least_distance_ == 0;
  const std::optional<Goal> goal = !planner_.has_start() ? planner_.take_off(least_distance_, preferences_)
                                   : is_at_start         ? planner_.look_round(preferences_)
                                                         : std::nullopt;
  if (goal) send(Purpose::view, *goal, Scope::region, {goal->pose});
  memory_.take_offs += int{goal.has_value()};
  return goal.has_value();
}

void Step::clear_the_air() {
  if (map_.dimensions() == 2) return;
  const std::optional<Clearing> clearing = find_clearing(planner_, [&](const Pose& pose) {
    // A voxel's difference may show what the last try did not, but not for ever.
    constexpr int kMostTries = 6;
    const auto tries_within = [&](double metres) {
      return std::count_if(memory_.vain_clearings.begin(), memory_.vain_clearings.end(),
                           [&](const Pose& other) { return distance(pose, other) <= metres; });
    };
    return distance(robot_, pose) < least_distance_ || tries_within(map_.resolution()) > 0 ||
           tries_within(lengths_.own_frontier) >= kMostTries;
  });
  if (!clearing) return;
  Goal goal = goal_at({clearing->pose, 0, Scope::region});
  if (!is_full_circle(planner_.sensor())) goal.route.back().yaw = goal.pose.yaw = clearing->pose.yaw;
  send(Purpose::clearing, goal);
  target_->frontier = clearing->voxels;
}

Preferences Step::far_enough() const {
  Preferences further = preferences_;
  further.is_excluded = [this](const Pose& pose) {
    return distance(robot_, pose) < least_distance_ || preferences_.is_excluded(pose);
  };
  return further;
}

// A robot that is pressed against glass runs into it again whichever way it is sent, unless it first goes
// back the way that it came.
void Step::back_away() {
  if (!memory_.setbacks.is_feeling_its_way(planner_)) return;
  const double least = shortest_move();
  const Pose behind = memory_.trail
                          .way_back(planner_.lattice(), robot_,
                                    [&](const Pose& pose) { return distance(robot_, pose) >= least; })
                          .back();
  if (distance(robot_, behind) >= least && planner_.reaches(behind))
    send(Purpose::backing_off, goal_at({behind, 0, Scope::region}));
}

// The nearest place with room to spare that is well away from the robot, and from another pose.
std::optional<Goal> Step::easy_goal(const Pose& other) {
  const Roadmap& roadmap = planner_.roadmap();
  const double least = shortest_move() + lengths_.arrival;
  for (const int vertex : planner_.paths().found()) {
    const Pose pose = roadmap.pose_of(vertex);
    if ((roadmap[vertex].room & kSpare) != 0 &&
        std::min(distance(robot_, pose), distance(other, pose)) >= least)
      return goal_at({pose, 0, Scope::region});
  }
  return {};
}

}  // namespace fsmi::detail
