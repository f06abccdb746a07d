// Adapts a live octomap::OcTree, ColorOcTree or OcTreeStamped. Include it only if you link OctoMap.
#pragma once

#include <octomap/OcTree.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "fsmi/engine.hpp"
#include "fsmi/error.hpp"

namespace fsmi {
namespace detail {

constexpr int kOctomapZeroKey = 32768;

constexpr float kClampSlack = 5e-5F;  // a clamp's log-odds differ a little between OctoMap's own code paths

inline bool are_the_librarys(const Clamps& clamps) {
  return std::abs(clamps.free - Clamps().free) < 1e-3F &&
         std::abs(clamps.occupied - Clamps().occupied) < 1e-3F;
}

/// The tree's own clamps if they have been set, and otherwise a guess from these leaves.
template <class Tree, class Iterator>
Clamps clamps_among(const Tree& tree, Iterator leaf, const Iterator& end) {
  const Clamps own{tree.getClampingThresMinLog(), tree.getClampingThresMaxLog()};
  if (!are_the_librarys(own)) return own;
  float lowest = 0;
  float highest = 0;
  for (; leaf != end; ++leaf) {
    lowest = std::min(lowest, leaf->getLogOdds());
    highest = std::max(highest, leaf->getLogOdds());
  }
  const Clamps guessed = guess_clamps(lowest, highest);
  return {std::max(own.free, guessed.free), std::min(own.occupied, guessed.occupied)};
}

template <class Tree, class Iterator>
std::vector<Leaf> collect_leaves(const Tree& tree, Iterator leaf, const Iterator& end, const Levels& levels,
                                 const Clamps& clamps) {
  std::vector<Leaf> leaves;
  for (; leaf != end; ++leaf) {
    const float occupancy = occupancy_of_log_odds(leaf->getLogOdds(), levels, clamps.free + kClampSlack,
                                                  clamps.occupied - kClampSlack);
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

/// The tree's own clamps, if they have been set. A tree that was rebuilt from a message or a file has the
/// library's in place of its mapper's, so then they are guessed from all its leaves, as by guess_clamps.
template <class Tree>
Clamps clamps_of(const Tree& tree) {
  return detail::clamps_among(tree, tree.begin_leafs(), tree.end_leafs());
}

/// A snapshot of the tree. Leaves at clamps_of(tree) are free or occupied, and the rest keep their
/// probability.
template <class Tree>
Octree from_octomap(const Tree& tree, const Levels& levels = {}) {
  return {tree.getResolution(),
          detail::collect_leaves(tree, tree.begin_leafs(), tree.end_leafs(), levels, clamps_of(tree)),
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
  // Only a box that seems to hold a foreign clamp needs the whole tree to confirm it.
  Clamps clamps = detail::clamps_among(tree, tree.begin_leafs_bbx(low, high), tree.end_leafs_bbx());
  if (!detail::are_the_librarys(clamps)) clamps = clamps_of(tree);
  return detail::collect_leaves(tree, tree.begin_leafs_bbx(low, high), tree.end_leafs_bbx(), levels, clamps);
}

/// Brings an engine up to date after insertPointCloud with this origin and range, and returns the box for
/// `refresh`. As there, a negative range has no limit.
template <class Tree>
Box update_after_scan(Engine& engine, const Tree& tree, const octomap::point3d& origin, double range) {
  const Map& map = engine.map();
  if (std::abs(tree.getResolution() / map.octree().resolution() - 1) > 1e-6)
    throw InvalidInput("the OctoMap's resolution is not that of the engine's map");
  if (!std::isfinite(origin.norm()) || std::isnan(range))
    throw InvalidInput("the scan's origin or range is NaN or infinite");
  constexpr double kWholeTree = 2 * detail::kOctomapZeroKey;
  const int reach = int(range < 0 ? kWholeTree : std::min(range / map.resolution() + 2, kWholeTree));
  const CellIndex at = map.cell_at({origin.x(), origin.y(), origin.z()});
  return engine.update(
      leaves_in(tree, {at.x - reach, at.y - reach, 2 * reach + 1, 2 * reach + 1, at.z - reach, 2 * reach + 1},
                map.levels()));
}

}  // namespace fsmi
