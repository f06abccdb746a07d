#pragma once

#include "world.hpp"

/// Maps as slam_toolbox does, given true poses. It scans only after travel, drops the beams that hit nothing,
/// counts the rest in each cell, and fits the map's box to the readings.
class SlamMapper {
 public:
  static constexpr double kPeriod = 5;  ///< seconds between maps

  explicit SlamMapper(World& world) : world_(world) {}

  void scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor);
  fsmi::Grid grid();

 private:
  struct Scan {
    fsmi::Vector3 from;
    std::vector<fsmi::Vector3> hits;
  };
  struct Counts {
    int passes = 0, hits = 0;
  };

  fsmi::CellIndex cell_at(const fsmi::Vector3& place) const;
  void count(const Scan& scan);

  World& world_;
  std::vector<Scan> scans_;
  fsmi::Vector3 low_{HUGE_VAL, HUGE_VAL}, high_{-HUGE_VAL, -HUGE_VAL};
  std::size_t counted_ = 0;  ///< of the scans, since the origin last moved
  int stride_ = 0;
  std::vector<Counts> counts_;
};
