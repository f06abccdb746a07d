#pragma once

#include <utility>
#include <variant>

#include "fsmi/grid.hpp"
#include "fsmi/octree.hpp"

namespace fsmi {

/// A grid or an octree. Either converts to it implicitly.
class Map {
 public:
  Map(Grid grid) : map_(std::move(grid)) {}        // NOLINT(google-explicit-constructor)
  Map(Octree octree) : map_(std::move(octree)) {}  // NOLINT(google-explicit-constructor)

  int dimensions() const { return std::holds_alternative<Grid>(map_) ? 2 : 3; }

  /// These throw InvalidInput if the map is of the other kind.
  const Grid& grid() const;
  Grid& grid();
  const Octree& octree() const;
  Octree& octree();

  double resolution() const;
  const Levels& levels() const;
  Box bounds() const;
  float at(const CellIndex& cell) const;
  /// As Grid::state.
  CellState state(const CellIndex& cell) const;
  bool is_free(const CellIndex& cell) const { return state(cell) == CellState::free; }
  /// The world position of a cell's centre, and the cell under a world position.
  Pose centre(const CellIndex& cell) const;
  CellIndex cell_at(const Pose& pose) const;
  /// The cells within the bounds that lie under a box in the world, for a window. On a turned grid they are
  /// around its corners. It has all heights unless the corners differ in z, and is empty if it misses the
  /// map.
  Box cells_between(const Vector3& corner, const Vector3& opposite) const;

 private:
  std::variant<Grid, Octree> map_;
};

/// How many cells within a map's bounds are in each state.
struct CellCounts {
  std::uint64_t free = 0, occupied = 0, unknown = 0;  ///< exactly at one of the map's Levels
  std::uint64_t other = 0;
};

CellCounts count_cells(const Map& map);

/// A box around the cells in which two versions of a map differ, in probability or state; empty if there are
/// none. Both need the same resolution and outside level, and grids the same size and origin.
Box changed_cells(const Map& before, const Map& after);

}  // namespace fsmi
