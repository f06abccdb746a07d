#pragma once

#include <cstdint>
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

/// A dense 3D array's size and its place in the world. In it x runs fastest, then y, then z.
struct ArrayInfo {
  int width = 0, height = 0, depth = 0;  ///< in voxels
  double resolution = 0;
  Vector3 origin = {};  ///< of its lowest corner, in metres; each must be a multiple of the resolution
};

/// A sparse 3D occupancy map, laid out for casting beams. Voxels in no leaf are unknown.
/// Copies are cheap: they share their voxels until one of them is changed.
class Octree {
 public:
  /// Where leaves overlap, the later one wins.
  Octree(double resolution, const std::vector<Leaf>& leaves, const Levels& levels = {});

  /// From probabilities, with NaN for unknown; or from OccupancyGrid values. Its bounds are the array's.
  static Octree from_array(const ArrayInfo& info, const std::vector<float>& occupancy,
                           const Levels& levels = {});
  static Octree from_array(const ArrayInfo& info, const std::vector<std::int8_t>& values,
                           const Levels& levels = {});

  double resolution() const { return resolution_; }
  const Levels& levels() const { return levels_; }
  /// The smallest box around every leaf given so far; beyond it lies `Levels::outside`.
  Box bounds() const;
  float at(const CellIndex& voxel) const;
  /// Disjoint cubes that cover every voxel that is not unknown.
  std::vector<Leaf> leaves() const;
  /// The occupancies in a box, laid out as for from_array, with NaN for unknown.
  std::vector<float> to_array(const Box& voxels) const;
  std::size_t memory_bytes() const;

  /// Overwrites voxels, and returns a box around all that may have changed. Bad input changes nothing.
  Box set(const std::vector<Leaf>& leaves);
  /// The same for a dense block, given as to from_array.
  Box set(const Box& voxels, const std::vector<float>& occupancy);
  Box set(const Box& voxels, const std::vector<std::int8_t>& values);

 private:
  friend class detail::VoxelTree;

  void build(const Box& bounds, const std::vector<Leaf>& leaves);

  double resolution_;
  Levels levels_;
  std::shared_ptr<detail::VoxelTree> tree_;
  /// If free or occupied voxels have the unknown level: the same, with another value for the unknown ones.
  std::shared_ptr<detail::VoxelTree> states_;
};

/// The log-odds beyond which a mapper takes no leaf. These are those of the OctoMap library.
struct Clamps {
  float free = -2.0F, occupied = 3.511F;
};

/// Files and messages do not record their clamps. Besides the library's, the lowest or highest leaf is one if
/// its probability has two decimals, and is at most 0.2 or at least 0.8. All are in log-odds.
Clamps guess_clamps(float lowest_leaf, float highest_leaf);

/// The occupancy of an OctoMap leaf: free or occupied at its clamps (in log-odds), and its own between.
float occupancy_of_log_odds(float log_odds, const Levels& levels = {}, float clamp_free = -2.0F,
                            float clamp_occupied = 3.511F);

}  // namespace fsmi
