#include "costmap.hpp"

#include <queue>
#include <utility>

Costmap::Costmap(const World& world)
    : world_(world),
      info_(world.info()),
      is_seen_(std::size_t(info_.width) * info_.height),
      inflation_(is_seen_.size()),
      is_near_false_wall_(is_seen_.size()) {}

int Costmap::index_of(const fsmi::Pose& pose) const {
  return std::clamp(int(pose.y / info_.resolution), 0, info_.height - 1) * info_.width +
         std::clamp(int(pose.x / info_.resolution), 0, info_.width - 1);
}

fsmi::Pose Costmap::centre_of(int index) const {
  const std::div_t cell = std::div(index, info_.width);
  return {(cell.rem + 0.5) * info_.resolution, (cell.quot + 0.5) * info_.resolution};
}

void Costmap::add_wall(int x, int y) {
  constexpr double kInflation = 0.4;  // metres
  if (std::exchange(is_seen_[y * info_.width + x], 1) != 0) return;
  const int cells = int(kInflation / info_.resolution);
  for (int row = std::max(0, y - cells); row <= std::min(info_.height - 1, y + cells); ++row) {
    for (int column = std::max(0, x - cells); column <= std::min(info_.width - 1, x + cells); ++column) {
      const double metres = std::hypot(column - x, row - y) * info_.resolution;
      std::uint8_t& own = inflation_[row * info_.width + column];
      own = std::max<std::uint8_t>(own, metres <= fsmi::kRobotRadius + 1e-6 ? kLethal
                                        : metres <= kInflation              ? kNearWall
                                                                            : 0);
    }
  }
}

void Costmap::scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor) {
  for (const fsmi::Vector3& beam : fsmi::beam_directions(sensor, 2)) {
    world_.trace({pose.x, pose.y}, turned(beam, pose.yaw), [&](int x, int y, double /*near*/, double far) {
      const bool is_wall = world_.height_of(x, y) > World::kGlass;
      is_wall ? add_wall(x, y) : void(is_seen_[y * info_.width + x] = 1);
      return !is_wall && far < sensor.range;
    });
  }
}

void Costmap::add_walls_around(const fsmi::Pose& pose, double metres) {
  world_.for_each_cell_near(pose, metres, [&](int x, int y) {
    if (world_.height_of(x, y) > World::kGlass) add_wall(x, y);
  });
}

void Costmap::set_map(const fsmi::Grid& map, const fsmi::Vector3& drift) {
  std::fill(is_near_false_wall_.begin(), is_near_false_wall_.end(), 0);
  const fsmi::GridInfo& info = map.info();
  for (int row = 0; row < info.height; ++row) {
    for (int column = 0; column < info.width; ++column) {
      if (map.state(column, row) != fsmi::CellState::occupied) continue;
      const fsmi::Pose wall{info.origin.x + column * info.resolution - drift.x,
                            info.origin.y + row * info.resolution - drift.y};
      // The scans have those that are true.
      if (inflation_[index_of(wall)] != kLethal)
        world_.for_each_cell_near(wall, fsmi::kRobotRadius,
                                  [&](int x, int y) { is_near_false_wall_[y * info_.width + x] = 1; });
    }
  }
}

fsmi::Path Costmap::path(const fsmi::Pose& from, const IsGoal& is_goal,
                         const std::optional<fsmi::Pose>& towards) const {
  std::vector<float> costs(is_seen_.size(), HUGE_VALF);
  std::vector<int> previous(is_seen_.size(), -1);
  std::priority_queue<std::tuple<float, float, int>>
      queue;  // the negated estimate, the cost so far, the cell
  for (queue.emplace(0, costs[index_of(from)] = 0, index_of(from)); !queue.empty();) {
    const auto [estimate, cost, index] = queue.top();
    queue.pop();
    if (cost > costs[index]) continue;
    const fsmi::Pose here = centre_of(index);
    if (!is_lethal(index) && is_goal(here)) {
      fsmi::Path path;
      for (int step = index; step != -1; step = previous[step]) path.push_back(centre_of(step));
      return {path.rbegin(), path.rend()};
    }
    // A robot that finds itself too near a wall may back away from it.
    const bool is_escaping =
        is_lethal(index) && std::hypot(here.x - from.x, here.y - from.y) < fsmi::kRobotRadius;
    for (int move = 0; move < 9; ++move) {
      const int across = move % 3 - 1;
      const int up = move / 3 - 1;
      const fsmi::Pose there{here.x + across * info_.resolution, here.y + up * info_.resolution};
      const int next = index_of(there);
      if (next != index + up * info_.width + across || (is_lethal(next) && !is_escaping)) continue;
      const double dearness = is_lethal(next) ? 20 : 1 + inflation_[next] + (is_seen_[next] != 0 ? 0 : 2);
      const auto further = float(cost + dearness * (across * up != 0 ? std::sqrt(2) : 1) * info_.resolution);
      if (further >= costs[next]) continue;
      previous[next] = index;
      const double left =
          towards ? std::sqrt(std::pow(towards->x - there.x, 2) + std::pow(towards->y - there.y, 2)) : 0;
      queue.emplace(float(-further - left), costs[next] = further, next);
    }
  }
  return {};
}
