#pragma once

#include <memory>
#include <vector>

#include "fsmi/geometry.hpp"
#include "fsmi/levels.hpp"

namespace fsmi {

namespace detail {
class VoxelTree;
}

/// A cube of 2^level voxels a side, all of one occupancy (NaN is unknown).
/// Its lowest corner is a multiple of its side, and it lies within OctoMap's keys, -32768…32767.
struct Leaf {
  CellIndex corner;
  int level = 0;
  float occupancy = 0;
};

/// A sparse 3D occupancy map, laid out for casting beams. Voxels in no leaf are unknown.
/// Copies are cheap: they share their voxels until one of them is changed.
class Octree {
 public:
  /// Where leaves overlap, the later one wins.
  Octree(double resolution, const std::vector<Leaf>& leaves, const Levels& levels = {});

  double resolution() const { return resolution_; }
  const Levels& levels() const { return levels_; }
  /// The smallest box around every leaf given so far; beyond it lies `Levels::outside`.
  Box bounds() const;
  float at(const CellIndex& voxel) const;
  /// Disjoint cubes that cover every voxel that is not unknown.
  std::vector<Leaf> leaves() const;
  std::size_t memory_bytes() const;

  /// Overwrites voxels, and returns a box around all that may have changed. Bad input changes nothing.
  Box set(const std::vector<Leaf>& leaves);

 private:
  friend class detail::VoxelTree;

  double resolution_;
  Levels levels_;
  std::shared_ptr<detail::VoxelTree> tree_;
};

/// The occupancy of an OctoMap leaf: free or occupied at its clamps (in log-odds), and its own between.
float occupancy_of_log_odds(float log_odds, const Levels& levels = {}, float clamp_free = -2.0F,
                            float clamp_occupied = 3.511F);

}  // namespace fsmi
