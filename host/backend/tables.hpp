// The tables that the CPU and CUDA back ends both build from a model.
#pragma once

#include "backend/backend.hpp"
#include "map/prepared_map.hpp"
#include "model/beam_rules.hpp"
#include "model/gain_series.hpp"

namespace fsmi::detail {

struct MapTables {
  /// The map must outlive them.
  MapTables(const Model& resolved, const PreparedMap& prepared)
      : map(prepared),
        model(resolved),
        gains(model.delta_occ),
        series(model.delta_occ),
        noise(NoiseTable::for_map(model, map.map().resolution(), map.map().dimensions())) {}

  BeamRules rules(std::size_t beams) const {
    return beam_rules(model, gains, noise, beams, map.weights().heaviest());
  }

  const PreparedMap& map;
  Model model;
  GainTable gains;
  GainSeries series;
  NoiseTable noise;
};

/// For beams of any width: the noise table has a row for each width in the current slice.
class BatchTables {
 public:
  explicit BatchTables(const Model& model) : model_(model), gains_(model.delta_occ) {}

  void prepare(const BatchSlice& slice);

  BeamRules rules() const { return beam_rules(model_, gains_, noise_, 1); }
  const GainTable& gains() const { return gains_; }
  const NoiseTable& noise() const { return noise_; }
  const std::vector<float>& noise_rows() const { return noise_rows_; }

 private:
  Model model_;
  GainTable gains_;
  NoiseTable noise_;
  std::vector<double> widths_;
  std::vector<float> noise_rows_;
};

}  // namespace fsmi::detail
