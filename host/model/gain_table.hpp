// The paper's gain f(δ, r) for the fast back ends.
#pragma once

#include <vector>

#include "model/portable.hpp"

namespace fsmi {
namespace detail {

/// What a beam needs to know of a cell. V is a number or a SIMD vector.
template <class V>
struct CellOf {
  V occupancy;
  V hit_gain;   ///< f(δ_occ, r)
  V pass_gain;  ///< f(δ_emp, r)
};

/// Holds f / m, with m = min(o, 1 - o), at 128 points in each octave of m. Unlike f on even steps of o,
/// this keeps its relative accuracy next to 0 and 1.
struct GainView {
  static constexpr std::uint32_t kFirstBits = (127 - 40) << 23;  // the float 2^-40
  static constexpr int kFractionBits = 16;

  const float* ratios;  ///< pairs: for δ_occ and for δ_emp

  FSMI_SHARED CellOf<float> operator()(float occupancy) const {
    const bool low = occupancy <= 0.5F;
    const float m = low ? occupancy : 1 - occupancy;
    const std::uint32_t place = greater(bit_cast<std::uint32_t>(m), +kFirstBits) - kFirstBits;
    const float* at = ratios + 2 * std::size_t{place >> kFractionBits};
    const float blend = float(place % (1U << kFractionBits)) * (1.0F / (1U << kFractionBits));
    const float up = m * (at[0] + blend * (at[2] - at[0]));
    const float down = m * (at[1] + blend * (at[3] - at[1]));
    return {occupancy, low ? up : down, low ? down : up};  // f(δ, o) = f(1 / δ, 1 - o)
  }
};

class GainTable {
 public:
  explicit GainTable(double delta_occ);

  GainView view() const { return {ratios_.data()}; }
  const std::vector<float>& values() const { return ratios_; }
  /// The most that either gain can be, and the most that pass_gain / occupancy can be.
  float peak() const { return peak_; }
  float steepest_pass() const { return steepest_pass_; }

 private:
  std::vector<float> ratios_;
  float peak_ = 0;
  float steepest_pass_ = 0;
};

/// The same cell without a table.
CellOf<double> exact_cell(double occupancy, double delta_occ);

}  // namespace detail
}  // namespace fsmi
