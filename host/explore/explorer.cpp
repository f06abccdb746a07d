#include "fsmi/explorer.hpp"

#include "model/check.hpp"
#include "reach/lines.hpp"

namespace fsmi {
namespace {

constexpr double kProgress = 0.3;  // metres
constexpr double kTurn = 0.5;      // radians

bool faces_alike(const Pose& a, const Pose& b) {
  return std::abs(std::remainder(a.yaw - b.yaw, 2 * kPi)) < kTurn;
}

}  // namespace

Explorer::Explorer(Sensor sensor, GoalOptions options, double patience)
    : sensor_(std::move(sensor)), options_(std::move(options)), patience_(patience) {
  detail::require(patience > 0, "patience must be a positive number of seconds, not ", patience);
}

void Explorer::restart() { sent_.reset(); }

bool Explorer::step(Engine& engine, const Pose& robot, double seconds) {
  detail::require(std::isfinite(seconds), "the time must be finite, not ", seconds);
  GoalOptions options = options_;
  options.avoid.insert(options.avoid.end(), dropped_.begin(), dropped_.end());
  const auto follows_on = [&](const Goal& goal) {
    // The nearer the robot gets, the more exact the goal has to be.
    return sent_ && detail::distance_in(engine.map(), goal.pose, *sent_) <= goal.distance / 4 &&
           (is_full_circle(sensor_) || faces_alike(goal.pose, *sent_));
  };

  Goals goals = engine.goals(robot, sensor_, options);
  if (sent_ && !goals.done()) {
    const Goal& best = goals.goals.front();
    // A goal that flickers must not hide a robot that is stuck, so a new goal counts only if the robot has
    // moved.
    const bool moved = detail::distance_in(engine.map(), robot, progress_.robot) >= kProgress ||
                       !faces_alike(robot, progress_.robot);
    const bool advanced = follows_on(best) ? best.distance <= progress_.distance - kProgress : moved;
    if (advanced || seconds < progress_.seconds) {  // a simulator's clock can start again
      progress_ = {robot, seconds, best.distance};
    } else if (seconds - progress_.seconds > patience_) {
      options.avoid.push_back(*sent_);
      goals = engine.goals(robot, sensor_, options);  // first, since it may throw
      dropped_.push_back(*sent_);
      sent_.reset();
    }
  }
  const bool was_exploring = !goals_.done();
  goals_ = std::move(goals);
  if (goals_.done()) {
    sent_.reset();
    return was_exploring;
  }
  const Goal& best = goals_.goals.front();
  if (follows_on(best)) return false;
  if (!sent_) progress_ = {robot, seconds};
  progress_.distance = best.distance;
  sent_ = best.pose;
  return true;
}

}  // namespace fsmi
