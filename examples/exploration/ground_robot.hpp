#pragma once

#include "costmap.hpp"
#include "mapper.hpp"
#include "robot.hpp"
#include "slam_mapper.hpp"

/// Its navigator has nav2's habits. It plans its own path, stops within a tolerance, stands if it has no
/// path, and fails if it has not gone half a metre in ten seconds.
class GroundRobot : public Robot {
 public:
  struct Kind {
    fsmi::Sensor sensor;
    double speed = 1;  ///< in metres a second
    std::optional<SlamMapper::Habits> slam =
        {};                   ///< or else a mapper that takes every scan, and publishes at once
    double blind_zone = 0;    ///< in metres
    double abort_chance = 0;  ///< that the navigator gives a goal up for no good reason
  };

  GroundRobot(World world, const fsmi::Pose& start, const Kind& kind);

  void go_to(const fsmi::Goal& goal, bool is_new) override;
  Report tick() override;
  WayToNearest ways(const fsmi::Map& map) const override;

 private:
  bool update(fsmi::Engine& engine, double seconds) override;
  fsmi::Vector3 drift() const override { return slam_.drift(); }
  void scan();
  Report navigate(const fsmi::Pose& goal);
  void drive();

  World world_;
  Kind kind_;
  Mapper mapper_;
  SlamMapper slam_;
  Costmap costmap_;
  std::mt19937 random_;
  int ticks_ = 0;
  std::optional<fsmi::Grid> published_;

  std::optional<fsmi::Pose> goal_;  ///< on the map
  fsmi::Path path_;                 ///< what is left of it, the end first
  bool has_no_path_ = false;
  fsmi::Pose checked_;               ///< where it last made progress
  int deadline_ = 0, abort_at_ = 0;  ///< in ticks
};
