#include "engine/heatmaps/placement.hpp"

#include <cmath>

namespace fsmi::detail {

Placement::Placement(const Map& map, const Scan& scan, const HeatmapOptions& options) {
  constexpr double kFace = 1e-6;  // in cells
  const Frame on_the_axis = scan.frame(map, {0, 0, options.z.value_or(0), 0, 0, options.yaw});
  sensor.rotation = on_the_axis.rotation;
  const auto split = [&](double place, double slack, int& cell, double& within) {
    too_far = too_far || !(std::abs(place) < kMaxBeamCells);
    if (too_far) return;
    on_a_face = on_a_face || std::abs(place - std::round(place)) < slack;
    cell = int(std::floor(place + slack));
    within = std::max(0.0, place - cell);
  };
  const Vector3 offset = sensor.rotation(scan.offset);
  split(0.5 + offset.x / map.resolution(), kFace, shift.x, sensor.position.x);
  split(0.5 + offset.y / map.resolution(), kFace, shift.y, sensor.position.y);
  if (options.z) {
    split(on_the_axis.position.z - options.window->z, 0, shift.z,
          sensor.position.z);  // the same for all poses
  } else if (map.dimensions() == 3) {
    split(0.5 + offset.z / map.resolution(), kFace, shift.z, sensor.position.z);
  }

  Vector3 most;
  for (std::size_t i = 0; i < scan.beams(); ++i) {
    const Vector3 d = sensor.rotation(scan.directions[i]);
    const double range = scan.cell_ranges[i];
    most = {std::max(most.x, range * std::abs(d.x)), std::max(most.y, range * std::abs(d.y)),
            std::max(most.z, range * std::abs(d.z))};
  }
  reach = {int(most.x) + 3, int(most.y) + 3, int(most.z) + 3};
}

}  // namespace fsmi::detail
