#include "raycast/scan.hpp"

#include <cmath>

#include "model/check.hpp"
#include "model/validate.hpp"

namespace fsmi::detail {

Scan::Scan(const Sensor& sensor, const Map& map, const Model& model)
    : range(sensor.range), offset{sensor.mount.x, sensor.mount.y, sensor.mount.z} {
  require(std::isfinite(range) && range > 0, "range must be a positive number of metres, not ", range);
  const double resolution = map.resolution();
  const double longest = std::floor(range / narrowest_width(resolution, map.dimensions()) + 0.5);
  require(longest <= kMaxBeamCells, "a range of ", range, " m makes beams of ", longest,
          " cells; the limit is ", kMaxBeamCells);
  longest_beam = int(longest) + 1;
  radius = int(range / resolution) + 3;

  directions = beam_directions(sensor, map.dimensions());
  for (const Vector3& direction : directions) fixed_directions.push_back(to_fixed(direction));

  rays.range = std::int64_t(range / resolution * 0x1p42);
  rays.axis_cells = std::max(1, int(range / resolution + 0.5));
  rays.half_width = -1;
  if (model.algorithm == Algorithm::uniform) {
    const double half_width = std::sqrt(3.0) * (model.sigma / resolution);
    rays.half_width = std::int64_t(half_width * 0x1p42);
    rays.axis_half_width = int(half_width);
  }
}

}  // namespace fsmi::detail
