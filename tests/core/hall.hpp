#pragma once

#include <fsmi/fsmi.hpp>

namespace fsmi::test {

/// A hall of 12 m x 3 m, with walls of one cell. Its ends open on the unknown, each as widely as is given.
inline Grid hall(double left, double right, double resolution = 0.1, const Pose& origin = {},
                 const Levels& levels = {}) {
  const int width = int(std::lround(12 / resolution));
  const int height = int(std::lround(3 / resolution));
  std::vector<std::int8_t> cells;
  for (int y = 0; y < height; ++y) {
    const double aside = std::abs((y + 0.5) * resolution - 1.5);
    for (int x = 0; x < width; ++x) {
      const bool wall =
          y == 0 || y == height - 1 || (x == 0 && aside > left / 2) || (x == width - 1 && aside > right / 2);
      cells.push_back(wall ? 100 : 0);
    }
  }
  return {{width, height, resolution, origin}, cells, levels};
}

constexpr Pose kLeftOfMiddle{5, 1.5};

}  // namespace fsmi::test
