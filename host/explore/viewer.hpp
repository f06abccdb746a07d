#pragma once

#include "explore/goal_map.hpp"
#include "queries/scorer.hpp"

namespace fsmi::detail {

/// A sensor that sees as far as this one does straight ahead, and as far up and down, but all round.
inline Sensor look_of(const Sensor& sensor, int beams, int dimensions) {
  Sensor look{beams, 2 * kPi, sensor.max_depth > 0 ? std::min(sensor.max_depth, sensor.range) : sensor.range};
  if (dimensions == 2) return look;
  double low = 1;
  double high = -1;
  for (const Vector3& direction : beam_directions(sensor, 3)) {
    low = std::min(low, std::clamp(direction.z, -1.0, 1.0));
    high = std::max(high, std::clamp(direction.z, -1.0, 1.0));
  }
  // The middles of some bands, since what lies at the very edge of the view may never be seen.
  const double span = std::asin(high) - std::asin(low);
  look.beams = beams / 2;
  look.rings = int(std::clamp(span / radians(7), 1.0, 6.0));
  look.vfov = span * (look.rings - 1) / look.rings;
  look.elevation = (std::asin(high) + std::asin(low)) / 2;
  look.mount.z = sensor.mount.z;
  return look;
}

/// Scores poses on the goal map, with an engine of its own that has the settings of the user's.
class Viewer {
 public:
  /// For poses in the cells `from`.
  Viewer(Scorer& users, const Box& from, const Sensor& sensor, const GoalOptions& options)
      : look_(look_of(sensor, kLookBeams, users.map().dimensions())),
        engine_(goal_map(users.map(), from,
                         sensor.range + std::hypot(sensor.mount.x, sensor.mount.y, sensor.mount.z), options),
                options_for(users)) {
    most_ =
        score(unknown_goal_map(users.map()), {{}}, look_, {options_for(users).model, Backend::cpu, 1}).mi[0];
  }

  Engine& engine() { return engine_; }

  /// Goal::worth at each pose.
  std::vector<double> worth_of(const std::vector<Pose>& poses) {
    std::vector<double> worth = engine_.score(poses, look_).mi;
    for (double& each : worth) each = most_ > 0 ? each / most_ : 0;
    return worth;
  }

 private:
  static constexpr int kLookBeams = 64;  ///< the best sites are close to what they see, so few will do

  static Options options_for(Scorer& users) {
    Options options = users.options();
    options.model.sigma = 0;
    // The job is over before a GPU would have its map.
    if (options.backend == Backend::automatic) options.backend = Backend::cpu;
    options.progress = {};  // the user's engine is watching already
    return options;
  }

  Sensor look_;
  Engine engine_;
  double most_;  ///< a look in wholly unknown space, in nats
};

}  // namespace fsmi::detail
