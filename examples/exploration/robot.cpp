#include "robot.hpp"

#include <algorithm>

namespace {

/// The free cells under a robot that goes wherever it can; on a fine grid, every other one along each axis.
std::vector<fsmi::Pose> space_to_see(const fsmi::Map& truth, const fsmi::Pose& start, double radius) {
  const fsmi::Reachable reachable(truth, start, fsmi::GoalOptions{1, radius});
  const int cells = int(radius / truth.resolution() + 1e-3);
  const int layers = truth.dimensions() == 2 ? 0 : cells;
  const auto is_out_of_reach = [&](const fsmi::Pose& pose) {
    const fsmi::CellIndex own = truth.cell_at(pose);
    if (reachable.has_cell(own)) return false;
    for (int z = -layers; z <= layers; ++z)
      for (int y = -cells; y <= cells; ++y)
        for (int x = -cells; x <= cells; ++x)
          if (std::hypot(x, y, z) * truth.resolution() <= radius + 1e-6 &&
              reachable.has_cell({own.x + x, own.y + y, own.z + z}))
            return false;
    return true;
  };
  std::vector<fsmi::Pose> poses = fsmi::free_poses(truth, truth.resolution() < 0.075 ? 2 : 1);
  poses.erase(std::remove_if(poses.begin(), poses.end(), is_out_of_reach), poses.end());
  return poses;
}

}  // namespace

Robot::Robot(const fsmi::Map& truth, const fsmi::Pose& start, fsmi::Sensor sensor, double radius,
             double speed)
    : sensor_(std::move(sensor)),
      radius_(radius),
      speed_(speed),
      pose_(start),
      unseen_(space_to_see(truth, start, radius)),
      to_see_(double(unseen_.size())) {}

void Robot::publish(fsmi::Engine& engine, double seconds) {
  if (!update(engine, seconds)) return;
  const fsmi::Map& map = engine.map();
  // Beams end at the range, and no map is so late that the robot has gone as far again.
  const auto is_seen = [&](const fsmi::Pose& pose) {
    return std::abs(pose.x - pose_.x) + std::abs(pose.y - pose_.y) < 3 * sensor_.range &&
           map.state(map.cell_at(moved(pose, drift()))) != fsmi::CellState::unknown;
  };
  unseen_.erase(std::remove_if(unseen_.begin(), unseen_.end(), is_seen), unseen_.end());
}

double Robot::turn_towards(double yaw) {
  const double turn = std::remainder(yaw - pose_.yaw, 2 * fsmi::kPi);
  const double made = std::clamp(turn, -kTurnRate * kTick, kTurnRate * kTick);
  pose_.yaw = std::remainder(pose_.yaw + made, 2 * fsmi::kPi);
  return std::abs(turn - made);
}

void Robot::move_to(const fsmi::Pose& place) {
  metres_ += distance(pose_, place);
  pose_ = {place.x, place.y, place.z, 0, 0, pose_.yaw};
}
