// Heat maps of grids and volumes. Both methods read a dense copy of the map, and add to sums that are laid
// out like it. C++14.
#pragma once

#include "cuda/kernels.hpp"
#include "map/box_values.hpp"
#include "map/grid_view.hpp"
#include "map/tree_view.hpp"
#include "raycast/sweep_lines.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// Where a box's cells are in an array.
struct Layout {
  Box box;
  int corner;  ///< the index of its first cell
  int step_x, step_y, step_z;
  int size;  ///< with the padding

  FSMI_SHARED int index(int x, int y, int z) const {
    return corner + (x - box.x) * step_x + (y - box.y) * step_y + (z - box.z) * step_z;
  }
};

/// Every stride-th cell of a window, x running fastest.
struct Samples {
  CellIndex first;
  int stride;
  unsigned width, height, count;

  FSMI_SHARED CellIndex cell(unsigned sample) const {
    const unsigned row = sample / width;
    return {first.x + int(sample % width) * stride, first.y + int(row % height) * stride,
            first.z + int(row / height) * stride};
  }
};

/// Some samples of one x and z. A thread takes them together, since finding its first takes three divisions.
struct Column {
  static constexpr int kMostSamples = 16;

  FSMI_SHARED Column(const Box& samples, unsigned item) {
    const unsigned row = item / unsigned(samples.width);
    const auto columns = unsigned(divide_up(samples.height, +kMostSamples));
    first = {int(item % unsigned(samples.width)), int(row % columns) * kMostSamples, int(row / columns)};
    size = lesser(samples.height - first.y, +kMostSamples);
  }
  static std::size_t count_in(const Box& samples) {
    return std::size_t(samples.width) * divide_up(samples.height, +kMostSamples) * samples.depth;
  }

  CellIndex first;  ///< from the corner
  int size;
};

/// An item is kFloats floats.
struct Fill {
  static constexpr int kFloats = 8;

  float* cells;
  float value;
};
void launch(const Fill& job, const Slice& slice);

/// An item is a Column of the layout's box. The array holds `filled` already.
template <class View>
struct CopyCells {
  View map;
  CellIndex map_corner;  ///< the cell that is (0, 0, 0) in the view
  Layout layout;
  float* cells;
  float filled;
};
void launch(const CopyCells<GridView>& job, const Slice& slice);
void launch(const CopyCells<TreeView>& job, const Slice& slice);
void launch(const CopyCells<BoxValues>& job, const Slice& slice);

struct BeamOutput {
  unsigned first_sum;  ///< of its heat map
  float scale;         ///< a sum's units in a nat, times the beam's weight
  float dither;        ///< see HeatmapBeam
};

FSMI_SHARED unsigned in_units(const BeamOutput& output, float value) {
#ifdef __CUDA_ARCH__
  return __float2uint_rz(value * output.scale + output.dither);
#else
  return unsigned(clamped(value * output.scale + output.dither, 0.0F, 4294967040.0F));
#endif
}

/// One of the sensor's beams, which every cell shares.
struct SharedBeam {
  SweepDirection across, in_sheet;
  int cells;
  float noise_row;
  int first_offset;  ///< of a cast; a multiple of kCastBorder
  int least_offset;  ///< the lowest of its cells' offsets from the sample; the stored ones count from it
  BeamOutput output;
};

/// Some of a heat map's beams, as many as 32-bit sums can take.
struct HeatmapPass {
  Layout layout;
  const float* source;
  const float* weights;  ///< laid out likewise, or null
  float outside;
  unsigned* sums;
  const SharedBeam* beams;
  int beam_count;
  Gains gains;
};

/// A cast's source is surrounded by so many cells of kBeyondSource.
constexpr int kCastBorder = 4;
constexpr float kBeyondSource = -1;
constexpr int kBeamsOfCastThread = 8;

/// An item is a sample (fastest, and rounded up to whole warps) and kBeamsOfCastThread beams.
struct CastHeatmap {
  HeatmapPass pass;
  BeamRules rules;
  Samples samples;
  const unsigned* wanted;  ///< a list of samples, or null for all
  unsigned wanted_count;
  const unsigned* offsets;  ///< of each cell of each beam, in bytes
};
void launch(const CastHeatmap& job, const Slice& slice);

/// A warp's work in a sweep: a block of starts on 32 neighbouring lines.
struct alignas(16) Strip {
  int first, last;  ///< the starts; there may be none
  int end;          ///< the first k beyond the source
  int beam;
  std::uint64_t origin;  ///< the first line's index in row 0 and height 0; Q32
  int layer;
};

/// An item is a strip: a beam (fastest), 32 of its lines, a layer of their sheet, and a block.
struct PlanSweep {
  HeatmapPass pass;
  Box window;
  int strips, layers;
  int reach, longest_block;
  Strip* out;
  unsigned* taken;  ///< which it sets to 0
};
void launch(const PlanSweep& job, const Slice& slice);

/// The most starts in a block.
int sweep_block_length(int cells, int reach);

/// Warps take one of the planned strips after another.
template <int kDimensions>
struct SweepStrips {
  HeatmapPass pass;
  BeamRules rules;
  const Strip* strips;
  unsigned* taken;
  void* far_parts;  ///< 8 bytes for each thread and each start of the longest block
  int longest_block;
};
void launch(const SweepStrips<2>& job, const Slice& slice);
void launch(const SweepStrips<3>& job, const Slice& slice);

constexpr int kWidestThreeStateTaps = 5;  ///< more would not fit the registers

/// The same where all cells, outside ones too, are free, occupied or unknown. It needs fixed taps, and beams
/// four times as long as those.
template <int kDimensions>
struct SweepThreeStates : SweepStrips<kDimensions> {
  SweepThreeStates(const SweepStrips<kDimensions>& sweep, const CellOf<float>& scaled, int cells)
      : SweepStrips<kDimensions>(sweep), unknown(scaled), spending_cells(cells) {}

  CellOf<float> unknown;  ///< with its gains over o (1 - o)
  int spending_cells;     ///< of the unknown, beyond which a beam gains nothing that matters
};
void launch(const SweepThreeStates<2>& job, const Slice& slice);
void launch(const SweepThreeStates<3>& job, const Slice& slice);

/// An item is a Column of samples. Their sums go to their heat maps, and are set to 0.
struct CollectSums {
  Layout layout;
  CellIndex first_cell;
  int stride;
  Box samples;
  unsigned* sums;
  int slots;
  const int* planes;  ///< of each slot
  float unit;         ///< in nats
  float* out;
  std::size_t strides[3];      ///< from row to row, slice to slice and plane to plane
  bool overwrites;             ///< in place of adding
  const std::uint8_t* wanted;  ///< a byte for each sample, or null for all
};
void launch(const CollectSums& job, const Slice& slice);

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
