// One robot's run through one world, until its explorer is done.
#pragma once

#include <array>

#include "robot.hpp"

struct Trial {
  static constexpr std::array<double, 2> kMarks{0.8, 0.95};  ///< parts of the space
  static constexpr double kSecondsToStall = 900;             ///< in which nothing new is seen

  /// When each of kMarks was seen, or NaN if it never was; and last, when the run ended.
  std::array<double, 3> seconds{NAN, NAN, NAN};
  std::array<double, 3> metres{NAN, NAN, NAN};
  double seen = 0;
  bool stopped = false;  ///< by itself
  bool touched = false;
  fsmi::Path driven;
  std::string reason;

  /// The explorer steps once a second. `engine` is left with the last map.
  template <class Explorer>
  Trial(Robot& robot, Explorer& explorer, fsmi::Engine& engine, bool hears_navigator) {
    double last_news = 0;
    double seen_then = 0;
    for (int second = 0; !stopped && second - last_news < kSecondsToStall; ++second) {
      robot.publish(engine, second);
      note(robot, second);
      if (seen > seen_then + 1e-4) std::tie(last_news, seen_then) = std::pair(second, seen);
      const bool is_new = explorer.step(engine, robot.pose_on_map(), second);
      reason = explorer.goals().reason;
      if ((stopped = explorer.goals().done())) break;
      robot.go_to(explorer.goals().goals[0], is_new);
      for (int tick = 0; tick < std::lround(1 / Robot::kTick); ++tick) {
        const Robot::Report report = robot.tick();
        if (hears_navigator && report == Robot::Report::reached) explorer.reached();
        if (hears_navigator && report == Robot::Report::failed) explorer.failed();
        driven.push_back(robot.pose_on_map());
      }
    }
  }

 private:
  void note(const Robot& robot, double now) {
    seen = robot.part_seen();
    touched = robot.has_touched();
    for (std::size_t i = 0; i < seconds.size(); ++i) {
      if (i < kMarks.size() && (seen < kMarks[i] || !std::isnan(seconds[i]))) continue;
      seconds[i] = now;
      metres[i] = robot.metres();
    }
  }
};
