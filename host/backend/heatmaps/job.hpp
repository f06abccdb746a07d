#pragma once

#include "fsmi/heatmap.hpp"
#include "map/boxes.hpp"
#include "raycast/heatmap_beam.hpp"
#include "raycast/scan.hpp"

namespace fsmi::detail {

/// Bounds a back end's dense copy of the map, at 12 bytes a cell.
constexpr std::size_t kMostSourceCells = 48 << 20;

/// What a sweep will find in the map. It is `graded` too where the beams do not suit a sweep of three states.
enum class States { three, few_graded, graded };

constexpr int kWidestThreeStateNoise = 8;  ///< the reach, in cells
constexpr int kLongestThreeStateBeam = 0xFFFF;

/// What best headings want of a job's planes: at each sample, the largest of some weighted sums of them.
struct HeadingChoice {
  struct Term {
    int plane;
    int offset;  ///< from the sample's first cell in the planes
    float weight;
  };

  std::vector<Term> terms;  ///< equally many for each heading
  int headings = 0;
  bool slides =
      false;     ///< each heading's terms are those before, less the first and with one more at the end
  Box samples;   ///< only its size matters
  int step = 1;  ///< from sample to sample in the planes

  /// A back end that would have to download the planes may fill these in, in place of the job's `out`.
  std::vector<float> best;
  std::vector<std::int32_t> best_at;
};

/// Scans from a lattice of cells, the samples, all from the same place in their cell.
struct HeatmapJob {
  const Scan& scan;
  Method method;
  Frame sensor;     ///< in the map's frame, as if its cell were at 0
  CellIndex reach;  ///< no beam gets further than this along each axis
  Box window;       ///< from the first sample's sensor to the last one's; it may lie outside the map
  int stride = 1;
  /// A byte for each sample, x running fastest. Where it is 0, the output may be anything. Null wants all.
  const std::uint8_t* wanted = nullptr;
  std::size_t wanted_count = 0;  ///< if not 0, progress counts so many samples in place of all

  float* out = nullptr;
  std::size_t row_stride = 0, slice_stride = 0;
  /// If not null, each beam is added to a heat map of its choice. Those in one plane share their azimuth.
  const BeamUse* uses = nullptr;
  int planes = 1;
  std::size_t plane_stride = 0;
  States states = States::graded;
  HeadingChoice* headings = nullptr;

  Box samples() const { return samples_of(window, stride); }
  CellIndex cell(const CellIndex& sample) const {
    return {window.x + sample.x * stride, window.y + sample.y * stride, window.z + sample.z * stride};
  }
  bool wants(const CellIndex& sample) const {
    return wanted == nullptr || wanted[offset_in(samples(), sample.x, sample.y, sample.z)] != 0;
  }
  /// The progress to report for one beam from some of the samples.
  std::size_t progress_of(std::size_t some) const {
    return wanted_count == 0 ? some : some * wanted_count / samples().size();
  }
  BeamUse use(std::size_t beam) const { return uses != nullptr ? uses[beam] : BeamUse{0, 1}; }
  float* plane(int index) const { return out + index * plane_stride; }
  /// Where a sample's value is in its plane.
  std::size_t offset(const CellIndex& sample) const {
    return sample.z * slice_stride + sample.y * row_stride + sample.x;
  }

  /// A box around `cells`, and around the map's cells that beams from there can reach.
  Box source_of(const Box& cells, const Box& bounds) const {
    return hull(cells, intersection(grown(cells, reach), bounds));
  }
};

}  // namespace fsmi::detail
