// Adapts a live octomap::OcTree, ColorOcTree or OcTreeStamped. Include it only if you link OctoMap.
#pragma once

#include <octomap/OcTreeKey.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "fsmi/octree.hpp"

namespace fsmi {
namespace detail {

constexpr int kOctomapZeroKey = 32768;

template <class Tree, class Iterator>
std::vector<Leaf> collect_leaves(const Tree& tree, Iterator leaf, const Iterator& end, const Levels& levels) {
  constexpr float kSlack = 5e-5F;  // a clamp's log-odds differ a little between OctoMap's own code paths
  std::vector<Leaf> leaves;
  for (; leaf != end; ++leaf) {
    const float occupancy =
        occupancy_of_log_odds(leaf->getLogOdds(), levels, tree.getClampingThresMinLog() + kSlack,
                              tree.getClampingThresMaxLog() - kSlack);
    const int level = int(tree.getTreeDepth() - leaf.getDepth());
    const auto corner = [&](unsigned axis) {
      return (leaf.getKey()[axis] & -(1 << level)) - kOctomapZeroKey;
    };
    if (leaf.getDepth() > 0) leaves.push_back({{corner(0), corner(1), corner(2)}, level, occupancy});
    for (int i = 0; i < 8 && leaf.getDepth() == 0; ++i)  // a Leaf is at most half as wide as the root
      leaves.push_back(
          {{-(i & 1) * kOctomapZeroKey, -(i >> 1 & 1) * kOctomapZeroKey, -(i >> 2) * kOctomapZeroKey},
           level - 1,
           occupancy});
  }
  return leaves;
}

}  // namespace detail

/// A snapshot of the tree. Leaves at its clamps are free or occupied, and the rest keep their probability.
template <class Tree>
Octree from_octomap(const Tree& tree, const Levels& levels = {}) {
  return {tree.getResolution(), detail::collect_leaves(tree, tree.begin_leafs(), tree.end_leafs(), levels),
          levels};
}

/// The tree's leaves that touch a box of voxels: what Engine::update needs after a scan in that box.
template <class Tree>
std::vector<Leaf> leaves_in(const Tree& tree, const Box& voxels, const Levels& levels = {}) {
  if (voxels.empty()) return {};
  // OctoMap's iterator crashes on a corner that is out of range.
  const auto key = [](std::int64_t voxel) {
    return octomap::key_type(std::clamp<std::int64_t>(voxel + detail::kOctomapZeroKey, 0, 65535));
  };
  const auto last = [&](std::int64_t first, int count) { return key(first + count - 1); };
  const octomap::OcTreeKey low(key(voxels.x), key(voxels.y), key(voxels.z));
  const octomap::OcTreeKey high(last(voxels.x, voxels.width), last(voxels.y, voxels.height),
                                last(voxels.z, voxels.depth));
  return detail::collect_leaves(tree, tree.begin_leafs_bbx(low, high), tree.end_leafs_bbx(), levels);
}

}  // namespace fsmi
