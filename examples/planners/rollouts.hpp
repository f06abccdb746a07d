#pragma once

#include <fsmi/views.hpp>

/// A fan of arcs from one place, which set off along x.
struct Arcs {
  float x, y;
  int count = 4096;
  int steps = 50;
  float step = 0.05F;  ///< in metres

  /// In radians for each step.
  FSMI_HOST_DEVICE float turn(int arc) const { return 0.2F * (float(arc) / float(count) - 0.5F); }
};

/// On the default stream. `rewards` is device memory.
void launch_reward_arcs(const fsmi::FieldView& field, const Arcs& arcs, float* rewards);
