#include "raycast/scan.hpp"

#include <cmath>

#include "map/boxes.hpp"
#include "model/cancel.hpp"
#include "model/check.hpp"
#include "model/validate.hpp"

namespace fsmi::detail {
namespace {

std::vector<SensorBeam> checked_beams(const Sensor& sensor, int dimensions) {
  require(std::isfinite(sensor.range) && sensor.range > 0, "range must be a positive number of metres, not ",
          sensor.range);
  return beams_of(sensor, dimensions);
}

}  // namespace

Scan::Scan(const Sensor& sensor, const Map& map, const Model& model)
    : Scan(checked_beams(sensor, map.dimensions()), {sensor.mount.x, sensor.mount.y, sensor.mount.z}, map,
           model) {}

Scan::Scan(const std::vector<SensorBeam>& beams, const Vector3& mount, const Map& map, const Model& model)
    : offset(mount) {
  double range = 0;
  for (const SensorBeam& beam : beams) range = std::max(range, beam.range);
  const double resolution = map.resolution();
  const double longest = std::floor(range / narrowest_width(resolution, map.dimensions()) + 0.5);
  require(longest <= kMaxBeamCells, "a range of ", range, " m makes beams of ", longest,
          " cells; the limit is ", kMaxBeamCells);
  longest_beam = int(longest) + 1;
  radius = int(range / resolution) + 3;

  shortest_beam = longest_beam;
  for (const SensorBeam& beam : beams) {
    check_cancelled(directions.size());
    directions.push_back(beam.direction);
    ahead.push_back(beam.direction.x);
    leftward.push_back(beam.direction.y);
    ranges.push_back(beam.range);
    fixed_directions.push_back(to_fixed(beam.direction, beam.range / resolution));
    cell_ranges.push_back(double(fixed_directions.back().range) * 0x1p-42);
    const auto along = [&](double most, double part) {
      return std::max(most, std::abs(part) * cell_ranges.back());
    };
    extent = {along(extent.x, beam.direction.x), along(extent.y, beam.direction.y),
              along(extent.z, beam.direction.z)};
    shortest_beam = std::min(shortest_beam, fixed_directions.back().axis_cells);
  }
  for (std::vector<double>* numbers : {&ahead, &leftward, &cell_ranges})
    numbers->resize(beams.size() + kSpareBeams, 1);

  rays.half_width = -1;
  if (model.algorithm == Algorithm::uniform) {
    const double half_width = std::sqrt(3.0) * (model.sigma / resolution);
    rays.half_width = std::int64_t(half_width * 0x1p42);
    rays.axis_half_width = int(half_width);
  }
}

Box Scan::box_around(const Frame* first, const Frame* end, int dimensions) const {
  Box box;
  for (const Frame* frame = first; frame != end; ++frame) {
    const auto reach = [&](int axis) {
      const double* row = frame->rotation.rows[axis];
      return std::min(
          radius,
          int(std::abs(row[0]) * extent.x + std::abs(row[1]) * extent.y + std::abs(row[2]) * extent.z) + 3);
    };
    box = hull(box, grown(box_of(frame->cell()), {reach(0), reach(1), dimensions == 2 ? 0 : reach(2)}));
  }
  return box;
}

}  // namespace fsmi::detail
