#include "fsmi/sensor.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "map/common.hpp"
#include "raycast/beams.hpp"
#include "raycast/frame.hpp"

namespace fsmi {
namespace {

using detail::require;

constexpr double kAngleSlack = 1e-9;
constexpr double kRounding = 1e-3;  // people write 2π as 6.2832 or 6.284

void require_beam_count(std::int64_t count) {
  require(count <= kMaxBeams, "a scan of ", count, " beams is over the limit of ", kMaxBeams);
}

double spread(int index, int count, double span, bool full_circle = false) {
  if (count == 1) return 0;
  if (full_circle) return 2 * kPi * index / count;
  return span * (double(index) / (count - 1) - 0.5);
}

std::vector<Vector3> ring_pattern(const Sensor& sensor, int dimensions) {
  const int rings = dimensions == 2 ? 1 : sensor.rings;
  require(sensor.beams >= 1, "beams must be at least 1, not ", sensor.beams);
  require(sensor.rings >= 1, "rings must be at least 1, not ", sensor.rings);
  require_beam_count(std::int64_t{sensor.beams} * rings);
  require(sensor.fov >= 0 && sensor.fov <= 2 * kPi + kRounding,
          "fov must be between 0 and 360 degrees (2 pi), not ", sensor.fov / radians(1), " degrees (",
          sensor.fov, " radians)");
  require(sensor.vfov >= 0 && sensor.vfov <= kPi + kRounding,
          "vfov must be between 0 and 180 degrees (pi), not ", sensor.vfov / radians(1), " degrees (",
          sensor.vfov, " radians)");
  require(std::abs(sensor.elevation) + sensor.vfov / 2 <= kPi / 2 + kRounding, "a vfov of ",
          sensor.vfov / radians(1), " degrees around an elevation of ", sensor.elevation / radians(1),
          " is not between straight down and straight up");
  std::vector<Vector3> directions;
  for (int ring = 0; ring < rings; ++ring) {
    const double elevation = dimensions == 2 ? 0 : sensor.elevation + spread(ring, rings, sensor.vfov);
    for (int beam = 0; beam < sensor.beams; ++beam) {
      detail::check_cancelled(directions.size());
      const double azimuth = spread(beam, sensor.beams, sensor.fov, is_full_circle(sensor));
      directions.push_back({std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
                            std::sin(elevation)});
    }
  }
  return directions;
}

// Selection sampling on the raw generator, since the standard's distributions differ between platforms.
void keep_subset(std::vector<detail::SensorBeam>& beams, int count, std::uint32_t seed) {
  std::mt19937_64 random(seed);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < beams.size(); ++i)
    if (random() % (beams.size() - i) < count - kept) beams[kept++] = beams[i];
  beams.resize(kept);
}

Vector3 normalised(const Vector3& v) {
  const double length = std::hypot(v.x, v.y, v.z);
  return {v.x / length, v.y / length, v.z / length};
}

std::vector<Vector3> pixel_pattern(const CameraImage& image) {
  const auto [columns, rows, fov, vfov] = image;
  require(columns >= 1 && rows >= 1, "a camera needs at least one pixel, not ", columns, " x ", rows);
  require_beam_count(std::int64_t{columns} * rows);
  require(fov > 0 && fov < kPi && vfov > 0 && vfov < kPi,
          "a camera's fov and vfov must be above 0 and below 180 degrees (pi)");
  const double half_width = std::tan(fov / 2);
  const double half_height = std::tan(vfov / 2);
  std::vector<Vector3> directions;
  for (int row = 0; row < rows; ++row)
    for (int column = 0; column < columns; ++column)
      directions.push_back(normalised(
          {1, half_width * (1 - (2.0 * column + 1) / columns), half_height * (1 - (2.0 * row + 1) / rows)}));
  return directions;
}

/// Whether the directions are still those that Sensor::pinhole gave it.
bool is_pinhole(const Sensor& sensor) {
  if (!sensor.image || sensor.directions.empty()) return false;
  const std::vector<Vector3> pixels = pixel_pattern(*sensor.image);
  return std::equal(pixels.begin(), pixels.end(), sensor.directions.begin(), sensor.directions.end(),
                    [](const Vector3& a, const Vector3& b) {
                      return std::abs(a.x - b.x) + std::abs(a.y - b.y) + std::abs(a.z - b.z) < kAngleSlack;
                    });
}

/// Whether the directions are rows, each with the azimuths of the first, as a camera's are.
bool are_pixel_rows(const std::vector<Vector3>& all, int columns, int rows) {
  if (columns < 1 || rows < 2 || all.size() != std::size_t(columns) * rows) return false;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Vector3& top = all[i % columns];
    if (!(all[i].x > 0 && std::abs(all[i].y / all[i].x - top.y / top.x) < 1e-6)) return false;
  }
  return true;
}

/// The line through the middle of a camera's image that lies nearest to the plane: a row, unless it is on its
/// side.
std::vector<Vector3> middle_line(const std::vector<Vector3>& image, int columns,
                                 const detail::Rotation& mount) {
  const bool on_its_side = std::abs(mount.rows[2][1]) > std::abs(mount.rows[2][2]);
  std::vector<Vector3> line;
  for (std::size_t i = 0; i < (on_its_side ? image.size() / columns : columns); ++i) {
    const Vector3& d = image[on_its_side ? i * columns : i];
    line.push_back(on_its_side ? Vector3{d.x, 0, d.z} : Vector3{d.x, d.y, 0});
  }
  return line;
}

}  // namespace

Sensor Sensor::pinhole(int columns, int rows, double fov, double vfov, double range) {
  Sensor sensor{columns, fov, range, rows, vfov};
  sensor.image = {columns, rows, fov, vfov};
  sensor.directions = pixel_pattern(*sensor.image);
  return sensor;
}

Sensor Sensor::ust10lx() { return {1081, radians(270), 10, 1, 0}; }

Sensor Sensor::vlp16() { return {1800, 2 * kPi, 100, 16, radians(30)}; }

Sensor Sensor::os1_32() { return {1024, 2 * kPi, 120, 32, radians(45)}; }

Sensor Sensor::mid360() {
  Sensor sensor{500, 2 * kPi, 40, 40, radians(59)};
  sensor.elevation = radians(22.5);
  return sensor;
}

Sensor Sensor::d435() { return pinhole(64, 48, radians(87), radians(58), 10); }

Pose from_optical(const Pose& optical) {
  const detail::Rotation turn = detail::Rotation::of(optical);
  const Vector3 ahead = turn({0, 0, 1});
  const Vector3 left = turn({-1, 0, 0});
  const Vector3 up = turn({0, -1, 0});
  Pose pose{optical.x, optical.y, optical.z, 0, std::atan2(-ahead.z, std::hypot(ahead.x, ahead.y)), 0};
  const bool is_vertical = std::hypot(ahead.x, ahead.y) < kAngleSlack;  // where roll and yaw are one turn
  pose.roll = is_vertical ? 0 : std::atan2(left.z, up.z);
  pose.yaw = is_vertical ? std::atan2(-left.x, left.y) : std::atan2(ahead.y, ahead.x);
  return pose;
}

bool is_full_circle(const Sensor& sensor) {
  return sensor.directions.empty() && sensor.fov >= 2 * kPi - kAngleSlack;
}

std::vector<detail::SensorBeam> detail::beams_of(const Sensor& sensor, int dimensions) {
  require(dimensions == 2 || dimensions == 3, "dimensions must be 2 or 3, not ", dimensions);
  require(is_finite(sensor.mount), "the sensor's mount must be finite");
  require(sensor.max_depth >= 0, "max_depth must be 0 (none) or more metres, not ", sensor.max_depth);
  require_beam_count(std::int64_t(sensor.directions.size()));
  const Rotation mount = Rotation::of(sensor.mount);
  const bool is_camera = is_pinhole(sensor);
  std::vector<Vector3> directions = is_camera
                                        ? pixel_pattern({sensor.beams, sensor.rings, sensor.fov, sensor.vfov})
                                    : sensor.directions.empty() ? ring_pattern(sensor, dimensions)
                                                                : sensor.directions;
  if (dimensions == 2 && are_pixel_rows(directions, sensor.beams, sensor.rings))
    directions = middle_line(directions, sensor.beams, mount);
  // Rings have their elevation already. A camera is tilted as a whole, and so is its depth.
  const bool is_tilted = is_camera && dimensions == 3 && sensor.elevation != 0;
  require(!is_tilted || std::abs(sensor.elevation) <= kPi / 2 + kRounding,
          "a camera's elevation must be between -pi / 2 and pi / 2, not ", sensor.elevation);
  const Rotation tilt = Rotation::of({0, 0, 0, 0, -sensor.elevation, 0});
  std::vector<SensorBeam> beams;
  for (const Vector3& direction : directions) {
    check_cancelled(beams.size());
    const Vector3 own = normalised(direction);
    Vector3 d = mount(is_tilted ? tilt(own) : own);
    require(std::isfinite(d.x + d.y + d.z), "direction ", beams.size(), " must be finite and not zero");
    if (dimensions == 2) {
      require(std::hypot(d.x, d.y) > kAngleSlack, "direction ", beams.size(),
              " is vertical, so it cannot lie in a 2D grid");
      d = normalised({d.x, d.y, 0});
    }
    const bool is_cut = sensor.max_depth > 0 && own.x * sensor.range > sensor.max_depth;
    beams.push_back({d, is_cut ? sensor.max_depth / own.x : sensor.range});
  }
  require(sensor.subset >= 0 && std::size_t(sensor.subset) <= beams.size(),
          "subset must be between 0 and the sensor's ", beams.size(), " beams, not ", sensor.subset);
  if (sensor.subset > 0) keep_subset(beams, sensor.subset, sensor.seed);
  return beams;
}

// Each ring or row has its share, and the golden ratio staggers them. Opposite beams stay together, since
// they share a sweep's lines.
std::vector<detail::SensorBeam> detail::sample_of_beams(const Sensor& sensor, int dimensions,
                                                        std::size_t most) {
  std::vector<SensorBeam> all = beams_of(sensor, dimensions);
  if (all.size() <= most) return all;
  const bool has_rows = sensor.subset == 0 && sensor.beams > 0 && all.size() % sensor.beams == 0;
  const std::size_t columns = has_rows ? sensor.beams : all.size();
  const std::size_t rows = all.size() / columns;
  const bool has_pairs = has_rows && is_full_circle(sensor) && columns % 2 == 0 && most > 1 &&
                         (dimensions == 2 || sensor.elevation == 0);
  const std::size_t choices = has_pairs ? all.size() / 2 : all.size();
  const std::size_t count = has_pairs ? most / 2 : most;
  const auto taken_before = [&](std::size_t index) { return (index * count + choices / 2) / choices; };
  std::vector<SensorBeam> sample;
  for (std::size_t row = 0, first = 0; first < choices; ++row, first += columns) {
    const std::size_t length = std::min(columns, choices - first);
    const std::size_t share = taken_before(first + length) - taken_before(first);
    const double stagger = std::fmod(0.5 + 0.6180339887 * double(row), 1.0);
    for (std::size_t i = 0; i < share; ++i) {
      const auto column = std::size_t((double(i) + stagger) * double(length) / double(share));
      sample.push_back(all[first + column]);
      if (has_pairs) sample.push_back(all[(rows - 1 - row) * columns + (column + columns / 2) % columns]);
    }
  }
  return sample;
}

std::vector<Vector3> beam_directions(const Sensor& sensor, int dimensions) {
  std::vector<Vector3> directions;
  for (const detail::SensorBeam& beam : detail::beams_of(sensor, dimensions))
    directions.push_back(beam.direction);
  return directions;
}

}  // namespace fsmi
