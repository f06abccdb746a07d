// Heat maps and fields as plain structs, for an inner loop or a CUDA kernel of your own. Pass them by value.
// They point into the object that gave them, and are valid until that is changed. This header is C++14.
#pragma once

#include <cmath>
#include <cstdint>

#ifdef __CUDACC__
#define FSMI_HOST_DEVICE __host__ __device__
#else
#define FSMI_HOST_DEVICE
#endif

namespace fsmi {

/// The `sum` score of one sensor at any pose in a grid's free space, and 0 elsewhere. Its members are not for
/// use.
struct FieldView {
  static constexpr int kBins = 72;
  static constexpr int kMostEdges = 16;
  static constexpr int kUnitsInCircle = 0xFFFF;

  /// What one cell's beams earn, as running sums over bins of their direction.
  struct Sums {
    float unit;
    std::uint16_t before[kBins + 2];
  };

  /// A pose's sums, and its heading in bins.
  struct Place {
    const Sums* sums;
    float heading;
  };

  /// In nats. `Real` is float, or double for coordinates too large for that.
  template <class Real>
  FSMI_HOST_DEVICE float operator()(Real x, Real y, Real yaw) const {
    return value_at(place_of(x, y, yaw));
  }

  template <class Real>
  FSMI_HOST_DEVICE Place place_of(Real x, Real y, Real yaw) const {
    const auto east = float(x - Real(origin[0]));
    const auto north = float(y - Real(origin[1]));
    const float column = east * axis[0] + north * axis[1];
    const float row = north * axis[0] - east * axis[1];
    const auto turn = float(yaw - Real(origin[2]));
    if (!(fabsf(turn) < 1e6F)) return {sums, 0};
    const std::uint32_t own = entry_at(column, row);
    const std::uint32_t entry = mount[0] == 0 && mount[1] == 0
                                    ? own
                                    : entry_at(column + mount[0] * cosf(turn) - mount[1] * sinf(turn),
                                               row + mount[0] * sinf(turn) + mount[1] * cosf(turn));
    const float circles = turn * 0.159154943F;
    return {sums + std::uint32_t{entry / 2 * (own % 2)}, (circles - float(int(circles)) + 1) * kBins};
  }

  FSMI_HOST_DEVICE float value_at(const Place& place) const {
    float total = 0;
    for (int i = 0; i < edge_count; ++i) {
      const float edge = place.heading + edges[i];
      const auto whole = unsigned(int(edge));
      const std::uint16_t* bin = place.sums->before + whole % kBins;
      total += factors[i] * (float(int(whole / kBins * kUnitsInCircle + bin[0])) +
                             (edge - float(int(whole))) * float(bin[1] - bin[0]));
    }
    return total > 0 ? total * place.sums->unit : 0;
  }

  FSMI_HOST_DEVICE std::uint32_t entry_at(float column, float row) const {
    return column >= 0 && row >= 0 && column < float(width) && row < float(height)
               ? entries[int(row) * width + int(column)]
               : 0;
  }

  const std::uint32_t* entries =
      nullptr;                 ///< for each cell: twice the number of its sums, and 1 more if it is free
  const Sums* sums = nullptr;  ///< the first are all 0
  int width = 0, height = 0;
  double origin[3] = {};           ///< x, y and yaw of the first cell's corner
  float axis[2] = {};              ///< the cosine and sine of that yaw, over the resolution
  float mount[2] = {};             ///< in cells
  int edge_count = 0;              ///< of the sectors in which the sensor's beams are evenly spread
  float edges[kMostEdges] = {};    ///< in bins, from 0 up
  float factors[kMostEdges] = {};  ///< how many fewer beams a bin has after each
};

}  // namespace fsmi
