// The recurrences on plain numbers: for GPU threads, and for single beams.
#pragma once

#include "model/beam_rules.hpp"
#include "model/gain_series.hpp"

namespace fsmi {
namespace detail {
namespace scalar {

template <class V>
FSMI_SHARED V splat(float value) {
  return V(value);
}

template <class V>
FSMI_SHARED V mul_add(V a, V b, V c) {
  return a * b + c;
}

template <class V>
FSMI_SHARED V neg_mul_add(V a, V b, V c) {
  return c - a * b;
}

template <class V>
FSMI_SHARED bool all_at_most(V a, V b) {
  return a <= b;
}

#include "model/beam_steps.inc"
#include "model/gain_series.inc"
#include "model/sweep_steps.inc"
#include "model/three_state_steps.inc"

template <class V>
struct BitsOf {
  int count;
  FSMI_SHARED V operator()(int bit) const { return V(count >> bit & 1); }
};

/// Adds `length` equal cells to a beam, at a cost that hardly depends on their number.
template <class V, int kReach>
FSMI_SHARED void add_run(Beam<V, kReach>& beam, const CellOf<V>& cell, int length, int reach) {
  constexpr int kShortestSeries = 6;  // fewer cells are quicker one by one
  const bool is_free = cell.occupancy == 0;
  const int steps = is_free || length >= reach + kShortestSeries ? lesser(length, reach) : length;
  for (int i = 0; i < steps; ++i) beam.step(cell);
  const int rest = length - steps;
  if (rest > 0 && !is_free) beam.repeat(cell, Series<V>(cell.occupancy, bit_width(rest), BitsOf<V>{rest}));
}

}  // namespace scalar
}  // namespace detail
}  // namespace fsmi
