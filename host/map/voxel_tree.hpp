#pragma once

#include <vector>

#include "fsmi/octree.hpp"
#include "map/common.hpp"
#include "map/tree_view.hpp"

namespace fsmi::detail {

/// Owns and edits the arrays behind a TreeView.
class VoxelTree {
 public:
  /// `bounds` holds all the leaves.
  VoxelTree(const Box& bounds, const std::vector<Leaf>& leaves, const Levels& levels);

  static const VoxelTree& of(const Octree& octree) { return *octree.tree_; }

  /// The tree whose values tell each voxel's state, by `state_of`. It is nearly always the same one.
  static const VoxelTree& states_of(const Octree& octree) {
    return octree.states_ ? *octree.states_ : *octree.tree_;
  }
  CellState state_of(float occupancy) const {
    return occupancy == float(levels_.unknown) ? CellState::unknown : levels_.state_of(occupancy);
  }

  TreeView view() const;
  const Box& bounds() const { return bounds_; }
  Entry unknown() const { return bit_cast<Entry>(canonical(NAN, levels_)); }
  float at(const CellIndex& voxel) const;
  std::vector<Leaf> leaves() const;
  std::size_t memory_bytes() const;

  /// Allocates all that the same call of `write` may need, so that it cannot fail half way.
  void reserve(const std::vector<Leaf>& leaves, const Box& region);
  /// Writes leaves that lie in `region`, which lies within the bounds.
  void write(const std::vector<Leaf>& leaves, const Box& region);

  /// The parts of the view's arrays that writes to a region can have changed.
  struct Footprint {
    struct Span {
      std::size_t first, count;
    };
    Span blocks;
    Span cubes;                 ///< in each octant's plane
    std::vector<Span> entries;  ///< of the nodes
  };
  Footprint footprint(const Box& region) const;

 private:
  void lay_out_blocks(std::size_t leaf_count);
  Box blocks_under(const Box& voxels) const;
  void write(const Leaf& leaf);
  Entry split(Entry entry);
  void release(Entry entry);
  Entry merged(Entry entry);
  void compute_cubes(const Box& changed_blocks);
  void collect(Entry entry, const CellIndex& corner, int level, std::vector<Leaf>& leaves) const;
  Entry* children(Entry node) { return &nodes_[std::size_t{node - kNodeBit} * kNodeEntries]; }

  Box bounds_;
  Levels levels_;
  int block_level_ = 2;
  CellIndex origin_;
  Box top_;  ///< the blocks, from 0
  std::vector<Entry> blocks_;
  std::vector<std::uint8_t> cubes_;
  std::vector<Entry> nodes_;
  std::vector<Entry> spare_nodes_;
  std::vector<std::uint8_t> least_cubes_;  ///< for a row of blocks: of the three ahead in y and z
};

}  // namespace fsmi::detail
