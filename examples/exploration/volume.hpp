#pragma once

#include "world.hpp"

/// The truth for a drone: voxels that are solid or not, from the origin. All beyond them is solid.
class Volume {
 public:
  /// Storeys with these plans, one over the other. Each has lintels, hanging boxes, and a hatch to the next.
  explicit Volume(const std::vector<World>& storeys);
  /// From the lowest 5 m of a finished map, with voxels of at least 0.15 m. What it leaves unknown is solid.
  explicit Volume(const fsmi::Map& map);

  double resolution() const { return info_.resolution; }
  fsmi::Octree truth() const;

  /// How far a unit direction leads to the middle of its way through the first solid voxel, if that is in
  /// range.
  std::optional<double> measure(const fsmi::Pose& from, const fsmi::Vector3& direction, double range) const;
  /// Whether a sphere overlaps a solid voxel.
  bool touches(const fsmi::Pose& centre, double radius) const;

 private:
  bool is_solid(int x, int y, int z) const;
  void fill(const fsmi::Box& box, bool solid);
  void add_storey(const World& plan, int floor, std::mt19937& random);

  fsmi::ArrayInfo info_;
  std::vector<std::int8_t> voxels_;  ///< as OccupancyGrid values
};
