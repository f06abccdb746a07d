// What a sweep of three states reads: the map as a byte for each cell.
#pragma once

#include <array>

#include "cpu/heatmaps/sources.hpp"
#include "model/beam_rules.hpp"

namespace fsmi::detail {

/// The bits of a cell's byte. Those of eight cells can be added up without the two counts meeting.
enum CellBits : std::uint8_t {
  kUnknownBit = 1,
  kCodeBits = 12,  ///< the cell's place in a table of four floats: free, wall, unknown and outside
  kOutsideBit = 16,
  kWallBit = 32,
  kGradedBit = 64,
  kWantedBit = 128
};

enum CellKind : std::uint8_t {
  kFreeCell = 0,
  kWallCell = 4 | kWallBit,
  kUnknownCell = 8 | kUnknownBit,
  kOutsideCell = 12 | kOutsideBit,
  kGradedCell = 4 | kGradedBit
};

/// That of the cells outside the map, which is kOutsideCell only if they have a level of their own.
CellKind kind_outside(const PreparedMap& map);

/// Lines are swept by blocks of so many places, so that noise reaches no further than the next block.
constexpr int kBlock = kWidestThreeStateNoise;

/// A source of CellKinds in the layout of a SkewedBox.
struct SkewedKinds {
  const SkewedBox* layout = nullptr;  ///< null if it is not used
  AlignedFloats memory;
  std::uint8_t* cells = nullptr;
  std::vector<Interval> wanted;  ///< for each row of the window, slice by slice: the y of its wanted cells
};

/// Fills those of both mirrors, which have the same box.
void copy_kinds(const PreparedMap& map, const HeatmapJob& job, std::array<SkewedKinds, 2>& kinds,
                Workers& workers);

/// The two uncertain levels: unknown, and outside the map.
struct UncertainLevels {
  static constexpr int kSpent = 255;  ///< a depth that stands for the spent_depth

  void set(const PreparedMap& map, const BeamRules& rules, int longest_beam);

  std::array<CellOf<float>, 2> cells;
  std::uint8_t depths[2][16];       ///< at least, of so many cells of a block; the last is that of a wall
  std::vector<float> survivals[2];  ///< of so many cells; the last is 0, and is that of a spent beam
};

/// One line of each sheet of a direction. Its places count from a beam's length before the window, and its
/// lines from the window's first.
class KindLayer {
 public:
  void enter(const SkewedBox& window, const HeatmapBeam& beam, int layer);
  /// The blocks from the first in which any of `lines` may be wanted to the last.
  Interval wanted_blocks(Interval lines) const;

  const SkewedKinds* kinds = nullptr;
  std::size_t first_beam = 0, end_beam = 0;  ///< one, or two that are opposite
  int number = 0;
  int first_line = 0;
  Interval wanted_lines{1, 0};
  /// By place: the index of line 0. A place that is not in the box has the spare row.
  std::vector<std::int32_t> in_source, in_window;
  /// By block: the lines that may be in the source. All its places are within two blocks of that.
  std::vector<Interval> source_lines;

 private:
  Interval window_blocks_{1, 0};
  std::vector<Interval> wanted_in_block_;
};

/// The part of a box that one of a direction's sheets may cross, with rows as x and heights as y.
inline Box whole_sheet(const SkewedBox& box) {
  return {box.rows().first, box.box().z, box.rows().size(), box.box().depth};
}

}  // namespace fsmi::detail
