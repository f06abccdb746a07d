#include "fsmi/beam.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "model/cancel.hpp"
#include "model/check.hpp"
#include "model/validate.hpp"
#include "reference/paper.hpp"

namespace fsmi {
namespace detail::reference {
namespace {

constexpr double kWholeGaussianSigmas = 10;  // the tails beyond hold 1e-23

/// The probability of a reading in each cell, and last of none.
using Readings = std::vector<double>;

/// A reading in cell k tells that cell k is occupied, and that the cells before it are free.
std::vector<double> shares_of(const Readings& reading, const std::vector<double>& occupancy,
                              const Model& model) {
  std::vector<double> shares(occupancy.size());
  double beyond = model.no_return == NoReturn::clears ? reading.back() : 0;
  for (std::size_t i = shares.size(); i-- > 0;) {
    shares[i] =
        reading[i] * gain(model.delta_occ, occupancy[i]) + beyond * gain(1 / model.delta_occ, occupancy[i]);
    beyond += reading[i];
  }
  return shares;
}

/// g_d for d = -reach…reach: the probability that a hit is read d cells further on.
std::vector<double> noise_weights(const Model& model, double width) {
  const double sigma = model.sigma / width;
  if (model.algorithm == Algorithm::uniform) {
    const auto cells = 2 * std::size_t(std::sqrt(3.0) * sigma) + 1;
    std::vector<double> box(cells, 1 / double(cells));
    return box;
  }
  const int reach =
      model.algorithm == Algorithm::approx ? model.truncation : int(kWholeGaussianSigmas * sigma) + 1;
  std::vector<double> g;
  for (int d = -reach; d <= reach; ++d)
    g.push_back(normal_cdf((0.5 - std::abs(d)) / sigma) - normal_cdf((-0.5 - std::abs(d)) / sigma));
  return g;
}

Readings uneven_readings(const std::vector<double>& occupancy, const std::vector<double>& l,
                         const Model& model) {
  const int n = int(occupancy.size());
  const int reach = model.algorithm == Algorithm::approx ? model.truncation : n;
  const std::vector<double> p = first_hit(occupancy);
  Readings reading(n + 1);
  reading[n] = p[n];
  for (int j = 0; j < n; ++j) {
    check_cancelled();
    const auto below = [&](double distance) {
      return normal_cdf((distance - (l[j] + l[j + 1]) / 2) / model.sigma);
    };
    for (int k = std::max(0, j - reach); k <= std::min(n - 1, j + reach); ++k)
      reading[k] += p[j] * (below(l[k + 1]) - below(l[k]));
    // Past the end, the truncation counts cells as wide as the last.
    const double kept =
        model.algorithm == Algorithm::exact ? 1 : below(l[n] + (j + reach + 1 - n) * (l[n] - l[n - 1]));
    if (j + reach >= n) reading[n] += p[j] * (kept - below(l[n]));
  }
  return reading;
}

}  // namespace

std::vector<double> cell_shares(const std::vector<double>& occupancy, double width, const Model& model) {
  const int n = int(occupancy.size());
  const std::vector<double> p = first_hit(occupancy);
  const std::vector<double> g = noise_weights(model, width);
  const int reach = int(g.size() / 2);
  Readings reading(n + 1);
  reading[n] = p[n];
  for (int j = 0; j < n; ++j) {
    if (j % 256 == 0) check_cancelled();
    for (int d = std::max(-reach, -j); d <= reach && p[j] > 0; ++d)
      reading[std::min(j + d, n)] += p[j] * g[d + reach];
  }
  return shares_of(reading, occupancy, model);
}

}  // namespace detail::reference

std::vector<double> cell_information(const std::vector<double>& occupancy, double width, const Model& model) {
  detail::validate_beam(occupancy);
  return detail::reference::cell_shares(occupancy, width, detail::resolve(model, width));
}

double beam_information(const std::vector<double>& occupancy, double width, const Model& model) {
  const std::vector<double> shares = cell_information(occupancy, width, model);
  return std::accumulate(shares.begin(), shares.end(), 0.0);
}

std::vector<double> uneven_cell_information(const std::vector<double>& occupancy,
                                            const std::vector<double>& boundaries, const Model& model) {
  using detail::require;
  detail::validate_beam(occupancy);
  require(model.algorithm != Algorithm::uniform, "Uniform-FSMI needs cells of one width");
  require(boundaries.size() == occupancy.size() + 1, occupancy.size(), " cells need ", occupancy.size() + 1,
          " boundaries, not ", boundaries.size());
  double narrowest = std::numeric_limits<double>::max();
  for (std::size_t i = 1; i < boundaries.size(); ++i) {
    const double width = boundaries[i] - boundaries[i - 1];
    require(std::isfinite(width) && width > 0, "boundaries must be finite and rising, but number ", i,
            " is not");
    narrowest = std::min(narrowest, width);
  }
  const Model resolved = detail::resolve(model, narrowest);
  return detail::reference::shares_of(detail::reference::uneven_readings(occupancy, boundaries, resolved),
                                      occupancy, resolved);
}

double uneven_beam_information(const std::vector<double>& occupancy, const std::vector<double>& boundaries,
                               const Model& model) {
  const std::vector<double> shares = uneven_cell_information(occupancy, boundaries, model);
  return std::accumulate(shares.begin(), shares.end(), 0.0);
}

}  // namespace fsmi
