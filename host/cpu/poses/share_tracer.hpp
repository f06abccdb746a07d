#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "model/cancel.hpp"
#include "model/scalar_steps.hpp"
#include "raycast/scan.hpp"
#include "raycast/walk.hpp"

namespace fsmi::detail {

/// Works out each cell's share I(M_i; Z) of a beam. It keeps its memory from beam to beam.
class ShareTracer {
 public:
  explicit ShareTracer(const GainSeries& series) : series_(series) {}

  /// Calls take(cells, shares, count), unless the beam has no share. One may be 0, and then its cell means
  /// nothing.
  template <class View, class Take>
  void trace(const View& map, const Scan& scan, const BeamRules& rules, const FixedFrame& frame,
             std::size_t beam, const Take& take) {
    const int reach = rules.noise.reach;
    reserve(scan.longest_beam, reach);
    const auto ray = Ray<View>::aim(frame, scan.fixed_directions[beam], scan.rays);
    double clear = 1;
    const int count = walk(map, ray, rules, clear);
    if (count == 0) return;
    spread_readings(count, rules.noise, ray.noise_row);
    for (int k = count; k < count + reach; ++k) clear += readings_[k];
    double beyond = rules.clears * clear;
    for (int k = count - 1; k >= 0; --k) {
      beyond_[k] = float(beyond);
      beyond += readings_[k];
    }
    share_out(count, rules.gains);
    take(cells_.data(), readings_.data(), count);
  }

  template <class View, class Take>
  void trace_scan(const View& map, const Scan& scan, const BeamRules& rules, const Frame& frame,
                  const Take& take) {
    const FixedFrame fixed = to_fixed(frame);
    for (std::size_t beam = 0; beam < scan.beams(); ++beam) {
      trace(map, scan, rules, fixed, beam, take);
      if (beam % 64 == 63) check_cancelled();
    }
  }

 private:
  static constexpr int kBatch = 8;  // readings at a time, which the compiler vectorises

  void reserve(int cells, int reach) {
    const std::size_t size = cells + 4 * reach + 2 * kBatch;
    if (cells_.size() >= size) return;
    cells_.resize(size);
    for (std::vector<float>* values : {&occupancy_, &hits_, &readings_, &beyond_}) values->resize(size);
  }

  /// Lists the cells that matter with their P(e_j), leaves P(e_0) in `no_hit`, and returns their number.
  template <class View>
  __attribute__((noinline)) int walk(const View map, const Ray<View>& ray, const BeamRules& rules,
                                     double& no_hit) {
    double clear = 1;
    const int reach = rules.noise.reach;
    const double opaque = survival_when_opaque(rules);
    float* hits = hits_.data() + reach;
    Walk<View> walk(map, ray);
    int count = 0;
    int free_wanted = 0;  // once the noise cannot reach across them, more free cells change nothing
    bool alive = true;
    for (int left = ray.cells; left > 0;) {
      cells_[count] = walk.cell();
      const Run run = walk.next_free_or_one();
      if (run.occupancy == 0) {
        for (int i = std::min({free_wanted, int(run.length), left}); i > 0; --i, --free_wanted, ++count)
          occupancy_[count] = hits[count] = 0;
      } else {
        const double hit = clear * run.occupancy;
        clear *= 1 - double{run.occupancy};
        occupancy_[count] = run.occupancy;
        hits[count++] = float(hit);
        free_wanted = reach;
        if (clear < opaque && std::exchange(alive, false)) left = std::min(left, reach + 1);
      }
      left -= int(run.length);
    }
    no_hit = clear;
    return count;
  }

  double survival_when_opaque(const BeamRules& rules) {
    if (rules.opaque_depth != opaque_depth_)
      opaque_survival_ = std::exp(-(opaque_depth_ = rules.opaque_depth));
    return opaque_survival_;
  }

  void spread_readings(int count, const NoiseView& noise, float row) {
    const int reach = noise.reach;
    const int end = divide_up(count + reach, kBatch) * kBatch;
    std::fill_n(hits_.begin(), reach, 0.0F);
    std::fill_n(hits_.begin() + reach + count, 2 * reach + kBatch, 0.0F);
    const float* __restrict hits = hits_.data() + reach;
    float* __restrict readings = readings_.data();
    const float centre = noise.weight(row, 0);
    for (int k = 0; k < end; ++k) readings[k] = centre * hits[k];
    for (int d = 1; d <= reach; ++d) {
      const float g = noise.weight(row, d);
      for (int k = 0; k < end; ++k) readings[k] += g * (hits[k - d] + hits[k + d]);
    }
  }

  /// Turns the readings into shares.
  void share_out(int count, const GainView gains) {
    const float* __restrict occupancy = occupancy_.data();
    const float* __restrict beyond = beyond_.data();
    float* __restrict readings = readings_.data();
    if (series_.terms != GainSeries::kFewestTerms) {
      for (int k = 0; k < count; ++k)
        readings[k] = readings[k] * gains(occupancy[k]).hit_gain + beyond[k] * gains(occupancy[k]).pass_gain;
      return;
    }
    const GainSeries series = series_;
    for (int k = 0; k < count; ++k) {
      const CellOf<float> cell = scalar::cell_by_series<GainSeries::kFewestTerms>(series, occupancy[k]);
      readings[k] = readings[k] * cell.hit_gain + beyond[k] * cell.pass_gain;
    }
  }

  const GainSeries& series_;
  std::vector<float> beyond_;  ///< the probability of a reading that shows the cell to be free
  std::vector<CellIndex> cells_;
  std::vector<float> occupancy_;
  std::vector<float> hits_;  ///< with `reach` zeros before the first cell
  std::vector<float> readings_;
  float opaque_depth_ = 0;
  double opaque_survival_ = 1;
};

}  // namespace fsmi::detail
