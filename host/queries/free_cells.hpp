#pragma once

#include <cmath>

#include "fsmi/heatmap.hpp"
#include "model/cancel.hpp"

namespace fsmi::detail {

/// The highest value among the cells for which counts(cell) holds.
template <class Counts>
std::optional<ScoredPose> best_pose_where(const Map& map, const Heatmap& heatmap, Counts counts) {
  std::optional<ScoredPose> best;
  float most = -HUGE_VALF;
  for (std::size_t row_start = 0; row_start < heatmap.values.size(); row_start += heatmap.width) {
    check_cancelled();
    const CellIndex first = heatmap.cell(row_start);  // once a row, since it divides
    const float* row = &heatmap.values[row_start];
    for (int column = 0; column < heatmap.width; ++column) {
      if (row[column] <= most || !counts({first.x + column * heatmap.options.stride, first.y, first.z}))
        continue;
      best = {row_start + column, {}, most = row[column]};
    }
  }
  if (best) best->pose = heatmap.pose(map, best->index);
  return best;
}

}  // namespace fsmi::detail
