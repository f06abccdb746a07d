#include "executive.hpp"

#include <algorithm>
#include <utility>

namespace fsmi::nodes {
namespace {

constexpr double kSecondsToAnswer = 5;
/// nav2 and move_base listen on the goal topic a little before their action server can be found.
constexpr double kSecondsToDiscover = 2;
constexpr double kLongestLateness = 5;  ///< of a step; the clock has jumped if it is more
constexpr double kTeamGoalSeconds = 5;

double metres_between(const Pose& a, const Pose& b) { return std::hypot(a.x - b.x, a.y - b.y, a.z - b.z); }

}  // namespace

Executive::Executive(const Sensor& sensor, const Options& engine, const GoalOptions& goals,
                     const ExplorerOptions& policy, ExecutiveOptions options)
    : sensor_(sensor),
      policy_(policy),
      options_(std::move(options)),
      engine_(Grid({1, 1, 1}, std::vector<float>{0}), engine),
      explorer_(sensor, goals, policy) {  // which checks all of the policy
  if (!(options_.period > 0 && std::isfinite(options_.period)))
    throw InvalidInput("period must be a positive number of seconds");
  ExplorerOptions in_the_known = policy;
  in_the_known.beyond_frontier = 0;
  explorer_ = Explorer(sensor, goals, in_the_known);
  GoalOptions small = goals;
  small.radius = std::min(small.radius, 0.4);
  engine_.goals({0.5, 0.5}, sensor, small);
}

bool Executive::follow(Map map, double seconds) {
  engine_.follow(std::move(map));
  return seconds - std::exchange(last_map_at_, seconds).value_or(-HUGE_VAL) > options_.period;
}

void Executive::keep_out_of(Grid mask) { new_mask_ = std::move(mask); }

void Executive::hear_of_team_goal(const std::string& robot, const Pose& goal, double seconds) {
  if (robot != options_.name && std::isfinite(goal.x + goal.y + goal.z))
    team_[robot] = {{goal.x, goal.y, engine_.map().dimensions() == 2 ? 0 : goal.z}, seconds};
}

Decision Executive::step(const Observation& now) {
  const double elapsed = now.seconds - std::exchange(last_seconds_, now.seconds);
  if (!last_map_at_) return hold("waiting for a map");
  if (const std::optional<Pose>& pose = now.robot)
    robot_ = {pose->x, pose->y, engine_.map().dimensions() == 2 ? 0 : pose->z, 0, 0, pose->yaw};
  if (!now.trouble.empty()) return hold(now.trouble, true);

  if (now.has_action_server && !std::exchange(has_seen_action_server_, true))
    explorer_ = Explorer(sensor_, explorer_.options(), policy_);
  const Navigation navigation = has_seen_action_server_ ? hear_action(now) : hear_topic(now);
  if (navigation.is_at_work) {
    seconds_at_work_ += std::clamp(elapsed, 0.0, options_.period + kLongestLateness);
    complaint_.clear();
  }
  try {
    update_options(now);
    must_send_ = explorer_.step(engine_, robot_, seconds_at_work_) || must_send_;
  } catch (const std::exception& error) {
    return hold(std::string("no goal: ") + error.what(), true);
  }

  const Goals& goals = explorer_.goals();
  Decision decision{goals.reason.empty() ? "exploring" : goals.reason, goals.outcome == Outcome::shut_in};
  decision.goals = goals.goals;
  const bool waits_for_team = goals.outcome == Outcome::avoided && !explorer_.options().avoid.empty();
  decision.is_done = goals.done() && !waits_for_team;
  if (goals.done()) {
    decision.status = waits_for_team ? "waiting for the other robots" : "done: " + goals.reason;
    stop(decision);
    return decision;
  }
  if (navigation.takes_goals && std::exchange(must_send_, false)) {
    // A goal that replaces an unanswered one does not start the wait afresh.
    if (has_seen_action_server_ && under_way_ != Command::send_by_action) waiting_since_ = now.wall_seconds;
    under_way_ = decision.command =
        has_seen_action_server_ ? Command::send_by_action : Command::publish_on_topic;
    decision.goal = goals.goals[0].pose;
  }
  if (!complaint_.empty()) std::tie(decision.status, decision.is_trouble) = std::pair(complaint_, true);
  decision.tells_the_team = complaint_.empty() && goals.outcome == Outcome::exploring;
  return decision;
}

Executive::Navigation Executive::hear_action(const Observation& now) {
  if (!now.has_action_server) {
    complaint_ = "waiting for the navigator, whose action server has gone";
    must_send_ = true;
    return {};
  }
  if (under_way_ != Command::send_by_action) return {true, true};

  if (now.status == GoalStatus::unanswered && now.wall_seconds < waiting_since_ + kSecondsToAnswer)
    return {true, false};
  waiting_since_ = now.wall_seconds;
  if (now.status == GoalStatus::unanswered || now.status == GoalStatus::lost ||
      now.status == GoalStatus::rejected) {
    complaint_ = now.status == GoalStatus::rejected ? "waiting for the navigator, which rejects goals"
                                                    : "waiting for the navigator, which does not answer";
    must_send_ = true;
    return {true, false};
  }
  if (now.status == GoalStatus::succeeded) explorer_.reached();
  if (now.status == GoalStatus::aborted) explorer_.failed();
  // A goal that someone else has canceled is not sent again. The explorer will see that the robot stands.
  if (now.status != GoalStatus::active) under_way_ = Command::none;
  return {true, true};
}

Executive::Navigation Executive::hear_topic(const Observation& now) {
  if (now.goal_subscribers > std::exchange(goal_subscribers_, now.goal_subscribers)) {
    waiting_since_ = now.wall_seconds;
    must_send_ = true;
  }
  if (now.goal_subscribers > 0 && now.wall_seconds >= waiting_since_ + kSecondsToDiscover)
    return {true, true};
  // RViz subscribes to the route too, so a controller that follows it shows itself by moving the robot.
  const Path& trail = explorer_.trail();
  const bool follows_route =
      now.has_route_subscriber && std::any_of(trail.begin(), trail.end(), [&](const Pose& pose) {
        return metres_between(pose, trail.front()) > 2 * explorer_.options().radius;
      });
  if (under_way_ == Command::none || now.goal_subscribers == 0) complaint_ = "waiting for a navigator";
  return {false, follows_route && now.goal_subscribers == 0};
}

void Executive::update_options(const Observation& now) {
  const GoalOptions& last = explorer_.options();
  const std::vector<Goal>& own = explorer_.goals().goals;
  std::vector<Pose> avoid;
  for (const auto& [robot, goal] : team_) {
    // Of two robots with one goal, that with the earlier name keeps it. Otherwise both would turn away.
    const bool must_yield =
        robot > options_.name && !own.empty() && metres_between(goal.pose, own[0].pose) <= last.avoid_radius;
    if (!must_yield && std::abs(now.seconds - goal.seconds) <= kTeamGoalSeconds + 2 * options_.period)
      avoid.push_back(goal.pose);
  }
  const std::size_t count = now.has_marker_subscriber ? options_.goal_count : 1;
  const auto is_same = [](const Pose& a, const Pose& b) { return metres_between(a, b) < 0.1; };
  if (!new_mask_ && count == last.count &&
      std::equal(avoid.begin(), avoid.end(), last.avoid.begin(), last.avoid.end(), is_same))
    return;
  GoalOptions options = last;
  options.count = count;
  options.avoid = std::move(avoid);
  if (new_mask_) options.keepout.masks = {*std::exchange(new_mask_, {})};
  explorer_.set_options(std::move(options));
}

Decision Executive::hold(std::string status, bool is_trouble) {
  Decision decision{std::move(status), is_trouble};
  stop(decision);
  explorer_.restart();
  return decision;
}

// On the topic, a goal where the robot is ends the navigation.
void Executive::stop(Decision& decision) {
  const Command sent = std::exchange(under_way_, Command::none);
  decision.command = sent == Command::send_by_action ? Command::cancel_action : sent;
  decision.goal = robot_;
}

}  // namespace fsmi::nodes
