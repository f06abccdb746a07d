#pragma once

#include <vector>

#include "fsmi/map.hpp"
#include "map/grid_view.hpp"
#include "map/voxel_bytes.hpp"
#include "map/weights.hpp"

namespace fsmi::detail {

/// A map with what it takes to cross its uniform parts in few steps. The map must outlive it.
class PreparedMap {
 public:
  explicit PreparedMap(const Map& map) : map_(map) {}
  /// The weights must outlive it too, and may change between calls.
  PreparedMap(const Map& map, const Weights& weights) : map_(map), weights_(&weights) {}

  const Map& map() const { return map_; }
  const Weights& weights() const { return *weights_; }
  /// Beyond this box, all cells are alike. Where there are weights, they have none.
  Box extent() const;
  /// The skip distances are worked out on first use, since sweeps do without them.
  GridView grid_view();
  GridView grid_view_without_skips() const;
  TreeView tree_view() const;
  /// Made on first use. Null unless the octree is small enough, and this part of it is cut up into voxels.
  const VoxelBytes* voxel_bytes(double least_part_in_nodes);

  /// Calls use(view) with whichever view the map has.
  template <class Use>
  void with_view(Use use) {
    map_.dimensions() == 2 ? use(grid_view()) : use(tree_view());
  }

  /// The same, for a use that only reads cells.
  template <class Use>
  void with_cells(Use use) const {
    map_.dimensions() == 2 ? use(grid_view_without_skips()) : use(tree_view());
  }
  /// So many cells along x, which may lie outside the map.
  void read_row(const CellIndex& first, int count, float* occupancy) const;
  float outside() const { return map_.dimensions() == 2 ? map_.grid().outside() : tree_view().outside; }

  /// Catches up with a change to the map.
  void updated(const Box& changed) noexcept;

 private:
  void compute_skips(const Box& region);

  static inline const Weights kNoWeights;

  const Map& map_;
  const Weights* weights_ = &kNoWeights;
  std::vector<SkipDistance> skips_;
  bool has_skips_ = false;
  VoxelBytes bytes_;
  Box stale_bytes_;
  bool palette_is_full_ = false;
};

}  // namespace fsmi::detail
