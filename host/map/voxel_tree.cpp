#include "map/voxel_tree.hpp"

#include "map/boxes.hpp"
#include "map/huge_pages.hpp"

namespace fsmi::detail {
namespace {

constexpr int kLargestCube = 16;  // in blocks; it bounds how far an edit's effect spreads

}  // namespace

VoxelTree::VoxelTree(const Box& bounds, const std::vector<Leaf>& leaves, const Levels& levels)
    : bounds_(bounds), levels_(levels) {
  lay_out_blocks(leaves.size());
  blocks_.assign(top_.size(), unknown());
  cubes_.resize(8 * top_.size());
  least_cubes_.resize(top_.width);
  nodes_.reserve(6 * leaves.size());
  prefer_huge_pages(nodes_.data(), nodes_.capacity() * sizeof(Entry));
  write(leaves, bounds);
}

// The smallest blocks whose number stays in proportion to the tree.
void VoxelTree::lay_out_blocks(std::size_t leaf_count) {
  const std::size_t most = std::min<std::size_t>(32768 + 2 * leaf_count, 1 << 26);
  for (block_level_ = 2;; block_level_ += 2) {
    const int mask = -(1 << block_level_);
    origin_ = {bounds_.x & mask, bounds_.y & mask, bounds_.z & mask};
    top_ = blocks_under(bounds_);
    if (top_.size() <= most) return;
  }
}

Box VoxelTree::blocks_under(const Box& voxels) const {
  if (voxels.empty()) return {};
  const auto first = [&](int low, int origin) { return (low - origin) >> block_level_; };
  const auto count = [&](int low, int size, int origin) {
    return first(low + size - 1, origin) - first(low, origin) + 1;
  };
  return {first(voxels.x, origin_.x),
          first(voxels.y, origin_.y),
          count(voxels.x, voxels.width, origin_.x),
          count(voxels.y, voxels.height, origin_.y),
          first(voxels.z, origin_.z),
          count(voxels.z, voxels.depth, origin_.z)};
}

TreeView VoxelTree::view() const {
  const CellIndex low{bounds_.x - origin_.x, bounds_.y - origin_.y, bounds_.z - origin_.z};
  return {blocks_.data(),
          cubes_.data(),
          nodes_.data(),
          int(blocks_.size()),
          int(nodes_.size() / kNodeEntries),
          block_level_,
          top_.width,
          top_.height,
          {origin_.x, origin_.y, origin_.z},
          {low.x, low.y, low.z},
          {low.x + bounds_.width - 1, low.y + bounds_.height - 1, low.z + bounds_.depth - 1},
          canonical(outside_level(levels_), levels_)};
}

float VoxelTree::at(const CellIndex& voxel) const {
  const TreeView tree = view();
  if (!contains(bounds_, voxel)) return tree.outside;
  return tree.region_at(voxel.x - origin_.x, voxel.y - origin_.y, voxel.z - origin_.z, 0).occupancy;
}

std::size_t VoxelTree::memory_bytes() const {
  return (blocks_.size() + nodes_.size()) * sizeof(Entry) + cubes_.size();
}

void VoxelTree::reserve(const std::vector<Leaf>& leaves, const Box& region) {
  const int depth = block_level_ / 2;
  const double nodes_in_block = (std::pow(kNodeEntries, depth) - 1) / (kNodeEntries - 1);
  const auto added = std::size_t(
      std::min(double(leaves.size()) * depth, double(blocks_under(region).size()) * nodes_in_block));
  const std::size_t entries = nodes_.size() + added * kNodeEntries;
  if (entries > nodes_.capacity()) nodes_.reserve(entries + nodes_.size() / 2);
  spare_nodes_.reserve(nodes_.capacity() / kNodeEntries);
}

void VoxelTree::write(const std::vector<Leaf>& leaves, const Box& region) {
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    check_cancelled(i);
    write(leaves[i]);
  }
  const Box changed = blocks_under(region);
  for (int z = changed.z; z < changed.z + changed.depth; ++z)
    for (int y = changed.y; y < changed.y + changed.height; ++y)
      for (int x = changed.x; x < changed.x + changed.width; ++x) {
        check_cancelled(offset_in(changed, x, y, z));
        Entry& block = blocks_[offset_in(top_, x, y, z)];
        block = merged(block);
      }
  compute_cubes(changed);
}

void VoxelTree::write(const Leaf& leaf) {
  const auto value = bit_cast<Entry>(stored(leaf.occupancy, levels_));
  const auto overwrite = [&](Entry& entry) {
    if (entry >= kNodeBit) release(entry);
    entry = value;
  };
  const int x = leaf.corner.x - origin_.x;
  const int y = leaf.corner.y - origin_.y;
  const int z = leaf.corner.z - origin_.z;
  const std::size_t first_block = offset_in(top_, x >> block_level_, y >> block_level_, z >> block_level_);
  if (leaf.level >= block_level_) {
    const int side = 1 << (leaf.level - block_level_);
    for (int k = 0; k < side; ++k)
      for (int j = 0; j < side; ++j)
        for (int i = 0; i < side; ++i) overwrite(blocks_[first_block + offset_in(top_, i, j, k)]);
    return;
  }
  Entry node = blocks_[first_block] = split(blocks_[first_block]);
  int level = block_level_ - 2;
  for (; level > leaf.level; level -= 2) {
    const int slot = child_slot(x, y, z, level);
    const Entry child = split(children(node)[slot]);  // may move the nodes
    node = children(node)[slot] = child;
  }
  Entry* first = children(node) + child_slot(x, y, z, level);
  if (level == leaf.level) return overwrite(*first);
  for (const int slot : kGroupSlots) overwrite(first[slot]);
}

Entry VoxelTree::split(Entry entry) {
  if (entry >= kNodeBit) return entry;
  if (spare_nodes_.empty()) {
    nodes_.resize(nodes_.size() + kNodeEntries, entry & ~kOctantBit);
    return kNodeBit + Entry(nodes_.size() / kNodeEntries - 1);
  }
  const Entry node = spare_nodes_.back();
  spare_nodes_.pop_back();
  std::fill_n(children(node), kNodeEntries, entry & ~kOctantBit);
  return node;
}

void VoxelTree::release(Entry entry) {
  if (entry < kNodeBit) return;
  for (int slot = 0; slot < kNodeEntries; ++slot) release(children(entry)[slot]);
  spare_nodes_.push_back(entry);
}

// Marks uniform groups, and turns a uniform node into its value.
Entry VoxelTree::merged(Entry entry) {
  if (entry < kNodeBit) return entry & ~kOctantBit;
  Entry* child = children(entry);
  Entry any = 0;
  for (int slot = 0; slot < kNodeEntries; ++slot) any |= child[slot] &= ~kOctantBit;
  if (any >= kNodeBit)
    for (int slot = 0; slot < kNodeEntries; ++slot) child[slot] = merged(child[slot]);
  const Entry first = child[0];
  Entry node_differences = 0;
  for (const int start : kGroupStarts) {
    Entry differences = 0;
    for (const int slot : kGroupSlots) differences |= child[start + slot] ^ child[start];
    node_differences |= differences | (child[start] ^ first);
    for (const int slot : kGroupSlots) child[start + slot] |= differences == 0 ? kOctantBit : 0;
  }
  if (node_differences != 0) return entry;
  spare_nodes_.push_back(entry);
  return first;
}

// A block's cube is one larger than the least cube of the seven equal blocks ahead of it.
void VoxelTree::compute_cubes(const Box& changed_blocks) {
  const Box box = intersection(grown(changed_blocks, kLargestCube), top_);
  for (int octant = 0; octant < 8 && !box.empty(); ++octant) {
    const int step[] = {(octant & 1) != 0 ? -1 : 1, (octant & 2) != 0 ? -1 : 1, (octant & 4) != 0 ? -1 : 1};
    std::uint8_t* cubes = &cubes_[octant * top_.size()];
    for (int k = 0; k < box.depth; ++k) {
      check_cancelled();
      for (int j = 0; j < box.height; ++j) {
        const int y = step[1] > 0 ? box.y + box.height - 1 - j : box.y + j;
        const int z = step[2] > 0 ? box.z + box.depth - 1 - k : box.z + k;
        const std::size_t row = offset_in(top_, 0, y, z);
        const int width = top_.width;
        const Entry* own = &blocks_[row];
        std::uint8_t* least = least_cubes_.data();
        // Beams are stopped at the bounds anyway, so nothing beyond them limits a cube.
        std::fill_n(least, width, kLargestCube - 1);
        for (const CellIndex& ahead : {CellIndex{0, y + step[1], z}, CellIndex{0, y, z + step[2]},
                                       CellIndex{0, y + step[1], z + step[2]}}) {
          if (!contains(top_, ahead)) continue;
          const Entry* other = &blocks_[offset_in(top_, 0, ahead.y, ahead.z)];
          const std::uint8_t* cube = cubes + offset_in(top_, 0, ahead.y, ahead.z);
          for (int x = 0; x < width; ++x)
            least[x] = lesser<std::uint8_t>(least[x], cube[x] * int{own[x] == other[x]});
        }
        int x = step[0] > 0 ? width - 1 : 0;
        int next = kLargestCube;  // the least cube of the four blocks ahead in x
        Entry next_block = own[x];
        for (int left = width; left > 0; --left, x -= step[0]) {
          const int cube = 1 + lesser<int>(least[x], next * int{own[x] == next_block});
          cubes[row + x] = std::uint8_t(cube);
          next = lesser<int>(cube, least[x]);
          next_block = own[x];
        }
      }
    }
  }
}

VoxelTree::Footprint VoxelTree::footprint(const Box& region) const {
  // A small gap costs less than another copy.
  constexpr std::size_t kGapToBridge = std::size_t{64} * kNodeEntries;
  const auto span_of = [&](const Box& box) {
    const std::size_t first = offset_in(top_, box.x, box.y, box.z);
    return Footprint::Span{
        first,
        offset_in(top_, box.x + box.width - 1, box.y + box.height - 1, box.z + box.depth - 1) - first + 1};
  };
  const Box blocks = blocks_under(region);
  Footprint footprint{span_of(blocks), span_of(intersection(grown(blocks, kLargestCube), top_)), {}};

  std::vector<Entry> nodes;
  const auto add_nodes = [&](const Entry* entries, int count) {
    std::copy_if(entries, entries + count, std::back_inserter(nodes),
                 [](Entry entry) { return entry >= kNodeBit; });
  };
  for (int z = blocks.z; z < blocks.z + blocks.depth; ++z)
    for (int y = blocks.y; y < blocks.y + blocks.height; ++y)
      add_nodes(&blocks_[offset_in(top_, blocks.x, y, z)], blocks.width);
  for (std::size_t done = 0; done < nodes.size();)
    add_nodes(&nodes_[std::size_t{nodes[done++] - kNodeBit} * kNodeEntries], kNodeEntries);
  std::sort(nodes.begin(), nodes.end());
  for (const Entry node : nodes) {
    const std::size_t first = std::size_t{node - kNodeBit} * kNodeEntries;
    std::vector<Footprint::Span>& spans = footprint.entries;
    if (spans.empty() || first > spans.back().first + spans.back().count + kGapToBridge)
      spans.push_back({first, 0});
    spans.back().count = first + kNodeEntries - spans.back().first;
  }
  return footprint;
}

}  // namespace fsmi::detail
