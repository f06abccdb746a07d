#pragma once

#include <fsmi/fsmi.hpp>
#include <functional>

inline fsmi::Pose moved(const fsmi::Pose& pose, const fsmi::Vector3& by, double times = 1) {
  return {pose.x + times * by.x, pose.y + times * by.y, pose.z, 0, 0, pose.yaw};
}

/// A simulated robot with its mapper and its navigator.
class Robot {
 public:
  static constexpr double kTick = 0.2;    ///< in seconds
  static constexpr double kTurnRate = 1;  ///< in radians a second

  enum class Report { none, reached, failed };
  using IsGoal = std::function<bool(const fsmi::Pose&)>;
  /// The shortest way to a pose that is a goal; empty if there is none.
  using WayToNearest = std::function<fsmi::Path(const IsGoal&)>;

  Robot(const Robot&) = delete;
  Robot& operator=(const Robot&) = delete;
  virtual ~Robot() = default;

  const fsmi::Sensor& sensor() const { return sensor_; }
  double radius() const { return radius_; }
  double speed() const { return speed_; }
  const fsmi::Pose& pose() const { return pose_; }
  /// Where its mapper takes it to be.
  fsmi::Pose pose_on_map() const { return moved(pose_, drift()); }
  double metres() const { return metres_; }
  /// Whether a drone has ever touched an obstacle. On the ground, the navigator sees to that.
  bool has_touched() const { return has_touched_; }
  /// How much the map shows of the space that the robot could cover, if it had the true one.
  double part_seen() const { return 1 - double(unseen_.size()) / to_see_; }

  /// Gives the engine the mapper's latest.
  void publish(fsmi::Engine& engine, double seconds);
  /// It is called at every step, since the route may change while the goal stays.
  virtual void go_to(const fsmi::Goal& goal, bool is_new) = 0;
  /// Moves and scans for one tick.
  virtual Report tick() = 0;
  /// From where it is now, on the map.
  virtual WayToNearest ways(const fsmi::Map& map) const = 0;

 protected:
  Robot(const fsmi::Map& truth, const fsmi::Pose& start, fsmi::Sensor sensor, double radius, double speed);

  /// Returns whether there was a new map.
  virtual bool update(fsmi::Engine& engine, double seconds) = 0;
  /// What the mapper adds to true positions around the robot.
  virtual fsmi::Vector3 drift() const { return {}; }
  /// For one tick. Returns how many radians are left.
  double turn_towards(double yaw);
  void move_to(const fsmi::Pose& place);
  void note_touch() { has_touched_ = true; }

 private:
  fsmi::Sensor sensor_;
  double radius_, speed_;
  fsmi::Pose pose_;
  double metres_ = 0;
  bool has_touched_ = false;
  std::vector<fsmi::Pose> unseen_;
  double to_see_;
};

inline double distance(const fsmi::Pose& a, const fsmi::Pose& b) {
  return std::sqrt(std::pow(b.x - a.x, 2) + std::pow(b.y - a.y, 2) + std::pow(b.z - a.z, 2));
}
