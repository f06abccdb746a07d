#include "raycast/frame.hpp"

#include "map/common.hpp"

namespace fsmi::detail {
namespace {

std::int64_t to_q62(double value) { return std::int64_t(value * 0x1p62); }

}  // namespace

Rotation Rotation::of(const Pose& pose) {
  const auto turn = [](double angle) {
    return angle == 0 ? std::pair(1.0, angle) : std::pair(std::cos(angle), std::sin(angle));
  };
  const auto [cr, sr] = turn(pose.roll);
  const auto [cp, sp] = turn(pose.pitch);
  const auto [cy, sy] = turn(pose.yaw);
  return {{{cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr},
           {sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr},
           {-sp, cp * sr, cp * cr}}};
}

Frame to_frame(const Map& map, const Pose& pose, const Vector3& offset) {
  if (map.dimensions() == 2) {
    const GridInfo& info = map.grid().info();
    // Reduced one by one, so that no finite pair of angles overflows.
    const auto reduced = [](double angle) {
      return std::abs(angle) <= kPi ? angle : std::remainder(angle, 2 * kPi);
    };
    const Rotation rotation = Rotation::of(planar_pose(0, 0, reduced(pose.yaw) - reduced(info.origin.yaw)));
    const bool is_on_axis = offset.x == 0 && offset.y == 0;
    const Vector3 shift = is_on_axis             ? Vector3()
                          : info.origin.yaw == 0 ? rotation(offset)
                                                 : Rotation::of(planar_pose(0, 0, pose.yaw))(offset);
    return {in_cells(info, pose.x + shift.x, pose.y + shift.y), rotation};
  }
  const Rotation rotation = Rotation::of(pose);
  const Vector3 shift = rotation(offset);
  const double resolution = map.resolution();
  return {{within_reach((pose.x + shift.x) / resolution), within_reach((pose.y + shift.y) / resolution),
           within_reach((pose.z + shift.z) / resolution)},
          rotation};
}

FixedFrame to_fixed(const Frame& frame) {
  FixedFrame fixed{};
  const double position[] = {frame.position.x, frame.position.y, frame.position.z};
  for (int axis = 0; axis < 3; ++axis) {
    const double cell = std::floor(position[axis]);
    fixed.cell[axis] = int(cell);
    fixed.fraction[axis] = to_q62(position[axis] - cell);
    for (int column = 0; column < 3; ++column)
      fixed.rotation[axis][column] = to_q62(frame.rotation.rows[axis][column]);
  }
  return fixed;
}

FixedDirection to_fixed(const Vector3& direction, double range) {
  return {{to_q62(direction.x), to_q62(direction.y), to_q62(direction.z)},
          std::int64_t(range * 0x1p42),
          std::max(1, int(range + 0.5))};
}

void validate(const Pose* poses, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i)
    require(is_finite(poses[i]), "pose ", i, " has a coordinate that is NaN or infinite");
}

}  // namespace fsmi::detail
