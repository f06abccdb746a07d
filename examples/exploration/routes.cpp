#include "routes.hpp"

#include <cmath>
#include <queue>

namespace {

constexpr float kWallAbove = 0.65F;
constexpr std::size_t kSmallestFrontier = 5;  // cells
constexpr int kBeside = 4;                    // cells

}  // namespace

template <class Visit>
void Routes::around(int cell, int radius, Visit visit) const {
  const int x = cell % grid_.width();
  const int y = cell / grid_.width();
  for (int row = std::max(0, y - radius); row <= std::min(grid_.height() - 1, y + radius); ++row)
    for (int column = std::max(0, x - radius); column <= std::min(grid_.width() - 1, x + radius); ++column)
      visit(row * grid_.width() + column, std::sqrt((row - y) * (row - y) + (column - x) * (column - x)));
}

bool Routes::has_room(int cell) const {
  bool free = true;
  around(cell, 1,
         [&](int other, double /*distance*/) { free = free && grid_.occupancy()[other] < fsmi::kFreeBelow; });
  return free;
}

Routes::Routes(const fsmi::Grid& grid, const fsmi::Pose& robot)
    : grid_(grid), distances_(grid.occupancy().size(), HUGE_VAL), previous_(distances_.size(), -1) {
  const fsmi::CellIndex start = grid.cell_at(robot.x, robot.y);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  queue.emplace(0, start.y * grid.width() + start.x);
  distances_[queue.top().second] = 0;
  while (!queue.empty()) {
    const double distance = queue.top().first;
    const int cell = queue.top().second;
    queue.pop();
    if (distance > distances_[cell]) continue;
    cells_.push_back(cell);
    around(cell, 1, [&](int next, double step) {
      const double further = distance + step * grid.resolution();
      if (further >= distances_[next] || !has_room(next)) return;
      distances_[next] = further;
      previous_[next] = cell;
      queue.emplace(further, next);
    });
  }
}

fsmi::Path Routes::path_to(int cell) const {
  fsmi::Path path;
  for (; cell >= 0; cell = previous_[cell])
    path.push_back(grid_.centre(cell % grid_.width(), cell / grid_.width()));
  return {path.rbegin(), path.rend()};
}

std::vector<int> Routes::frontier_goals(const std::vector<fsmi::Pose>& visited) const {
  const std::vector<float>& occupancy = grid_.occupancy();
  std::vector<bool> on_frontier(occupancy.size());
  for (int cell = 0; cell < int(occupancy.size()); ++cell) {
    if (occupancy[cell] >= fsmi::kFreeBelow) continue;
    around(cell, 1, [&](int other, double distance) {
      if (distance == 1 && occupancy[other] >= fsmi::kFreeBelow && occupancy[other] < kWallAbove)
        on_frontier[cell] = true;
    });
  }
  for (const fsmi::Pose& pose : visited) {
    const fsmi::CellIndex cell = grid_.cell_at(pose.x, pose.y);
    around(cell.y * grid_.width() + cell.x, kBeside,
           [&](int other, double /*distance*/) { on_frontier[other] = false; });
  }

  std::vector<bool> is_goal(occupancy.size());
  for (int seed = 0; seed < int(occupancy.size()); ++seed) {
    std::vector<int> cluster;
    const auto join = [&](int cell, double /*distance*/) {
      if (on_frontier[cell]) cluster.push_back(cell);
      on_frontier[cell] = false;
    };
    join(seed, 0);
    for (std::size_t done = 0; done < cluster.size();) around(cluster[done++], 1, join);
    if (cluster.size() < kSmallestFrontier) continue;
    for (const int cell : cluster)
      around(cell, kBeside / 2, [&](int other, double /*distance*/) { is_goal[other] = true; });
  }
  std::vector<int> goals;
  std::copy_if(cells_.begin() + 1, cells_.end(), std::back_inserter(goals),
               [&](int cell) { return is_goal[cell]; });
  return goals;
}
