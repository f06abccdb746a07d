#pragma once

#include <fsmi/fsmi.hpp>

/// The shortest ways from the robot to every cell that it can reach, by Dijkstra's algorithm.
class Routes {
 public:
  Routes(const fsmi::Grid& grid, const fsmi::Pose& robot);

  /// Reachable cells, nearest first.
  const std::vector<int>& cells() const { return cells_; }
  double distance_to(int cell) const { return distances_[cell]; }
  fsmi::Path path_to(int cell) const;

  /// Reachable cells next to a frontier, nearest first. A frontier is a cluster of free cells that touch
  /// uncertain ones. Specks do not count, nor do cells that stayed on a frontier with the robot beside them.
  std::vector<int> frontier_goals(const std::vector<fsmi::Pose>& visited) const;

 private:
  /// Calls visit(neighbour, its distance in cells) for the cells within `radius` along both axes.
  template <class Visit>
  void around(int cell, int radius, Visit visit) const;
  bool has_room(int cell) const;

  fsmi::Grid grid_;
  std::vector<double> distances_;
  std::vector<int> previous_;
  std::vector<int> cells_;
};
