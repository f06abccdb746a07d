#include "model/gain_table.hpp"

#include <algorithm>
#include <cmath>

namespace fsmi::detail {
namespace {

double gain(double delta, double log_delta, double occupancy) {
  const double growth = occupancy * (delta - 1);
  return std::max(0.0, delta * occupancy * log_delta / (1 + growth) - std::log1p(growth));
}

}  // namespace

CellOf<double> exact_cell(double occupancy, double delta_occ) {
  const double m = std::min(occupancy, 1 - occupancy);
  if (m == 0) return {occupancy, 0, 0};
  const double log_delta = std::log(delta_occ);
  const double up = gain(delta_occ, log_delta, m);
  const double down = gain(1 / delta_occ, -log_delta, m);
  return occupancy <= 0.5 ? CellOf<double>{occupancy, up, down} : CellOf<double>{occupancy, down, up};
}

GainTable::GainTable(double delta_occ) {
  constexpr std::uint32_t kStep = 1U << GainView::kFractionBits;
  const double log_delta = std::log(delta_occ);
  for (std::uint32_t bits = GainView::kFirstBits; bits <= bit_cast<std::uint32_t>(0.5F) + kStep;
       bits += kStep) {
    const double m = bit_cast<float>(bits);
    for (const double f : {gain(delta_occ, log_delta, m), gain(1 / delta_occ, -log_delta, m)}) {
      ratios_.push_back(float(f / m));
      peak_ = std::max(peak_, float(f));
    }
    // The pass gain at o = 1 - m is the hit gain at m.
    steepest_pass_ = std::max({steepest_pass_, ratios_.back(), float(ratios_.end()[-2] * m / (1 - m))});
  }
}

}  // namespace fsmi::detail
