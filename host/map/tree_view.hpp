// An octree as kernels see it, on the host or on the device.
//
// A dense top grid of blocks covers the bounds; its blocks are as small as the memory allows. Below it, each
// node splits 4 × 4 × 4, so most voxels are two loads away.
#pragma once

#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// An entry is an occupancy's float bits, which leave the two top bits clear, or a node's number.
using Entry = std::uint32_t;
constexpr Entry kNodeBit = 1U << 31;
constexpr Entry kOctantBit = 1U << 30;  ///< the entry's seven siblings in its 2 × 2 × 2 are equal to it
constexpr int kNodeEntries = 64;

/// An entry's place in its node, for children of 2^level voxels.
FSMI_SHARED int child_slot(int x, int y, int z, int level) {
  return (x >> level & 3) | (y >> level & 3) << 2 | (z >> level & 3) << 4;
}

/// Voxels of one occupancy: from the aligned cube of 2^level voxels, `cubes` of them along each axis.
struct Region {
  float occupancy;
  int level;
  int cubes;
};

struct TreeView {
  const Entry* blocks;
  const std::uint8_t* cubes;  ///< for each octant and block: the side of the cube of equal blocks ahead
  const Entry* nodes;
  int block_count, node_count;
  int block_level;  ///< a block is 2^block_level voxels wide; even
  int blocks_x, blocks_y;
  int origin[3];        ///< the lowest voxel of the first block
  int low[3], high[3];  ///< the bounds, inclusive, from `origin`
  float outside;

  FSMI_SHARED int block_of(int x, int y, int z) const {
    return ((z >> block_level) * blocks_y + (y >> block_level)) * blocks_x + (x >> block_level);
  }

  /// Whether a voxel, counted from `origin`, is within the bounds.
  FSMI_SHARED bool in_bounds(int x, int y, int z) const {
    return x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1] && z >= low[2] && z <= high[2];
  }

  FSMI_SHARED float at(int x, int y, int z) const {
    x -= origin[0];
    y -= origin[1];
    z -= origin[2];
    return in_bounds(x, y, z) ? region_at(x, y, z, 0).occupancy : outside;
  }

  /// Reads voxels along x from one within the bounds, counted from `origin`, to the end of its node or its
  /// leaf. Returns how many, which is at most `most`.
  FSMI_SHARED int read_along_x(int x, int y, int z, int most, float* out) const {
    Entry entry = blocks[block_of(x, y, z)];
    int level = block_level;
    for (; entry >= kNodeBit && level > 2; level -= 2)
      entry = nodes[std::size_t{entry - kNodeBit} * kNodeEntries + child_slot(x, y, z, level - 2)];
    const int count = lesser(most, (1 << level) - (x & ((1 << level) - 1)));
    if (entry < kNodeBit) {
      for (int i = 0; i < count; ++i) out[i] = bit_cast<float>(entry & ~kOctantBit);
      return count;
    }
    const Entry* voxels = nodes + std::size_t{entry - kNodeBit} * kNodeEntries + child_slot(x, y, z, 0);
    for (int i = 0; i < count; ++i) out[i] = bit_cast<float>(voxels[i] & ~kOctantBit);
    return count;
  }

  /// The region ahead of a voxel within the bounds, counted from `origin`.
  FSMI_SHARED Region region_at(int x, int y, int z, int octant) const {
    const int block = block_of(x, y, z);
    Entry entry = blocks[block];
    int level = block_level;
    if (entry < kNodeBit) return {bit_cast<float>(entry), level, cubes[octant * block_count + block]};
    do {
      level -= 2;
      entry = nodes[std::size_t{entry - kNodeBit} * kNodeEntries + child_slot(x, y, z, level)];
    } while (entry >= kNodeBit);
    return {bit_cast<float>(entry & ~kOctantBit), level + int(entry >> 30), 1};
  }
};

}  // namespace detail
}  // namespace fsmi
