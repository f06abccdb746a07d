#include "model/gain_series.hpp"

#include <cmath>
#include <vector>

#include "fsmi/geometry.hpp"
#include "model/gain_table.hpp"

namespace fsmi::detail {
namespace {

constexpr double kTolerance = 1e-5;
constexpr int kChecks = 101;

double scaled_gain(double u, double delta_occ) {
  return exact_cell(0.5 + u, delta_occ).hit_gain / (0.25 - u * u);
}

/// The coefficients, lowest first, of the polynomial through `count` Chebyshev nodes.
std::vector<double> interpolate(int count, double delta_occ) {
  std::vector<double> nodes(count);
  std::vector<double> c(count);
  for (int i = 0; i < count; ++i) {
    nodes[i] = std::cos(kPi * (i + 0.5) / count) / 2;
    c[i] = scaled_gain(nodes[i], delta_occ);
  }
  for (int order = 1; order < count; ++order)  // Newton's divided differences
    for (int i = count - 1; i >= order; --i) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
  for (int order = count - 2; order >= 0; --order)  // multiplied out
    for (int i = order; i < count - 1; ++i) c[i] -= nodes[order] * c[i + 1];
  return c;
}

bool fits(const std::vector<double>& coefficients, double delta_occ) {
  for (int i = 0; i < kChecks; ++i) {
    const double u = std::cos(kPi * (i + 0.5) / kChecks) / 2;
    double value = 0;
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) value = value * u + float(*c);
    if (!(std::abs(value / scaled_gain(u, delta_occ) - 1) <= kTolerance)) return false;
  }
  return true;
}

}  // namespace

GainSeries::GainSeries(double delta_occ) {
  for (int count = kFewestTerms; count <= kMostTerms && terms == 0; ++count) {
    const std::vector<double> coefficients = interpolate(2 * count, delta_occ);
    if (!fits(coefficients, delta_occ)) continue;
    terms = count;
    for (std::size_t i = 0; i < coefficients.size(); ++i)
      (i % 2 == 0 ? even : odd)[i / 2] = float(coefficients[i]);
  }
}

}  // namespace fsmi::detail
