#include "engine/heatmaps/layout.hpp"

#include <cmath>

#include "map/boxes.hpp"
#include "model/check.hpp"

namespace fsmi {
namespace detail {
namespace {

Box window_for(const Map& map, const HeatmapOptions& options) {
  const Box bounds = map.bounds();
  Box window = options.window.value_or(bounds);
  require(!bounds.empty() || options.window, "the octree is empty, so a heat map needs a window");
  if (map.dimensions() == 2) {
    require(!options.z, "z picks a slice of an octree, but the map is a 2D grid");
    require(!window.empty() && contains(bounds, window), "the window of ", window.width, " x ", window.height,
            " cells at (", window.x, ", ", window.y, ") is empty or not inside the grid of ", bounds.width,
            " x ", bounds.height);
    return window;
  }
  if (options.z) {
    require(std::isfinite(*options.z), "z must be a finite height, not ", *options.z);
    window.z = map.cell_at({0, 0, *options.z}).z;
    window.depth = 1;
  }
  constexpr int kFar = 1 << 20;
  require(!window.empty() && contains(Box{-kFar, -kFar, 2 * kFar, 2 * kFar, -kFar, 2 * kFar}, window),
          "the window (or z) is empty or more than ", kFar, " voxels from the origin");
  return window;
}

}  // namespace

void lay_out(const Map& map, const Sensor& sensor, const HeatmapOptions& options, Heatmap& result) {
  require(options.stride >= 1 && options.stride <= kMaxBeamCells, "stride must be between 1 and ",
          kMaxBeamCells, ", not ", options.stride);
  require(std::isfinite(options.yaw), "yaw must be finite, not ", options.yaw);
  require(options.max_beams >= 0, "max_beams must be 0 (no limit) or more, not ", options.max_beams);
  require(options.max_beams == 0 || options.overlap == Overlap::sum, "max_beams needs overlap sum");
  const Box window = window_for(map, options);
  const Box samples = samples_of(window, options.stride);
  require(double(samples.width) * samples.height * samples.depth <= double(kMaxGridCells), "a heat map of ",
          samples.width, " x ", samples.height, " x ", samples.depth, " cells is over the limit of ",
          kMaxGridCells, "; use a larger stride or a window");
  result.width = samples.width;
  result.height = samples.height;
  result.depth = samples.depth;
  result.sensor = sensor;
  result.options = options;
  result.options.window = window;
}

}  // namespace detail

CellIndex Heatmap::cell(std::size_t index) const {
  const Box window = options.window.value_or(Box{});
  const std::size_t row = index / width;
  return {window.x + int(index % width) * options.stride, window.y + int(row % height) * options.stride,
          window.z + int(row / height) * options.stride};
}

Pose Heatmap::pose(const Map& map, std::size_t index) const {
  Pose pose = map.centre(cell(index));
  pose.z = options.z.value_or(pose.z);
  pose.yaw = options.yaw;
  return pose;
}

}  // namespace fsmi
