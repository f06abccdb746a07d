// Overlap::once. An item is a beam. C++14.
#pragma once

#include "cuda/kernels.hpp"
#include "map/box_values.hpp"
#include "map/grid_view.hpp"
#include "map/tree_view.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// Tells apart the cells of all groups, as their places in boxes that follow each other. It is never 0.
using CellKey = unsigned long long;
constexpr int kKeyBits = 40;

struct GroupOfFrame {
  CellKey key;         ///< of the sensor's cell
  CellKey row, slice;  ///< of the group's box
  int group;
};

struct TracedBeam {
  int cells;
  float clear;  ///< P(e_0)
  float noise_row;
};

/// The cells that matter. Thread t's k-th is at k × slice.count + t, so that warps write and read
/// neighbouring words.
struct TracedCells {
  float* occupancies;
  float* hits;      ///< P(e_j)
  CellKey* places;  ///< packed coordinates, only of cells that can have a share
  TracedBeam* beams;
};

/// The forward pass.
template <class View>
struct TraceCells {
  View map;
  Beams beams;
  BeamRules rules;
  TracedCells out;
};
void launch(const TraceCells<GridView>& job, const Slice& slice);
void launch(const TraceCells<TreeView>& job, const Slice& slice);

/// A hash table of each cell's largest share. A slot has the key above the top of the share's bits, or is 0.
struct ShareTable {
  unsigned long long* slots;
  unsigned size;         ///< a multiple of 4
  unsigned parts, part;  ///< a group that is too large is done in parts, each taking its share of the cells
  /// Counts the slots used in all parts, and passes kTableIsFull if the table was too small.
  FixedSum* filled;
  FixedSum most_filled;  ///< beyond this it counts as that
};
constexpr FixedSum kTableIsFull = FixedSum{1} << 32;

/// The backward pass: raises each cell's share in the table, and its group's sum by as much. With no
/// table, it adds every share to its frame's own sum.
struct RaiseShares {
  TracedCells cells;
  BeamRules rules;
  Gains gains;
  const FixedFrame* frames;
  const GroupOfFrame* groups;
  BoxValues weights;
  BoxValues taken;  ///< what is taken off each share
  ShareTable table;
  ScanTotals totals;  ///< with a sum for each group
};
void launch(const RaiseShares& job, const Slice& slice);

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
