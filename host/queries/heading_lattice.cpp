#include "queries/heading_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/check.hpp"

namespace fsmi::detail {
namespace {

constexpr int kHeadingsOfAnySensor = 72;
constexpr double kRangesInRow = 1.12;  // the ratio from one row's range to the next

double elevation_of(const Vector3& d) { return std::atan2(d.z, std::hypot(d.x, d.y)); }

/// The mean angle between neighbouring beams.
double mean_spacing(const std::vector<SensorBeam>& beams, double width) {
  const auto [low, high] = std::minmax_element(
      beams.begin(), beams.end(),
      [](const SensorBeam& a, const SensorBeam& b) { return a.direction.z < b.direction.z; });
  const double height = elevation_of(high->direction) - elevation_of(low->direction);
  const auto count = double(beams.size());
  return std::max({width / count, std::sqrt(width * height / count), 1e-6});
}

}  // namespace

HeadingLattice::HeadingLattice(const Sensor& sensor, int dimensions) {
  const std::vector<SensorBeam> own = beams_of(sensor, dimensions);
  const bool has_level_rings = sensor.directions.empty() && sensor.subset == 0 && sensor.max_depth == 0 &&
                               sensor.mount.roll == 0 && sensor.mount.pitch == 0;
  has_level_rings ? from_rings(sensor, own) : from_any(own);
}

void HeadingLattice::add_row(int kind, double elevation, double range, float weight) {
  require(beams.size() + directions <= kMaxBeams, "beams this close make over ", kMaxBeams, " in a circle");
  for (int i = 0; i < directions; ++i) {
    const double azimuth = 2 * kPi * i / directions;
    beams.push_back({{std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
                      std::sin(elevation)},
                     range});
    uses.push_back({kind * directions + i, weight});
  }
}

void HeadingLattice::from_rings(const Sensor& sensor, const std::vector<SensorBeam>& own) {
  const bool all_round = is_full_circle(sensor);
  const double count = sensor.beams == 1 ? 360
                       : all_round       ? sensor.beams
                                         : std::round(2 * kPi * (sensor.beams - 1) / sensor.fov);
  require(count <= kMaxBeams, "beams this close make ", count, " directions in a circle; the limit is ",
          kMaxBeams);
  headings = directions = int(count);
  first_azimuth = sensor.mount.yaw + (all_round ? 0 : -kPi / directions * (sensor.beams - 1));
  for (std::size_t ring = 0; ring < own.size(); ring += sensor.beams)
    add_row(0, elevation_of(own[ring].direction), sensor.range, 1);
  for (int i = 0; i < sensor.beams; ++i) taps.push_back({0, i, 1});
  slides = true;
}

void HeadingLattice::from_any(const std::vector<SensorBeam>& own) {
  Vector3 mean;
  for (const SensorBeam& beam : own) mean = {mean.x + beam.direction.x, mean.y + beam.direction.y};
  first_azimuth = std::atan2(mean.y, mean.x);
  const auto aside = [&](const SensorBeam& beam) {
    return std::remainder(std::atan2(beam.direction.y, beam.direction.x) - first_azimuth, 2 * kPi);
  };
  double width = 1e-6;
  for (const SensorBeam& beam : own) width = std::max(width, 2 * std::abs(aside(beam)));
  headings = kHeadingsOfAnySensor;
  directions =
      headings * int(std::clamp(std::round(2 * kPi / mean_spacing(own, width) / headings), 2.0, 5.0));
  const double spacing = 2 * kPi / directions;

  double longest = 0;
  for (const SensorBeam& beam : own) longest = std::max(longest, beam.range);
  using Key = std::pair<long, long>;
  std::map<Key, std::vector<SensorBeam>> rows;
  for (const SensorBeam& beam : own)
    rows[{std::lround(elevation_of(beam.direction) / spacing),
          long(std::log(longest / beam.range) / std::log(kRangesInRow))}]
        .push_back(beam);
  const auto mean_of = [](const std::vector<SensorBeam>& row, const auto& measure) {
    double sum = 0;
    for (const SensorBeam& beam : row) sum += measure(beam);
    return sum / double(row.size());
  };
  std::map<Key, std::vector<const std::vector<SensorBeam>*>> rows_by_kind;
  for (const auto& [key, row] : rows) {
    const double spread = mean_of(row, [&](const SensorBeam& beam) { return std::abs(aside(beam)); });
    rows_by_kind[{std::lround(12 * spread / width), std::lround(6 * mean_of(row, aside) / width)}].push_back(
        &row);
  }

  kinds = 0;
  for (const auto& [key, alike] : rows_by_kind) {
    std::vector<float> counts(directions);
    std::size_t total = 0;
    for (const std::vector<SensorBeam>* row : alike) {
      for (const SensorBeam& beam : *row)
        ++counts[(std::lround(aside(beam) / spacing) + directions) % directions];
      total += row->size();
    }
    for (const std::vector<SensorBeam>* row : alike)
      add_row(kinds, mean_of(*row, [](const SensorBeam& beam) { return elevation_of(beam.direction); }),
              mean_of(*row, [](const SensorBeam& beam) { return beam.range; }),
              float(row->size()) / float(total));
    for (int i = 0; i < directions; ++i)
      if (counts[i] > 0) taps.push_back({kinds, i, counts[i]});
    ++kinds;
  }
}

}  // namespace fsmi::detail
