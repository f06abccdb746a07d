#pragma once

#include <vector>

#include "fsmi/octree.hpp"
#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/tree_view.hpp"

namespace fsmi::detail {

/// Every voxel that a tree can hold.
constexpr Box kOctomapKeys{-(1 << 15), -(1 << 15), 1 << 16, 1 << 16, -(1 << 15), 1 << 16};

/// The eight slots of a 2 × 2 × 2 group, from its first; and the first slot of each group.
constexpr int kGroupSlots[] = {0, 1, 4, 5, 16, 17, 20, 21};
constexpr int kGroupStarts[] = {0, 2, 8, 10, 32, 34, 40, 42};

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
  /// Calls visit(leaf) for disjoint leaves that cover the known voxels of a box, and perhaps some more.
  template <class Visit>
  void for_each_leaf(const Box& box, const Visit& visit) const {
    for_each_cell(blocks_under(intersection(box, bounds_)), [&](const CellIndex& block) {
      const std::size_t index = offset_in(top_, block);
      check_cancelled(index);
      const int side = 1 << block_level_;
      descend(blocks_[index], moved(origin_, {block.x * side, block.y * side, block.z * side}), block_level_,
              box, visit);
    });
  }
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
  template <class Visit>
  void descend(Entry entry, const CellIndex& corner, int level, const Box& box, const Visit& visit) const;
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

template <class Visit>
void VoxelTree::descend(Entry entry, const CellIndex& corner, int level, const Box& box,
                        const Visit& visit) const {
  const auto visit_known = [&, unknown = float(levels_.unknown)](Entry value, const CellIndex& at,
                                                                 int its_level) {
    const auto occupancy = bit_cast<float>(value & ~kOctantBit);
    if (occupancy != unknown) visit(Leaf{at, its_level, occupancy});
  };
  if (entry < kNodeBit) return visit_known(entry, corner, level);
  if (intersection(box, cube_at(corner, level)).empty()) return;
  if (level > 4) check_cancelled();
  const Entry* child = &nodes_[std::size_t{entry - kNodeBit} * kNodeEntries];
  const int side = 1 << (level - 2);
  const auto corner_of = [&](int slot) {
    return moved(corner, {(slot & 3) * side, (slot >> 2 & 3) * side, (slot >> 4) * side});
  };
  for (const int start : kGroupStarts) {
    if ((child[start] & kOctantBit) != 0) {
      visit_known(child[start], corner_of(start), level - 1);
      continue;
    }
    for (const int slot : kGroupSlots) {
      const Entry own = child[start + slot];
      own < kNodeBit ? visit_known(own, corner_of(start + slot), level - 2)
                     : descend(own, corner_of(start + slot), level - 2, box, visit);
    }
  }
}

/// Appends leaves for the voxels of `box` that are not NaN, with equal ones merged.
void merge_into_leaves(const Box& box, const float* occupancy, std::vector<Leaf>& leaves);

}  // namespace fsmi::detail
