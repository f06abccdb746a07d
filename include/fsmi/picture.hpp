#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fsmi/engine.hpp"

namespace fsmi {

using Colour = std::array<std::uint8_t, 3>;  ///< sRGB

struct Picture {
  int width = 0, height = 0;
  std::vector<Colour> pixels;  ///< top row first
};

struct PictureOptions {
  std::string title = {};
  int size = 1000;                    ///< about how many pixels the map's longer side gets
  std::optional<double> top = {};     ///< of the colour scale, in nats; the largest value if not set
  std::vector<Pose> trajectory = {};  ///< drawn as a line
  std::vector<Pose> marks = {};       ///< drawn numbered from 1, in place of the best pose
  /// The best pose and the top of the scale are among these cells. By default they are a grid's largest
  /// region, or all of an octree's free voxels.
  std::optional<Reachable> reachable = {};
  GoalOptions zones = {};  ///< its region or mask is drawn as an outline, and its keepout hatched
};

/// The explored part of a map in greys, along its own axes. Of an octree, the slice with the most free
/// voxels.
Picture draw_map(const Map& map, const PictureOptions& options = {});

/// Information over the free cells, with a colour bar. Of a volume, it shows the slice through the best pose.
Picture draw_heatmap(const Map& map, const Heatmap& heatmap, const PictureOptions& options = {});

/// The same, with arrows for the headings.
Picture draw_headings(const Map& map, const Headings& headings, const PictureOptions& options = {});

/// The robot, its route, the numbered goals and the free cells that it cannot reach, over the engine's
/// goal_heatmap, which in an octree is of a slice. `reachable` must have a start.
Picture draw_goals(const Map& map, const Heatmap& heatmap, const Reachable& reachable, const Goals& goals,
                   const PictureOptions& options = {});

/// The same for the goals of this engine, sensor and options, with their region and keepout, and the
/// sensor's field of view at each goal. In an octree it
/// shows the first goal's height.
Picture draw_goals(Engine& engine, const Reachable& reachable, const Goals& goals, const Sensor& sensor = {},
                   const GoalOptions& options = {});

/// Each cell's share, around the pose, on a logarithmic scale. Grids only.
Picture draw_explanation(const Map& map, const Explanation& explanation, const PictureOptions& options = {});

/// Pictures in rows of `columns`.
Picture storyboard(const std::vector<Picture>& pictures, int columns);

/// The colour scale from 0 to 1. Its perceived lightness rises evenly.
Colour heat_colour(double fraction);

std::string encode_png(const Picture& picture);
void save_png(const std::string& path, const Picture& picture);

}  // namespace fsmi
