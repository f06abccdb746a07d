// Units are metres and radians. Frames are ROS's: x ahead, y left, z up.
#pragma once

#include <cmath>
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

/// From a quaternion of any length. One of zeros, which is what an unset message holds, is no rotation.
inline Pose from_quaternion(const Vector3& position, double x, double y, double z, double w) {
  const double square = w * w + x * x + y * y + z * z;
  const double rise = square == 0 ? 0 : 2 * (w * y - z * x) / square;
  Pose pose{position.x, position.y, position.z, 0, std::asin(rise < -1 ? -1 : rise > 1 ? 1 : rise), 0};
  if (std::abs(rise) > 1 - 1e-12) {  // straight up or down, where roll and yaw are one turn
    pose.yaw = 2 * std::atan2(z, w);
  } else {
    pose.roll = std::atan2(2 * (w * x + y * z), square - 2 * (x * x + y * y));
    pose.yaw = std::atan2(2 * (w * z + x * y), square - 2 * (y * y + z * z));
  }
  return pose;
}

/// From a rigid 4 × 4 transform that is read as matrix(row, column), such as Eigen's or OpenCV's.
template <class Matrix>
Pose from_matrix(const Matrix& matrix) {
  const auto at = [&](int row, int column) { return double(matrix(row, column)); };
  const double level = std::hypot(at(0, 0), at(1, 0));
  const bool is_upright = level < 1e-7;  // where roll and yaw are one turn
  return {at(0, 3),
          at(1, 3),
          at(2, 3),
          is_upright ? 0 : std::atan2(at(2, 1), at(2, 2)),
          std::atan2(-at(2, 0), level),
          is_upright ? std::atan2(-at(0, 1), at(1, 1)) : std::atan2(at(1, 0), at(0, 0))};
}

/// The pose at `position` whose x axis points at `target`, with no roll.
inline Pose look_at(const Vector3& position, const Vector3& target) {
  const Vector3 way{target.x - position.x, target.y - position.y, target.z - position.z};
  return {position.x,
          position.y,
          position.z,
          0,
          std::atan2(-way.z, std::hypot(way.x, way.y)),
          std::atan2(way.y, way.x)};
}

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
