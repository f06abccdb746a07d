#pragma once

#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {

/// What follows from a direction's ‖d‖₁.
struct BeamLength {
  int cells;
  float noise_row;
  float excess = 0;  ///< 1 or more if either is in doubt

  FSMI_DEVICE BeamLength(float norm, float range, float half_width, bool can_start) {
    const int all = greater(1, int(whole_part(range * norm + 0.5F)));
    cells = can_start ? all : 0;
    noise_row =
        half_width >= 0 ? whole_part(half_width * norm) : fmaxf(norm - 1, 0) * NoiseTable::kRowsPerNorm;
  }

 private:
  FSMI_DEVICE float whole_part(float x) {
    constexpr float kError = 7e-7F;  // relative
    const float whole = floorf(x * (1 - kError));
    excess = fmaxf(excess, x * (1 + kError) - whole);
    return whole;
  }
};

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
