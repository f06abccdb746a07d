// The command line's options, and the library's settings that they stand for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fsmi/fsmi.hpp"

namespace fsmi::cli {

struct SensorArguments {
  std::string preset;
  std::optional<int> beams, rings;
  std::optional<double> fov;  ///< in degrees
  std::vector<double> vfov;   ///< in degrees: its size, or its lowest and highest elevation
  std::optional<double> range;
  std::string directions_file;
  int subset = 0;
  std::uint32_t seed = 0;
  std::vector<double> mount;
  bool optical = false;
  double max_depth = 0;

  Sensor sensor() const;
};

struct Arguments {
  std::string map_file;
  LoadOptions load;
  Options engine;
  SensorArguments sensor;
  std::optional<Overlap> overlap;
  std::vector<std::string> outputs;

  HeatmapOptions heatmap;
  std::optional<int> max_beams;
  std::vector<double> window;  ///< in metres: the low corner, then the high one
  std::string old_map_file, old_heatmap_file;

  std::string poses_file, taken_file;
  std::vector<std::string> columns;
  std::vector<double> pose;
  std::size_t count = 5;
  double spacing = kCandidateSpacing;
  double step = PathOptions().step;
  double angle_step = 0;
  bool blocked_column = false;

  std::vector<double> from;
  GoalOptions goals;
  std::vector<std::string> avoid;  ///< each X,Y or a file
  std::string region, mask_file, weights_file;
  std::vector<std::string> keepout;  ///< each corners or a file

  bool json = false;

  /// Loads the map, and notes what is odd about it. Goals take --region as an option of their own.
  Engine make_engine(bool region_has_the_weight = true) const;
  std::vector<Vector3> region_corners(const Map& map) const;
  HeatmapOptions heatmap_options(const Map& map) const;
  GoalOptions goal_options(const Map& map) const;
  /// Where the robot can go; nothing for an octree that has no such region, or too large a one.
  std::optional<Reachable> reachable(const Map& map, const GoalOptions& options) const;
  /// The pose that --from gives.
  Pose robot(const Map& map) const;
};

/// Reads a pose from x y, x y yaw (on a grid), x y z (in an octree), or x y z roll pitch yaw.
Pose pose_from(const std::vector<double>& numbers, int dimensions, const std::string& option);

}  // namespace fsmi::cli
