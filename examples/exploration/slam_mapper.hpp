#pragma once

#include "world.hpp"

/// Maps as slam_toolbox or gmapping does. It scans only after travel, drops the beams that hit nothing, and
/// counts the rest in each cell. It draws a bare corridor too short, and may mistake one place for another.
class SlamMapper {
 public:
  static constexpr double kPeriod = 5;  ///< seconds between maps

  struct Habits {
    double travel, turn;        ///< either of which makes it scan, in metres and radians
    int passes_to_know;         ///< beams that must have crossed a cell
    double hits_for_wall;       ///< the part of those that must have ended in it
    bool fits_its_box;          ///< to the readings, or else it leaves a margin
    bool publishes_at_rest;     ///< or else only after a scan
    std::size_t false_loop_at;  ///< the scan, unless 0, from which it has the robot some metres off
  };
  static constexpr Habits kSlamToolbox{0.45, HUGE_VAL, 3, 0.1, true, true, 0};
  static constexpr Habits kGmapping{1, 0.5, 1, 0.25, false, false, 0};

  SlamMapper(World& world, const Habits& habits);

  void scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor);
  /// The map, if one is due.
  std::optional<fsmi::Grid> publish(double seconds);
  /// What it adds to the robot's true position.
  fsmi::Vector3 drift() const { return scans_.empty() ? fsmi::Vector3() : scans_.back().drift; }

 private:
  struct Scan {
    fsmi::Vector3 from;  ///< in truth, as the hits are
    std::vector<fsmi::Vector3> hits;
    fsmi::Vector3 drift;
  };
  struct Counts {
    int passes = 0, hits = 0;
  };

  fsmi::Vector3 drift_of(const Scan& scan) const;
  fsmi::CellIndex cell_at(const fsmi::Vector3& place, const fsmi::Vector3& drift = {}) const;
  void count(const Scan& scan);
  fsmi::Grid grid();

  World& world_;
  Habits habits_;
  double last_yaw_ = 0;
  double next_map_ = 0;           ///< in seconds
  std::size_t scans_before_ = 0;  ///< the last call of `publish`
  std::vector<Scan> scans_;
  fsmi::Vector3 low_{HUGE_VAL, HUGE_VAL}, high_{-HUGE_VAL, -HUGE_VAL};
  std::size_t counted_ = 0;  ///< of the scans, since the box last grew
  std::vector<Counts> counts_;
};
