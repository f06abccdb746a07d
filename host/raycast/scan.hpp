#pragma once

#include <vector>

#include "fsmi/map.hpp"
#include "fsmi/model.hpp"
#include "fsmi/sensor.hpp"
#include "raycast/beams.hpp"
#include "raycast/frame.hpp"

namespace fsmi::detail {

/// A sensor, checked and worked out for one map and one resolved model.
struct Scan {
  static constexpr int kSpareBeams = 7;

  Scan(const Sensor& sensor, const Map& map, const Model& model);
  /// `mount` is the sensor's position in the frame of a pose.
  Scan(const std::vector<SensorBeam>& beams, const Vector3& mount, const Map& map, const Model& model);

  std::size_t beams() const { return directions.size(); }
  Frame frame(const Map& map, const Pose& pose) const { return to_frame(map, pose, offset); }
  /// Around all the cells of the scans from these frames.
  Box box_around(const Frame* first, const Frame* end, int dimensions) const;

  Vector3 offset;
  std::vector<Vector3> directions;
  std::vector<FixedDirection> fixed_directions;
  std::vector<double> ranges;       ///< of each beam, in metres
  std::vector<double> cell_ranges;  ///< the same in cell sides, as FixedDirection has them
  /// The directions' x and y, for loading as vectors. These and cell_ranges have kSpareBeams more at the end.
  std::vector<double> ahead, leftward;
  RayRules rays{};
  int shortest_beam = 0;  ///< in cells
  int longest_beam = 0;   ///< in cells
  int radius = 0;         ///< no beam gets further than this along an axis, in cells
  Vector3 extent;         ///< the most that any beam goes along each of the sensor's own axes, in cells
};

/// RayRules::noise_row from a double, in a form that the compiler vectorises.
struct NoiseRows {
  explicit NoiseRows(const RayRules& rules)
      : half_width(double(rules.half_width) * 0x1p-42), axis_half_width(rules.axis_half_width) {}

  bool are_boxes() const { return half_width >= 0; }
  FSMI_SHARED float operator()(double norm) const {
    const double box_row = greater(axis_half_width, std::floor(half_width * norm));
    return float(are_boxes() ? box_row : greater(norm - 1, 0.0) * NoiseTable::kRowsPerNorm);
  }

  double half_width, axis_half_width;
};

}  // namespace fsmi::detail
