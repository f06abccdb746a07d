#pragma once

#include <vector>

#include "cpu/heatmaps/sources.hpp"
#include "raycast/heatmap_beam.hpp"

namespace fsmi::detail {

/// A beam's way through a CastSource, which is the same from every sample.
class CastPath {
 public:
  void trace(const HeatmapJob& job, const HeatmapBeam& beam, int dimensions, const CastSource& source);

  /// How far each cell of the beam is from its sample in the source, for as long as it can be in there.
  const std::ptrdiff_t* offsets() const { return offsets_.data(); }

  /// The most cells that a beam has in the source, among the samples of one row from `first` to `last_x`.
  int cells_inside(const CellIndex& first, int last_x) const {
    const int from[] = {steps_[0] > 0 ? first.x : last_x, first.y, first.z};
    int cells = int(offsets_.size());
    for (int a = 0; a < 3; ++a) {
      const std::size_t room = (edges_[a] - from[a]) * steps_[a];
      if (room < crossings_[a].size()) cells = lesser(cells, crossings_[a][room]);
    }
    return cells;
  }

 private:
  std::vector<std::ptrdiff_t> offsets_;
  std::vector<int> crossings_[3];  ///< for each axis, the cells that the beam enters along it
  int steps_[3] = {};
  int edges_[3] = {};  ///< the source's last cells that way
};

}  // namespace fsmi::detail
