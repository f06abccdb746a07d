#include "fsmi/baselines.hpp"

#include <algorithm>
#include <numeric>

#include "model/cancel.hpp"
#include "model/check.hpp"
#include "model/validate.hpp"
#include "raycast/scan.hpp"
#include "reference/paper.hpp"
#include "reference/trace.hpp"

namespace fsmi {
namespace {

namespace reference = detail::reference;

constexpr double kMaxSmiSteps = 1 << 26;

/// I(M_i; Z) = Σ_z P(z) f(δ_i(z), r_i) dz, by the midpoint rule.
double smi(const std::vector<double>& occupancy, double width, const Model& model, double step) {
  const int n = int(occupancy.size());
  const bool clears = model.no_return == NoReturn::clears;
  const double end = n * width + (clears ? 8 * model.sigma : 0);
  detail::require(std::isfinite(step) && step > 0 && end / step <= kMaxSmiSteps,
                  "the integration step must be positive and give at most ", kMaxSmiSteps, " steps, not ",
                  step);
  const std::vector<double> p = reference::first_hit(occupancy);
  std::vector<double> f_occupied;
  std::vector<double> f_empty;
  for (const double o : occupancy) {
    f_occupied.push_back(reference::gain(model.delta_occ, o));
    f_empty.push_back(reference::gain(1 / model.delta_occ, o));
  }
  double information = clears ? p[n] * std::accumulate(f_empty.begin(), f_empty.end(), 0.0) : 0;
  for (int sample = 0; (sample + 0.5) * step < end; ++sample) {
    if (sample % 16 == 0) detail::check_cancelled();
    const double z = (sample + 0.5) * step;
    double density = 0;
    for (int j = 0; j < n; ++j) {
      const double deviations = (z - (j + 0.5) * width) / model.sigma;
      density += p[j] * std::exp(-deviations * deviations / 2);
    }
    const double probability = density * step / (model.sigma * std::sqrt(2 * kPi));
    for (int i = 0; i < n && i * width <= z; ++i)
      information += probability * (z < (i + 1) * width ? f_occupied[i] : f_empty[i]);
  }
  return information;
}

/// The event e_0 reads one cell past the end. Pairs of events more than `reach` cells apart are left out.
double csqmi(const std::vector<double>& occupancy, double width, double sigma, int reach) {
  const int n = int(occupancy.size());
  const std::vector<double> p = reference::first_hit(occupancy);
  const auto purity = [&](int i) { return i < n ? 1 - 2 * occupancy[i] * (1 - occupancy[i]) : 1; };

  // w_l = P(e_l)² Π_{j>l} purity_j underflows on long beams. The result does not change if every w_l is
  // divided by Π_j purity_j, which leaves factors of at most 1, summing to 1.
  std::vector<double> w(n + 1);
  double before = 1;
  for (int l = 0; l <= n; ++l) {
    const double o = l < n ? occupancy[l] : 1;
    w[l] = before * o * o / purity(l);
    before *= (1 - o) * (1 - o) / purity(l);
  }

  double p_with_p = 0;
  double p_with_w = 0;
  for (int d = 0; d <= std::min(reach, n); ++d) {
    if (d % 16 == 0) detail::check_cancelled();
    const double overlap = std::exp(-std::pow(d * width / (2 * sigma), 2)) * (d == 0 ? 0.5 : 1);
    for (int j = 0; j + d <= n && overlap > 0; ++j) {
      p_with_p += overlap * 2 * p[j] * p[j + d];
      p_with_w += overlap * (p[j] * w[j + d] + p[j + d] * w[j]);
    }
  }
  return std::log(std::accumulate(w.begin(), w.end(), 0.0) * p_with_p / (p_with_w * p_with_w));
}

double evaluate(const std::vector<double>& occupancy, double width, const BaselineOptions& options) {
  if (options.method == Baseline::smi) return smi(occupancy, width, options.model, options.step);
  return csqmi(occupancy, width, options.model.sigma,
               options.method == Baseline::csqmi ? kMaxBeamCells : options.model.truncation);
}

BaselineOptions resolved(BaselineOptions options, double width) {
  options.model.algorithm = Algorithm::approx;
  options.model = detail::resolve(options.model, width);
  detail::require(options.model.sigma > 0, "the baselines need a density, so their sigma must be above 0");
  return options;
}

}  // namespace

double baseline_information(const std::vector<double>& occupancy, double width,
                            const BaselineOptions& options) {
  detail::validate_beam(occupancy);
  return evaluate(occupancy, width, resolved(options, width));
}

std::vector<double> baseline_score(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                                   const BaselineOptions& options) {
  const BaselineOptions used = resolved(options, detail::narrowest_width(map.resolution(), map.dimensions()));
  const detail::Scan scan(sensor, map, used.model);
  detail::validate(poses.data(), poses.size());
  std::vector<double> scores;
  for (const Pose& pose : poses) {
    const detail::Frame frame = scan.frame(map, pose);
    double sum = 0;
    for (std::size_t i = 0; i < scan.beams(); ++i) {
      const reference::TracedBeam beam =
          reference::trace(map, frame.position, frame.rotation(scan.directions[i]), scan.ranges[i]);
      sum += evaluate(beam.occupancy, beam.width, used);
    }
    scores.push_back(sum);
  }
  return scores;
}

}  // namespace fsmi
