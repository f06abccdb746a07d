#include "fsmi/map.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi {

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

Box Map::cells_between(const Vector3& corner, const Vector3& opposite) const {
  detail::require(std::isfinite(corner.x + corner.y + corner.z + opposite.x + opposite.y + opposite.z),
                  "a corner of the box is NaN or infinite");
  const Box all = bounds();
  const Box near = detail::grown(all, 1);
  const CellIndex last = detail::last_cell(near);
  Box box;
  for (int i = 0; i < 8 && !all.empty(); ++i) {
    // A hair inside, so that an edge on a cell boundary takes no cell beyond it.
    const auto edge = [&](double a, double b, int axis) {
      const double hair = std::min(1e-6 * resolution(), std::abs(b - a) / 2);
      return (i >> axis & 1) == 0 ? std::min(a, b) + hair : std::max(a, b) - hair;
    };
    CellIndex cell = cell_at(
        {edge(corner.x, opposite.x, 0), edge(corner.y, opposite.y, 1), edge(corner.z, opposite.z, 2)});
    if (corner.z == opposite.z) cell.z = i < 4 ? near.z : last.z;
    box = detail::hull(box,
                       detail::box_of({std::clamp(cell.x, near.x, last.x), std::clamp(cell.y, near.y, last.y),
                                       std::clamp(cell.z, near.z, last.z)}));
  }
  box = detail::intersection(box, all);
  return box.empty() ? Box() : box;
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

}  // namespace fsmi
