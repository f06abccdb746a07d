#pragma once

#include "cuda/poses/sum_kernels.hpp"
#include "cuda/session.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail::cuda {

/// A prepared map's copy on the device. It catches up when it is used, by uploading only what has changed.
class ResidentMap {
 public:
  ResidentMap(PreparedMap& host, GainView gains)
      : host_(host), gains_(gains), stale_cells_(host.map().bounds()), stale_skips_(stale_cells_) {}

  Box bounds() const { return host_.map().bounds(); }
  int dimensions() const { return host_.map().dimensions(); }
  /// How much device memory the map needs.
  std::size_t bytes() const;
  void updated(const Box& changed);
  void replaced() { tree_bounds_.reset(); }
  /// Frees the memory, for a map that has outgrown it.
  void release();

  /// An octree as a byte for each voxel, if that suits beams of this length and the map then needs at most
  /// `most_bytes`.
  std::optional<VoxelView> voxels(int longest_beam, std::size_t most_bytes, Stream& stream);

  /// The host's view, with its numbers on the device.
  BoxValues weights(Stream& stream);

  /// Calls use(view) with the device's view of the map.
  template <class Use>
  void with_view(Stream& stream, Use use) {
    host_.map().dimensions() == 2 ? use(grid_view(stream)) : use(tree_view(stream));
  }
  /// The same, for a use that only reads cells.
  template <class Use>
  void with_cells(Stream& stream, Use use) {
    host_.map().dimensions() == 2 ? use(grid_cells(stream)) : use(tree_view(stream));
  }

 private:
  GridView grid_cells(Stream& stream);
  GridView grid_view(Stream& stream);
  TreeView tree_view(Stream& stream);

  PreparedMap& host_;
  GainView gains_;
  Box stale_cells_, stale_skips_, stale_voxels_;
  DeviceArray<float> occupancy_, weights_;
  Weights::Numbers sent_weights_;
  DeviceArray<SkipDistance> skips_;
  bool skips_sent_ = false;
  std::optional<Box> tree_bounds_;  ///< of the copy; a tree is laid out anew when they grow
  DeviceArray<Entry> blocks_, nodes_;
  DeviceArray<std::uint8_t> cubes_, voxels_;
  DeviceArray<float4> palette_;
  std::size_t voxel_count_ = 0;  ///< of the copy
};

}  // namespace fsmi::detail::cuda
