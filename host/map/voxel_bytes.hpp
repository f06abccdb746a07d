#pragma once

#include <array>
#include <vector>

#include "fsmi/geometry.hpp"
#include "map/tree_view.hpp"

namespace fsmi::detail {

/// An octree's bounds as one byte a voxel, which is the place of its occupancy in a palette. Where a tree is
/// cut up finely, a beam is quicker to read every voxel from here than to find its way from leaf to leaf.
class VoxelBytes {
 public:
  static constexpr std::size_t kMostVoxels = 128 << 20;
  static constexpr int kMostOccupancies = 256;

  /// Copies a box of the tree, or all of it if its bounds are new. Returns false if the palette overflows.
  bool read(const TreeView& tree, const Box& bounds, const Box& changed);

  const Box& box() const { return box_; }
  /// Byte 0 is for all that is outside, and the voxels follow, x running fastest. Three more may be read.
  const std::uint8_t* bytes() const { return bytes_.data(); }
  const float* palette() const { return palette_.data(); }
  int palette_size() const { return palette_size_; }

 private:
  /// Negative if there is no room for another.
  int code_of(Entry occupancy);
  /// A node's codes, if it has only the first three occupancies, as most maps do. The loop vectorises.
  bool match_few(const Entry* children, std::uint8_t* codes) const;

  Box box_;
  std::vector<std::uint8_t> bytes_;
  std::array<float, kMostOccupancies> palette_{};
  int palette_size_ = 0;
  struct Recent {
    Entry occupancy = kNodeBit;
    int code = 0;
  };
  std::array<Recent, 1024> recent_;  ///< by a hash of the occupancy
};

}  // namespace fsmi::detail
