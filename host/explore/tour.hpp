#pragma once

#include <vector>

namespace fsmi::detail {

/// Places to visit. Distances are metres of driving.
struct TourProblem {
  std::vector<double> weights;  ///< above 0
  std::vector<double> from_robot;
  std::vector<float> between;  ///< row by row
  double horizon;              ///< after which a weight counts 1/e as much
};

/// The order in which to visit the places, so as to collect their weights early.
///
/// A tour's cost is the drive to its first place plus a part that does not depend on where the robot is. So
/// driving towards that place keeps it first, and a robot that asks again at every step cannot dither.
std::vector<int> plan_tour(const TourProblem& problem);

}  // namespace fsmi::detail
