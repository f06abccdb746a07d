#pragma once

#include "fsmi/model.hpp"
#include "model/gain_table.hpp"
#include "model/noise_table.hpp"

namespace fsmi {
namespace detail {

/// Plain float sums drift by up to 3e-8 a cell, so longer beams than this are summed with compensation.
constexpr int kLongestPlainBeam = 1536;

/// Kernels with weights keep their taps in registers for this one reach, which serves any smaller too.
constexpr int kWeightedReach = 5;

/// A beam stops once it can gain less than this part of its value: a fifth of the tolerance.
constexpr float kNegligiblePart = 2e-5F;

/// Everything that a kernel needs to evaluate beams.
struct BeamRules {
  GainView gains;
  NoiseView noise;
  float clears;        ///< 1 under NoReturn::clears, and 0 otherwise
  float most_ahead;    ///< bounds what a beam that is still alive can gain from the cells ahead, in nats
  float negligible;    ///< what one beam may lose by stopping early, in nats
  float opaque_depth;  ///< -log of the survival at which that holds, whatever the beam's value
};

/// The rules for beams that are summed `beams` at a time, over cells of at most this weight.
BeamRules beam_rules(const Model& model, const GainTable& gains, const NoiseTable& noise, std::size_t beams,
                     float heaviest = 1);

/// The optical depth beyond which a beam gains under a fifth of the tolerance on its first uncertain cell, if
/// o (1 - o) of that is at least `variance`.
float spent_depth(const BeamRules& rules, float variance);

}  // namespace detail
}  // namespace fsmi
