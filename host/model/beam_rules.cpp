#include "model/beam_rules.hpp"

#include <algorithm>
#include <cmath>

namespace fsmi::detail {

BeamRules beam_rules(const Model& model, const GainTable& gains, const NoiseTable& noise, std::size_t beams,
                     float heaviest) {
  BeamRules rules{};
  rules.gains = gains.view();
  rules.noise = noise.view();
  rules.clears = model.no_return == NoReturn::clears ? 1 : 0;
  // Passes before the hit add up to at most steepest_pass, and noise reaches `reach` cells behind it.
  rules.most_ahead = heaviest * (gains.steepest_pass() + float(noise.reach() + 1) * gains.peak());
  rules.negligible = std::min(2e-8F, 2e-6F / float(beams));  // a fifth of the absolute tolerances
  rules.negligible *= std::min(heaviest, 1.0F);  // so that small weights rank poses as well as large ones
  // What was passed is at stake as well. It is at most steepest_pass × depth, and depth stays under 32.
  const float at_stake = rules.most_ahead + 32 * heaviest * gains.steepest_pass();
  rules.opaque_depth = std::max(1.0F, std::log(at_stake / rules.negligible));
  return rules;
}

// Under NoReturn::ignored, the gains that it has passed are at stake as well.
float spent_depth(const BeamRules& rules, float variance) {
  return std::min(rules.opaque_depth,
                  -std::log(2 * kNegligiblePart * variance * (rules.clears > 0 ? 1 : 0.125F)));
}

}  // namespace fsmi::detail
