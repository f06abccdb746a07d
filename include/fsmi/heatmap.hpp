#pragma once

#include <optional>
#include <vector>

#include "fsmi/map.hpp"
#include "fsmi/options.hpp"
#include "fsmi/sensor.hpp"

namespace fsmi {

enum class Method {
  automatic,  ///< whichever is faster for the job
  /// Cells share parallel lines, so the cost does not grow with the range. A beam follows the line through
  /// the cell that holds its sensor. Needs Overlap::sum.
  sweep,
  cast,  ///< equals `score` at the cells' centres
};

struct HeatmapOptions {
  Method method = Method::automatic;
  double yaw = 0;  ///< of every pose, in the world frame
  Overlap overlap = Overlap::sum;
  std::optional<Box> window = {};  ///< the cells to compute; all of the map's bounds if not set
  int stride = 1;                  ///< compute every stride-th cell of the window along each axis
  std::optional<double> z = {};    ///< octrees only: one slice at this height instead of the volume
  bool free_only = false;          ///< leave 0 in cells that are not free, and spend no time on them
  /// Unless 0, use an even sample of at most so many of the sensor's beams, and scale the sum up. It is for a
  /// quick look at a volume, and needs Overlap::sum.
  int max_beams = 0;
};

/// One scan's information for each cell, in nats.
struct Heatmap {
  int width = 0, height = 0, depth = 1;  ///< in samples
  std::vector<float> values;             ///< x runs fastest, then y from the bottom row, then z
  Sensor sensor;                         ///< as used
  HeatmapOptions options;  ///< as used: with `method`, `window`, and the count for a `max_beams`
  Backend backend = Backend::automatic;  ///< the one that made it

  float at(int x, int y, int z = 0) const { return values[(std::size_t(z) * height + y) * width + x]; }
  /// The map cell, and the pose, behind values[index].
  CellIndex cell(std::size_t index) const;
  Pose pose(const Map& map, std::size_t index) const;
};

struct ScoredPose {
  std::size_t index = 0;  ///< into the poses, or the heat map's values, that it was picked from
  Pose pose;
  double mi = 0;  ///< in nats
};

/// The highest value among free cells, if there is one. It may be a stray cell that no robot can get to:
/// see best_reachable_pose.
std::optional<ScoredPose> best_free_pose(const Map& map, const Heatmap& heatmap);

}  // namespace fsmi
