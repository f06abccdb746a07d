// Scans from scattered poses, in 32 bits. C++14.
#pragma once

#include "cuda/kernels.hpp"
#include "map/grid_view.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// VoxelBytes on the device.
struct VoxelView {
  const std::uint8_t* bytes;
  const float4* palette;  ///< a CellOf each
  unsigned free_code;     ///< which no voxel need have
  int sizes[3];
  /// The rest is from the TreeView, whose blocks are 4 voxels wide. `cubes` is null if few blocks are
  /// uniform.
  const std::uint32_t* blocks;
  const std::uint8_t* cubes;
  int block_count;
  int blocks_along[3];
  int corner[3];  ///< how far the voxels' corner is from the blocks'
};

/// A FixedFrame in 32 bits.
struct alignas(16) QuickFrame {
  struct Axis {
    int rotation[3];  ///< Q30
    float within;     ///< the sensor's place within its cell, from 0 to 1
  };
  Axis axes[3];
  int cell[3];  ///< from the corner of the map's bounds
  int index;    ///< of that cell; -1 outside the bounds
};

struct alignas(16) QuickDirection {
  int along[3];  ///< Q31, cut off below 1
  float range;   ///< in cell sides
};

/// An item is a beam, with fixed taps. One whose cells are in doubt is only listed, for TraceRuns.
template <class View>
struct QuickBeams {
  View map;
  const QuickFrame* frames;
  const QuickDirection* directions;
  float half_width;  ///< as in RayRules
  BeamRules rules;
  Gains gains;
  ScanTotals totals;
  std::uint32_t* list;
};
void launch(const QuickBeams<GridView>& job, const Slice& slice);
void launch(const QuickBeams<VoxelView>& job, const Slice& slice);

constexpr int kWidestQuickGrid = 32766;

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
