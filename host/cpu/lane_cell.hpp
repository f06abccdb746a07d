#pragma once

#include "model/gain_table.hpp"

namespace fsmi::detail {

/// A cell in one 128-bit move. Four moves and a transpose fill a vector faster than gathers do.
struct alignas(16) LaneCell {
  CellOf<float> cell;
  float counts;  ///< whether a reading here counts: 1 in a beam, BeamRules::clears past its end
};

}  // namespace fsmi::detail
