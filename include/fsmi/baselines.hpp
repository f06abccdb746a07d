// The methods that the paper compares against: on one core, in double precision, for experiments.
#pragma once

#include <vector>

#include "fsmi/map.hpp"
#include "fsmi/model.hpp"
#include "fsmi/sensor.hpp"

namespace fsmi {

enum class Baseline {
  smi,           ///< Julian et al.'s numerical integration of Shannon MI
  csqmi,         ///< Charrow et al.'s Cauchy-Schwarz quadratic MI
  approx_csqmi,  ///< the same, with its sums cut off at Model::truncation
};

struct BaselineOptions {
  Baseline method = Baseline::approx_csqmi;
  Model model = {};    ///< `algorithm` plays no part
  double step = 0.01;  ///< of the integration in `smi`, in metres
};

/// One beam, whose cells are `width` metres long.
double baseline_information(const std::vector<double>& occupancy, double width,
                            const BaselineOptions& options = {});

/// The sum over a scan's beams, at each pose.
std::vector<double> baseline_score(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                                   const BaselineOptions& options = {});

}  // namespace fsmi
