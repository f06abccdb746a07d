#include "fsmi/map.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi {
namespace {

/// Adds to `changed` the cells of `box` that do not have `occupancy` in `other`.
void add_differences(const Map& other, const Box& box, float occupancy, Box& changed) {
  if (detail::contains(changed, box)) return;
  for (int z = box.z; z < box.z + box.depth; ++z)
    for (int y = box.y; y < box.y + box.height; ++y)
      for (int x = box.x; x < box.x + box.width; ++x)
        if (other.at({x, y, z}) != occupancy) changed = detail::hull(changed, {x, y, 1, 1, z, 1});
}

}  // namespace

const Grid& Map::grid() const {
  detail::require(dimensions() == 2, "this needs a 2D grid, but the map is an octree");
  return std::get<Grid>(map_);
}

const Octree& Map::octree() const {
  detail::require(dimensions() == 3, "this needs an octree, but the map is a 2D grid");
  return std::get<Octree>(map_);
}

Grid& Map::grid() { return const_cast<Grid&>(std::as_const(*this).grid()); }

Octree& Map::octree() { return const_cast<Octree&>(std::as_const(*this).octree()); }

double Map::resolution() const { return dimensions() == 2 ? grid().resolution() : octree().resolution(); }

const Levels& Map::levels() const { return dimensions() == 2 ? grid().levels() : octree().levels(); }

Box Map::bounds() const { return dimensions() == 2 ? grid().bounds() : octree().bounds(); }

float Map::at(const CellIndex& cell) const {
  return dimensions() == 2 ? grid().at(cell.x, cell.y) : octree().at(cell);
}

CellState Map::state(const CellIndex& cell) const {
  if (dimensions() == 2) return grid().state(cell.x, cell.y);
  if (!detail::contains(bounds(), cell)) return levels().state_outside();
  const detail::VoxelTree& states = detail::VoxelTree::states_of(octree());
  return states.state_of(states.at(cell));
}

Pose Map::centre(const CellIndex& cell) const {
  if (dimensions() == 2) return grid().centre(cell.x, cell.y);
  return {(cell.x + 0.5) * resolution(), (cell.y + 0.5) * resolution(), (cell.z + 0.5) * resolution()};
}

CellIndex Map::cell_at(const Pose& pose) const {
  if (dimensions() == 2) return grid().cell_at(pose.x, pose.y);
  const auto index = [&](double metres) {
    return int(std::floor(detail::within_reach(metres / resolution())));
  };
  return {index(pose.x), index(pose.y), index(pose.z)};
}

CellCounts count_cells(const Map& map) {
  CellCounts counts;
  const Levels& levels = map.levels();
  const auto add = [&](float occupancy, std::uint64_t cells) {
    (occupancy == float(levels.free)       ? counts.free
     : occupancy == float(levels.occupied) ? counts.occupied
                                           : counts.other) += cells;
  };
  if (map.dimensions() == 2) {
    const Grid& grid = map.grid();
    for (int y = 0; y < grid.height(); ++y) {
      detail::check_cancelled();
      for (int x = 0; x < grid.width(); ++x)
        if (grid.state(x, y) != CellState::unknown) add(grid.at(x, y), 1);
    }
  } else {
    for (const Leaf& leaf : map.octree().leaves()) add(leaf.occupancy, std::uint64_t{1} << 3 * leaf.level);
  }
  counts.unknown = map.bounds().size() - counts.free - counts.occupied - counts.other;
  return counts;
}

Box changed_cells(const Map& before, const Map& after) {
  const auto outside = [](const Map& map) { return map.levels().outside.value_or(map.levels().unknown); };
  detail::require(before.dimensions() == after.dimensions() && before.resolution() == after.resolution() &&
                      outside(before) == outside(after),
                  "the two maps differ in kind, resolution or outside level");
  Box changed;
  if (after.dimensions() == 2) {
    const auto place = [](const GridInfo& i) {
      return std::tuple(i.width, i.height, i.origin.x, i.origin.y, i.origin.yaw);
    };
    detail::require(place(before.grid().info()) == place(after.grid().info()),
                    "the two grids differ in size or origin");
    const int width = after.grid().width();
    for (int y = 0; y < after.grid().height(); ++y) {
      const float* old_row = &before.grid().occupancy()[std::size_t(y) * width];
      const float* row = &after.grid().occupancy()[std::size_t(y) * width];
      const int first = int(std::mismatch(row, row + width, old_row).first - row);
      int end = width;
      while (end > first && row[end - 1] == old_row[end - 1]) --end;
      if (first < end) changed = detail::hull(changed, {first, y, end - first, 1});
    }
    return changed;
  }
  const Box both = detail::hull(before.bounds(), after.bounds());
  const bool same_bounds = both.size() == before.bounds().size() && both.size() == after.bounds().size();
  if (before.levels().unknown != after.levels().unknown ||
      (!same_bounds && outside(after) != after.levels().unknown))
    return both;
  for (const auto& [one, other] : {std::pair{&before, &after}, {&after, &before}}) {
    for (const Leaf& leaf : one->octree().leaves()) {
      constexpr int kLargestCompared = 8;  // larger leaves would take too long voxel by voxel
      const int side = 1 << leaf.level;
      const Box box{leaf.corner.x, leaf.corner.y, side, side, leaf.corner.z, side};
      if (leaf.level > kLargestCompared) changed = detail::hull(changed, box);
      add_differences(*other, box, leaf.occupancy, changed);
    }
  }
  return changed;
}

}  // namespace fsmi
