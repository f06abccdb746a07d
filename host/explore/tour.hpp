#pragma once

#include <vector>

namespace fsmi::detail {

/// A place to visit. Distances are metres of driving.
struct Stop {
  double weight;  ///< above 0
  double from_robot;
  std::vector<float> from_stops;
};

/// The order in which to visit the stops.
///
/// A tour's cost is the drive to its first stop plus a part that does not depend on where the robot is. So
/// driving towards that stop keeps it first, and a robot that asks again at every step cannot dither.
std::vector<int> plan_tour(const std::vector<Stop>& stops);

}  // namespace fsmi::detail
