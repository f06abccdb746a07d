// What an explorer can tell from the clock. Times are in seconds, and lengths in metres.
#pragma once

#include <utility>

#include "explore/planner.hpp"

namespace fsmi::detail {

/// How the robot is getting on towards one goal. Only a net gain counts, so turning and shuffling are none.
class Progress {
 public:
  Progress(const Pose& robot, double distance, double seconds)
      : last_{robot, seconds},
        gained_(last_),
        moved_(last_),
        turned_(last_),
        first_(robot),
        distance_(distance) {}

  /// `distance` is what is left of the route.
  void update(const Planner& planner, double distance, double seconds) {
    const Mark now{planner.robot(), seconds};
    if (seconds < last_.seconds) gained_ = moved_ = turned_ = now;  // a simulator's clock can start again
    const auto way_from = [&](const Mark& mark) { return planner.lattice().distance(mark.robot, now.robot); };
    const double least = planner.lengths().progress;
    // A route that gets shorter or longer with the map says nothing of the robot.
    gain_ += std::clamp(distance_ - distance, -way_from(last_), way_from(last_));
    if (gain_ >= least && way_from(gained_) >= least) {
      gained_ = now;
      gain_ = 0;
    }
    if (way_from(moved_) >= least) moved_ = now;
    if (way_from(turned_) >= least / 6 || turn_between(turned_.robot.yaw, now.robot.yaw) >= kFacing / 3)
      turned_ = now;
    has_left_ = has_left_ || planner.lattice().distance(first_, now.robot) >= least;
    last_ = now;
    distance_ = distance;
  }

  /// Lets the time since another goal's last gain count for this one.
  void carry_on_from(const Progress& other) { gained_ = other.gained_; }

  double seconds_without_gain() const { return last_.seconds - gained_.seconds; }
  double seconds_in_place() const { return last_.seconds - moved_.seconds; }
  double seconds_at_rest() const { return last_.seconds - turned_.seconds; }
  const Pose& pose_at_last_gain() const { return gained_.robot; }
  /// Whether the robot has moved at all for this goal.
  bool has_left() const { return has_left_; }

 private:
  struct Mark {
    Pose robot;
    double seconds;
  };

  Mark last_, gained_, moved_, turned_;
  Pose first_;
  double distance_;
  double gain_ = 0;
  bool has_left_ = false;
};

/// The robot's pose jumps when the mapper closes a loop, rightly or not.
class Jumps {
 public:
  /// A move is judged after the next, which shows whether the robot is just that fast.
  void note(const Lattice& lattice, const Lengths& lengths, const Pose& robot, double seconds) {
    const Move move{lattice.distance(std::exchange(pose_, robot), robot),
                    seconds - std::exchange(seconds_, seconds)};
    if (move.seconds <= 0) return;
    const Move last = std::exchange(last_, move);
    if (last.metres >
        lengths.start_reach + 2 * std::max(top_speed_, move.metres / move.seconds) * last.seconds)
      longest_ = std::max(longest_, last.metres);
    else
      top_speed_ = std::max(top_speed_, last.metres / last.seconds);
  }

  /// The robot may be moved before the next step.
  void pause() { seconds_ = HUGE_VAL; }
  /// It is 0 if there was none.
  double longest() const { return longest_; }

 private:
  struct Move {
    double metres, seconds;
  };

  Pose pose_;
  double seconds_ = HUGE_VAL;
  Move last_{0, 1};
  double top_speed_ = 0, longest_ = 0;
};

/// Learns how often the mapper publishes.
class MapClock {
 public:
  void note_new_map(double seconds) {
    if (last_ && seconds > *last_) intervals_ = {seconds - *last_, intervals_[0]};
    last_ = seconds;
  }

  /// Whether the map has ever changed.
  bool has_ticked() const { return std::isfinite(intervals_[0]); }

  /// Whether the map is older than this step, and the next is about to come.
  bool is_map_due(double seconds) const {
    constexpr double kLongestPeriod = 10;
    const double period = std::min(intervals_[0], intervals_[1]);
    return last_ && period <= kLongestPeriod && seconds > *last_ && seconds < *last_ + 1.25 * period;
  }

 private:
  std::optional<double> last_;
  std::array<double, 2> intervals_{HUGE_VAL, HUGE_VAL};
};

}  // namespace fsmi::detail
