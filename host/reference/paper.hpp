// The paper's quantities, in its own symbols. Nothing here is shared with the fast back ends.
#pragma once

#include <cmath>
#include <vector>

#include "fsmi/model.hpp"

namespace fsmi::detail::reference {

/// f(δ, r): what is learnt of a cell whose odds r are multiplied by δ.
inline double gain(double delta, double occupancy) {
  if (occupancy == 0 || occupancy == 1) return 0;
  const double r = occupancy / (1 - occupancy);
  return std::fmax(0, std::log((r + 1) / (r + 1 / delta)) - std::log(delta) / (r * delta + 1));
}

/// Φ
inline double normal_cdf(double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }

/// P(e_j) for each cell, and last P(e_0): that cell j is the first occupied one, or that none is.
inline std::vector<double> first_hit(const std::vector<double>& occupancy) {
  std::vector<double> p;
  p.reserve(occupancy.size() + 1);
  double clear = 1;
  for (const double o : occupancy) {
    p.push_back(clear * o);
    clear *= 1 - o;
  }
  p.push_back(clear);
  return p;
}

/// I(M_i; Z) for each cell, for a resolved model.
std::vector<double> cell_shares(const std::vector<double>& occupancy, double width, const Model& model);

}  // namespace fsmi::detail::reference
