#pragma once

#include <algorithm>
#include <optional>
#include <tuple>

#include "raycast/scan.hpp"

namespace fsmi::detail {

/// Keeps the last sensor's scan, since planners ask with the same one again and again.
class ScanCache {
 public:
  /// Valid until the next call. The map's kind and resolution, and the model, must not change.
  const Scan& get(const Sensor& sensor, const Map& map, const Model& model) {
    if (!scan_ || !same(sensor, sensor_)) {
      scan_.reset();
      sensor_ = sensor;
      scan_.emplace(sensor, map, model);
    }
    return *scan_;
  }

 private:
  static bool same(const Sensor& a, const Sensor& b) {
    const auto fields = [](const Sensor& s) {
      const CameraImage image = s.image.value_or(CameraImage());
      return std::tuple(image.columns, image.rows, image.fov, image.vfov, s.beams, s.fov, s.range, s.rings,
                        s.vfov, s.subset, s.seed, s.elevation, s.max_depth, s.mount.x, s.mount.y, s.mount.z,
                        s.mount.roll, s.mount.pitch, s.mount.yaw);
    };
    const auto equal = [](const Vector3& u, const Vector3& v) {
      return u.x == v.x && u.y == v.y && u.z == v.z;
    };
    return fields(a) == fields(b) && std::equal(a.directions.begin(), a.directions.end(),
                                                b.directions.begin(), b.directions.end(), equal);
  }

  Sensor sensor_;
  std::optional<Scan> scan_;
};

}  // namespace fsmi::detail
