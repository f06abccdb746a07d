// What the engine's planning calls take and give.
#pragma once

#include <vector>

#include "fsmi/heatmap.hpp"

namespace fsmi {

using Path = std::vector<Pose>;

struct PathOptions {
  double step = 0.2;  ///< metres between samples, from the path's start; 0 uses the listed poses
  Overlap overlap = Overlap::once;
  bool face_along_path = false;  ///< turn the sensor along each segment instead of by the listed yaws
  /// Unless 0, samples are also at most so many radians apart, so that a turn on the spot counts.
  double angle_step = 0;
  /// Scans that have been made, such as the one from where the robot stands. A path is worth what it adds to
  /// them. That needs Overlap::once.
  std::vector<Pose> taken = {};
};

struct PathScore {
  double mi = 0;            ///< in nats
  double length = 0;        ///< in metres
  double mi_per_metre = 0;  ///< 0 for a path of no length
};

struct PathScores {
  std::vector<PathScore> paths;
  Backend backend = Backend::automatic;
};

/// The poses at which a path is scored. Angles turn the short way between the listed poses.
std::vector<Pose> sample_path(const Path& path, const PathOptions& options = {});

/// The best heading at each cell.
struct Headings {
  Heatmap heatmap;         ///< the information at that heading
  std::vector<float> yaw;  ///< in the world frame, in (-π, π], laid out as heatmap.values
  int directions = 0;      ///< how many evenly spaced headings were tried
};

struct CellShare {
  CellIndex cell;
  double mi = 0;  ///< I(M_i; Z), in nats
};

/// Where a pose's score comes from.
struct Explanation {
  Pose pose;
  double mi = 0;                 ///< the sum of the shares
  std::vector<CellShare> cells;  ///< those with a share, sorted by z, y and x; some may be outside the map

  /// The shares of the cells in `box`, laid out as Heatmap::values.
  std::vector<float> dense(const Box& box) const;
};

constexpr double kCandidateSpacing = 0.5;  ///< in metres

/// The centre of every stride-th free cell along each axis: candidates for Engine::viewpoints.
std::vector<Pose> free_poses(const Map& map, int stride = 1);
/// The same about `spacing` metres apart. Unless the sensor is a full circle, each faces eight ways in turn.
std::vector<Pose> viewpoint_candidates(const Map& map, const Sensor& sensor = {},
                                       double spacing = kCandidateSpacing);

}  // namespace fsmi
