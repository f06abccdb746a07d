#pragma once

#include "world.hpp"

/// Builds an occupancy grid from a world's noisy scans by Bayes' rule, with the odds ratios that fsmi
/// assumes.
class Mapper {
 public:
  static constexpr int kVotesToSettle = 3;  ///< take a cell from unknown to free

  /// Each beam casts `weight` votes.
  explicit Mapper(World& world, int weight = 1);

  /// A camera sees no floor within `blind_zone` metres, and so frees no cell there.
  void scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor, double blind_zone = 0);
  /// A robot knows that the place where it starts is free.
  void clear_around(const fsmi::Pose& pose, double radius);

  fsmi::Grid grid() const;

 private:
  World& world_;
  int weight_;
  std::vector<int> votes_;  ///< hits less passes: the log-odds, in steps of log(delta_occ)
};

/// Of all cells within the map's bounds, in nats.
double entropy_of(const fsmi::Grid& grid);
double entropy_of(double occupancy);
