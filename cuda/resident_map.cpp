#include "cuda/resident_map.hpp"

#include "map/boxes.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi::detail::cuda {
namespace {

/// How many entries to allocate for a tree's nodes, with room for those that updates add.
std::size_t node_capacity(const TreeView& tree) {
  return (std::size_t(tree.node_count) * 5 / 4 + 64) * kNodeEntries;
}

/// Uploads a box of an array that is `all`, slice by slice.
template <class T>
void upload_box(T* device, const T* host, const Box& all, const Box& box, Stream& stream) {
  for (int z = box.z; z < box.z + box.depth && !box.empty(); ++z) {
    const std::size_t start = offset_in(all, box.x, box.y, z);
    stream.copy_rows(device + start, all.width, host + start, all.width, box.width, box.height,
                     cudaMemcpyHostToDevice);
  }
}

}  // namespace

std::size_t ResidentMap::bytes() const {
  const std::size_t weights =
      host_.weights().are_set() ? host_.weights().numbers()->size() * sizeof(float) : 0;
  if (host_.map().dimensions() == 2) return weights + 8 * host_.grid_view_without_skips().size();
  const TreeView tree = host_.tree_view();
  return weights + node_capacity(tree) * sizeof(Entry) + (sizeof(Entry) + 8) * tree.block_count;
}

BoxValues ResidentMap::weights(Stream& stream) {
  const Weights::Numbers& numbers = host_.weights().numbers();
  if (!numbers) return {};
  if (numbers != sent_weights_) {
    sent_weights_ = nullptr;
    weights_.assign_copy(*numbers, stream);
    sent_weights_ = numbers;
  }
  BoxValues view = host_.weights().view();
  view.values = weights_.data();
  return view;
}

void ResidentMap::updated(const Box& changed) {
  stale_cells_ = hull(stale_cells_, changed);
  stale_skips_ = hull(stale_skips_, changed);
  stale_voxels_ = hull(stale_voxels_, changed);
}

void ResidentMap::release() {
  sent_weights_ = nullptr;
  weights_.release();
  tree_bounds_.reset();
  blocks_.release();
  nodes_.release();
  cubes_.release();
  voxel_count_ = 0;
  voxels_.release();
}

std::optional<VoxelView> ResidentMap::voxels(int longest_beam, std::size_t most_bytes, Stream& stream) {
  // A long beam crosses a coarse tree in fewer steps from leaf to leaf.
  const double least_part_in_nodes = longest_beam > 256 ? 1.0 / 8 : 1.0 / 128;
  const Box box = bounds();
  const VoxelBytes* source =
      bytes() + box.size() <= most_bytes ? host_.voxel_bytes(least_part_in_nodes) : nullptr;
  if (source == nullptr) return {};
  if (voxel_count_ != box.size()) {
    voxel_count_ = 0;
    voxels_.assign(source->bytes(), 1 + box.size(), stream);
  } else {
    upload_box(voxels_.data() + 1, source->bytes() + 1, box, intersection(stale_voxels_, box), stream);
  }
  if (voxel_count_ == 0 || !stale_voxels_.empty()) {
    std::vector<float4> palette;
    for (int code = 0; code < source->palette_size(); ++code) {
      const CellOf<float> cell = gains_(source->palette()[code]);
      palette.push_back({cell.occupancy, cell.hit_gain, cell.pass_gain, 0});
    }
    palette_.reserve(VoxelBytes::kMostOccupancies);
    palette_.assign_copy(palette, stream);
  }
  voxel_count_ = box.size();
  stale_voxels_ = {};
  const auto free_code = unsigned(
      std::find(source->palette(), source->palette() + source->palette_size(), 0.0F) - source->palette());
  const TreeView tree = tree_view(stream);
  const bool is_open = tree.node_count < tree.block_count / 8;
  return VoxelView{voxels_.data(),
                   palette_.data(),
                   free_code,
                   {box.width, box.height, box.depth},
                   tree.blocks,
                   is_open ? tree.cubes : nullptr,
                   tree.block_count,
                   {tree.blocks_x, tree.blocks_y, tree.block_count / tree.blocks_x / tree.blocks_y},
                   {box.x - tree.origin[0], box.y - tree.origin[1], box.z - tree.origin[2]}};
}

GridView ResidentMap::grid_cells(Stream& stream) {
  GridView grid = host_.grid_view_without_skips();
  upload_box(occupancy_.reserve(grid.size()), grid.occupancy, bounds(), stale_cells_, stream);
  stale_cells_ = {};
  grid.occupancy = occupancy_.data();
  return grid;
}

GridView ResidentMap::grid_view(Stream& stream) {
  GridView grid = host_.grid_view();
  if (!skips_sent_) {
    skips_.assign(grid.skips, 4 * grid.size(), stream);
    skips_sent_ = true;
  } else if (!stale_skips_.empty()) {
    const Box planes{0, 0, grid.width, grid.height, 0, 4};
    upload_box(skips_.data(), grid.skips, planes, intersection(grown(stale_skips_, kLongestSkip), planes),
               stream);
  }
  stale_skips_ = {};
  grid.occupancy = grid_cells(stream).occupancy;
  grid.skips = skips_.data();
  return grid;
}

TreeView ResidentMap::tree_view(Stream& stream) {
  const VoxelTree& source = VoxelTree::of(host_.map().octree());
  TreeView tree = source.view();
  const std::size_t entries = std::size_t(tree.node_count) * kNodeEntries;
  if (!tree_bounds_ || tree_bounds_->size() != source.bounds().size() || entries > nodes_.capacity()) {
    tree_bounds_.reset();
    blocks_.assign(tree.blocks, tree.block_count, stream);
    cubes_.assign(tree.cubes, std::size_t{8} * tree.block_count, stream);
    stream.upload(nodes_.reserve(node_capacity(tree)), tree.nodes, entries);
    tree_bounds_ = source.bounds();
  } else if (!stale_cells_.empty()) {
    const VoxelTree::Footprint changed = source.footprint(stale_cells_);
    stream.upload(blocks_.data() + changed.blocks.first, tree.blocks + changed.blocks.first,
                  changed.blocks.count);
    stream.copy_rows(cubes_.data() + changed.cubes.first, tree.block_count, tree.cubes + changed.cubes.first,
                     tree.block_count, changed.cubes.count, 8, cudaMemcpyHostToDevice);
    for (const auto& [first, count] : changed.entries)
      stream.upload(nodes_.data() + first, tree.nodes + first, count);
  }
  stale_cells_ = {};
  tree.blocks = blocks_.data();
  tree.cubes = cubes_.data();
  tree.nodes = nodes_.data();
  return tree;
}

}  // namespace fsmi::detail::cuda
