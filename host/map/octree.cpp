#include "fsmi/octree.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi {
namespace {

constexpr int kKeyLevels = 15;  // keys run from -2^15 to 2^15 - 1

/// The box around the leaves, which are checked on the way.
Box checked_bounds(const std::vector<Leaf>& leaves) {
  if (leaves.empty()) return {};
  constexpr int kEnd = 1 << kKeyLevels;
  CellIndex low{kEnd, kEnd, kEnd};
  CellIndex end{-kEnd, -kEnd, -kEnd};
  for (const Leaf& leaf : leaves) {
    const auto [x, y, z] = leaf.corner;
    if (leaf.level < 0 || leaf.level > kKeyLevels)
      detail::refuse("a leaf's level must be between 0 and ", kKeyLevels, ", not ", leaf.level);
    const int side = 1 << leaf.level;
    if (((x | y | z) & (side - 1)) != 0 || std::min({x, y, z}) < -kEnd || std::max({x, y, z}) >= kEnd)
      detail::refuse("the leaf at voxel (", x, ", ", y, ", ", z, ") must start at a multiple of its side, ",
                     side, ", between ", -kEnd, " and ", kEnd - 1);
    if (leaf.occupancy < 0 || leaf.occupancy > 1)
      detail::refuse("a leaf has occupancy ", leaf.occupancy, ", which is neither in [0, 1] nor NaN");
    low = {std::min(low.x, x), std::min(low.y, y), std::min(low.z, z)};
    end = {std::max(end.x, x + side), std::max(end.y, y + side), std::max(end.z, z + side)};
  }
  return {low.x, low.y, end.x - low.x, end.y - low.y, low.z, end.z - low.z};
}

}  // namespace

Octree::Octree(double resolution, const std::vector<Leaf>& leaves, const Levels& levels)
    : resolution_(resolution), levels_(levels) {
  detail::validate(levels, resolution);
  build(checked_bounds(leaves), leaves);
}

void Octree::build(const Box& bounds, const std::vector<Leaf>& leaves) {
  auto tree = std::make_shared<detail::VoxelTree>(bounds, leaves, levels_);
  if (detail::unknown_shares_its_level(levels_)) {
    Levels apart = levels_;
    apart.unknown = 0x1.23456p-100;  // no map has this probability
    states_ = std::make_shared<detail::VoxelTree>(bounds, leaves, apart);
  }
  tree_ = std::move(tree);
}

Box Octree::bounds() const { return tree_->bounds(); }

float Octree::at(const CellIndex& voxel) const { return tree_->at(voxel); }

std::vector<Leaf> Octree::leaves() const {
  std::vector<Leaf> leaves;
  detail::VoxelTree::states_of(*this).for_each_leaf(bounds(),
                                                    [&](const Leaf& leaf) { leaves.push_back(leaf); });
  return leaves;
}

std::size_t Octree::memory_bytes() const {
  return tree_->memory_bytes() + (states_ ? states_->memory_bytes() : 0);
}

Box Octree::set(const std::vector<Leaf>& leaves) {
  const Box region = checked_bounds(leaves);
  if (region.empty()) return region;
  if (detail::contains(bounds(), region)) {
    detail::unshared(tree_).reserve(leaves, region);
    if (states_) detail::unshared(states_).reserve(leaves, region);
    const detail::Uncancellable in_place;
    tree_->write(leaves, region);
    if (states_) states_->write(leaves, region);
    return region;
  }
  std::vector<Leaf> all = this->leaves();
  all.insert(all.end(), leaves.begin(), leaves.end());
  build(detail::hull(bounds(), region), all);
  // The voxels that the bounds have taken in turn from outside to unknown.
  return detail::outside_level(levels_) == float(levels_.unknown) ? region : bounds();
}

Clamps guess_clamps(float lowest_leaf, float highest_leaf) {
  const auto percent_of = [](float log_odds) {
    const double percent = 100 / (1 + std::exp(-double{log_odds}));
    return std::abs(percent - std::round(percent)) <= 1e-3 ? std::round(percent) : 50;
  };
  Clamps clamps;
  if (percent_of(lowest_leaf) <= 20) clamps.free = std::max(clamps.free, lowest_leaf);
  if (percent_of(highest_leaf) >= 80) clamps.occupied = std::min(clamps.occupied, highest_leaf);
  return clamps;
}

float occupancy_of_log_odds(float log_odds, const Levels& levels, float clamp_free, float clamp_occupied) {
  if (log_odds <= clamp_free) return float(levels.free);
  if (log_odds >= clamp_occupied) return float(levels.occupied);
  return float(1 / (1 + std::exp(-double{log_odds})));
}

}  // namespace fsmi
