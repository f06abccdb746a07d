// Units are metres and radians. Frames are ROS's: x ahead, y left, z up.
#pragma once

#include <cstddef>

namespace fsmi {

constexpr double kPi = 3.14159265358979323846;

constexpr double radians(double degrees) { return degrees / 180 * kPi; }

struct Vector3 {
  double x = 0, y = 0, z = 0;
};

/// A pose in the map's world frame, rotated by Rz(yaw) Ry(pitch) Rx(roll). Grids use x, y and yaw alone.
struct Pose {
  double x = 0, y = 0, z = 0;
  double roll = 0, pitch = 0, yaw = 0;
};

constexpr Pose planar_pose(double x, double y, double yaw = 0) { return {x, y, 0, 0, 0, yaw}; }

/// A grid's column and row (z is 0), or a voxel: floor(coordinate / resolution).
struct CellIndex {
  int x = 0, y = 0, z = 0;
};

/// A block of cells from its lowest corner. On a grid, write {x, y, width, height}.
struct Box {
  int x = 0, y = 0;
  int width = 0, height = 0;
  int z = 0, depth = 1;

  bool empty() const { return width <= 0 || height <= 0 || depth <= 0; }
  std::size_t size() const { return empty() ? 0 : std::size_t(width) * height * depth; }
};

}  // namespace fsmi
