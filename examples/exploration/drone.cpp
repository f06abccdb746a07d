#include "drone.hpp"

#include <algorithm>

Drone::Drone(Volume volume, const fsmi::Pose& start, const fsmi::Sensor& sensor, double noise)
    : Robot(volume.truth(), start, sensor, kRadius, 1.5),
      volume_(std::move(volume)),
      beams_(fsmi::beam_directions(sensor, 3)),
      noise_(noise),
      tree_(volume_.resolution()) {
  tree_.enableChangeDetection(true);
  scan();
}

void Drone::scan() {
  const fsmi::Pose& from = pose();
  const octomap::point3d origin{float(from.x), float(from.y), float(from.z)};
  std::normal_distribution<double> error;
  octomap::Pointcloud cloud;
  for (const fsmi::Vector3& beam : beams_) {
    const fsmi::Vector3 way = turned(beam, from.yaw);
    // OctoMap frees the way to a point that is out of range, as far as the range.
    const double reading =
        volume_.measure(from, way, sensor().range).value_or(2 * sensor().range) + noise_ * error(random_);
    cloud.push_back(float(from.x + reading * way.x), float(from.y + reading * way.y),
                    float(from.z + reading * way.z));
  }
  tree_.insertPointCloud(cloud, origin, sensor().range, true);
}

bool Drone::update(fsmi::Engine& engine, double seconds) {
  if (seconds == 0) engine.follow(fsmi::Octree(volume_.resolution(), {}));
  std::vector<fsmi::Leaf> leaves;
  for (auto changed = tree_.changedKeysBegin(); changed != tree_.changedKeysEnd(); ++changed) {
    const octomap::point3d centre = tree_.keyToCoord(changed->first);
    leaves.push_back({engine.map().cell_at({centre.x(), centre.y(), centre.z()}), 0,
                      fsmi::occupancy_of_log_odds(tree_.search(changed->first)->getLogOdds())});
  }
  tree_.resetChangeDetection();
  return !engine.update(leaves).empty();
}

void Drone::go_to(const fsmi::Goal& goal, bool is_new) {
  if (!is_new && (!last_yaw_ || distance(goal.route.front(), pose()) > 1e-9)) return;
  route_.assign(goal.route.rbegin(), goal.route.rend() - 1);
  last_yaw_ = goal.pose.yaw;
}

Robot::Report Drone::tick() {
  const Report report = fly();
  if (++ticks_ % 5 == 0 || ticks_ % 5 == 3) scan();
  return report;
}

Robot::Report Drone::fly() {
  const bool turns = !fsmi::is_full_circle(sensor());
  if (route_.empty()) {
    if (!last_yaw_ || (turns && turn_towards(*last_yaw_) > 0)) return Report::none;
    last_yaw_.reset();
    return Report::reached;
  }
  const auto ahead = std::find_if(route_.rbegin(), route_.rend() - 1,
                                  [&](const fsmi::Pose& step) { return distance(pose(), step) >= 0.6; });
  const bool is_level = std::hypot(ahead->x - pose().x, ahead->y - pose().y) > 0.1;
  if (turns && is_level && turn_towards(std::atan2(ahead->y - pose().y, ahead->x - pose().x)) > 0.5)
    return Report::none;
  for (double left = speed() * kTick; left > 1e-9 && !route_.empty();) {
    const fsmi::Pose& to = route_.back();
    const double length = distance(pose(), to);
    const double part = length <= left ? 1 : left / length;
    move_to({pose().x + part * (to.x - pose().x), pose().y + part * (to.y - pose().y),
             pose().z + part * (to.z - pose().z)});
    // Noise can free a solid voxel, which is what the padding in a robot's radius is for.
    if (volume_.touches(pose(), kRadius - 0.001 - 5 * noise_)) note_touch();
    left -= length;
    if (part == 1) route_.pop_back();
  }
  return Report::none;
}

Robot::WayToNearest Drone::ways(const fsmi::Map& map) const {
  const fsmi::Reachable reachable(map, pose(), fsmi::GoalOptions{1, kRadius}, sensor());
  std::vector<std::pair<double, fsmi::Pose>> places;
  if (reachable.has_pose(pose())) places.emplace_back(0, pose());
  const fsmi::Box box = map.bounds();
  for (int z = box.z; z < box.z + box.depth; ++z)
    for (int y = box.y + (z & 1); y < box.y + box.height; y += 2)
      for (int x = box.x + (z & 1); x < box.x + box.width; x += 2)
        if (reachable.has_cell({x, y, z}))
          places.emplace_back(reachable.distance_to(map.centre({x, y, z})), map.centre({x, y, z}));
  std::stable_sort(places.begin(), places.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  return [reachable, places = std::move(places)](const IsGoal& is_goal) {
    const auto nearest =
        std::find_if(places.begin(), places.end(), [&](const auto& place) { return is_goal(place.second); });
    return nearest == places.end() ? fsmi::Path() : reachable.route_to(nearest->second);
  };
}
