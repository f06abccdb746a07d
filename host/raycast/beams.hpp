#pragma once

#include "fsmi/sensor.hpp"

namespace fsmi::detail {

struct SensorBeam {
  Vector3 direction;  ///< as beam_directions gives it
  double range;       ///< in metres along it, after Sensor::max_depth
};

std::vector<SensorBeam> beams_of(const Sensor& sensor, int dimensions);
/// An even sample of at most `most` of those. Asked for as many as it gave, it gives the same.
std::vector<SensorBeam> sample_of_beams(const Sensor& sensor, int dimensions, std::size_t most);

}  // namespace fsmi::detail
