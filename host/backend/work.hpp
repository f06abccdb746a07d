// The kinds of job that `auto` times apart.
#pragma once

namespace fsmi::detail {

/// Their sizes count beams, but for `runs`, which counts those.
enum class Work { poses, once, sweep, cast, runs, three_state_sweep };
constexpr int kKindsOfWork = 6;

/// What one core of a desktop takes for a beam in a building, roughly.
inline double guess_core_seconds(Work work, int dimensions, int reach) {
  constexpr double kNanoseconds[2][kKindsOfWork] = {{80, 400, 3, 25, 20, 0.9}, {250, 800, 6, 40, 20, 1.6}};
  return kNanoseconds[dimensions - 2][int(work)] * 1e-9 * (reach + 5) / 8;
}

}  // namespace fsmi::detail
