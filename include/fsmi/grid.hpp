#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "fsmi/geometry.hpp"
#include "fsmi/levels.hpp"

namespace fsmi {

/// A grid's size and its place in the world.
struct GridInfo {
  int width = 0, height = 0;  ///< in cells
  double resolution = 0;      ///< a cell's side, in metres
  Pose origin = {};           ///< x, y and yaw of the outer corner of cell (0, 0)
};

/// A 2D occupancy map, bottom row first, as in nav_msgs/OccupancyGrid.
/// Copies are cheap: they share their cells until one of them is changed.
class Grid {
 public:
  /// From probabilities; NaN is unknown.
  Grid(const GridInfo& info, std::vector<float> occupancy, const Levels& levels = {});
  /// From OccupancyGrid values: 0 is free, 100 occupied, -1 unknown, and the rest are percentages.
  Grid(const GridInfo& info, const std::vector<std::int8_t>& values, const Levels& levels = {});

  const GridInfo& info() const { return info_; }
  int width() const { return info_.width; }
  int height() const { return info_.height; }
  double resolution() const { return info_.resolution; }
  Box bounds() const { return {0, 0, width(), height()}; }
  const Levels& levels() const { return levels_; }
  float outside() const { return float(levels_.outside.value_or(levels_.unknown)); }
  const std::vector<float>& occupancy() const { return *occupancy_; }

  /// The occupancy of any cell, inside the grid or not.
  float at(int x, int y) const {
    const bool inside = x >= 0 && y >= 0 && x < width() && y < height();
    return inside ? occupancy()[std::size_t(y) * width() + x] : outside();
  }

  /// Unknown cells are those given as NaN or -1, or as the unknown level's own probability unless another
  /// state has that level too.
  CellState state(int x, int y) const {
    if (x < 0 || y < 0 || x >= width() || y >= height()) return levels_.state_outside();
    const std::size_t index = std::size_t(y) * width() + x;
    const float value = occupancy()[index];
    const bool is_unknown = value == float(levels_.unknown) && (!unknown_ || (*unknown_)[index]);
    return is_unknown ? CellState::unknown : levels_.state_of(value);
  }

  /// The world position of a cell's centre, and the cell under a world position.
  Pose centre(int x, int y) const;
  CellIndex cell_at(double x, double y) const;

  /// Replaces the cells of `region`, given as to the constructors. Bad input changes nothing.
  void set(const Box& region, std::vector<float> occupancy);
  void set(const Box& region, const std::vector<std::int8_t>& values);

 private:
  template <class IsUnknown>
  void mark_unknown(const Box& region, IsUnknown is_unknown);

  GridInfo info_;
  Levels levels_;
  std::shared_ptr<std::vector<float>> occupancy_;
  /// Which cells are unknown; kept only if their level could pass for free or occupied.
  std::shared_ptr<std::vector<bool>> unknown_;
};

}  // namespace fsmi
