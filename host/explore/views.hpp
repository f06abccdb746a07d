#pragma once

#include "explore/gain_map.hpp"
#include "reach/roadmap.hpp"

namespace fsmi::detail {

/// In radians, the short way.
inline double turn_between(double yaw, double other) {
  return std::abs(std::remainder(other - yaw, 2 * kPi));
}

/// How much of the way round a sensor sees: 1 for a full circle.
double part_of_circle(const Sensor& sensor);

/// A sensor that sees as far as this one does straight ahead, and as far up and down, but all round.
Sensor look_of(const Sensor& sensor, int beams, int dimensions);

/// The best views are near frontiers.
enum class Search { near_frontiers, everywhere };

/// What the robot's sensor would gain at poses, and at the vertices of a roadmap.
class Views {
 public:
  /// `closing` is as for GainMap. The roadmap must outlive it.
  Views(const Roadmap& roadmap, const Sensor& sensor, Cell closing, const Options& options);

  /// Takes what Roadmap::follow has returned.
  void follow(const std::vector<Box>& changes);

  GainMap& map() { return map_; }

  /// Goal::worth at each pose.
  std::vector<double> worth_at(const std::vector<Pose>& poses);
  /// The same for each vertex of the roadmap, and 0 for those not listed. It is kept until the map changes in
  /// range.
  std::vector<double> worth_of(const std::vector<int>& vertices, Search search);
  /// Where that was found.
  Pose pose_of(int vertex) const { return roadmap_.lattice().centre(kept_[vertex].best_cell); }

  /// The part of a look all round that the sensor has, facing as the pose does.
  double worth_facing(const Pose& pose);
  /// The yaw at which that is most, less the part `loss` of it for each radian turned from the pose's own.
  double best_heading(const Pose& pose, double loss);
  /// Goal::mi.
  double mi_at(const Pose& pose) { return map_.score({pose}, sensor_)[0]; }

 private:
  struct Kept {
    CellIndex cell;  ///< since the number may have gone to another vertex
    std::optional<bool> is_near_frontier = {};
    double worth = -1;  ///< until it has been scored
    CellIndex best_cell = cell;
  };
  struct View {
    int vertex;
    CellIndex cell;
  };

  void keep_better(const std::vector<View>& views, double margin);
  void add_highest_and_lowest(int vertex, std::vector<View>& views) const;

  const Roadmap& roadmap_;
  GainMap map_;
  Sensor sensor_;
  Sensor look_;
  Sensor sample_;                           ///< enough of the sensor's beams to tell headings apart
  double most_for_look_, most_for_sample_;  ///< in nats, for a worth of 1
  std::vector<Kept> kept_;
};

}  // namespace fsmi::detail
