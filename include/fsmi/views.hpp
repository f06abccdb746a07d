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

/// Where an array's first cell is in the world, and how large its cells are. Its members are not for use.
struct ViewFrame {
  /// In cells and radians.
  struct Place {
    float column, row, slice, turn;
  };

  FSMI_HOST_DEVICE Place place_of(double x, double y, double z, double yaw) const {
    return turned(float(x - origin[0]), float(y - origin[1]), float(z - origin[2]), float(yaw - origin[3]));
  }
  FSMI_HOST_DEVICE Place place_of(float x, float y, float z, float yaw) const {
    return turned(x - rounded[0], y - rounded[1], z - rounded[2], yaw - rounded[3]);
  }
  FSMI_HOST_DEVICE Place turned(float x, float y, float z, float turn) const {
    return {x * axis[0] + y * axis[1], y * axis[0] - x * axis[1], z * axis[2], turn};
  }

  double origin[4];  ///< x, y, z and yaw
  float rounded[4];  ///< the same, since most GPUs are slow in doubles
  float
      axis[3];  ///< the cosine and sine of that yaw, and 1, each over a cell's side; the last is 0 in a slice
};

/// A heat map's values, laid out as in Heatmap.
struct HeatmapView {
  /// That of the nearest sample to a position in the world, and 0 beyond them. `Real` is float or double.
  template <class Real>
  FSMI_HOST_DEVICE float operator()(Real x, Real y, Real z = 0) const {
    const ViewFrame::Place at = frame.place_of(x, y, z, Real(0));
    return at.column >= 0 && at.row >= 0 && at.slice >= 0 && at.column < float(width) &&
                   at.row < float(height) && at.slice < float(depth)
               ? values[(int(at.slice) * height + int(at.row)) * width + int(at.column)]
               : 0;
  }

  const float* values = nullptr;
  int width = 0, height = 0, depth = 0;
  ViewFrame frame = {};
};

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
    const ViewFrame::Place at = frame.place_of(x, y, Real(0), yaw);
    const float column = at.column;
    const float row = at.row;
    const float turn = at.turn;
    if (!(fabsf(turn) < 1e6F)) return {sums, 0};
    const std::uint32_t own = entry_at(column, row);
    std::uint32_t entry = own;
    if (mount[0] != 0 || mount[1] != 0) {
#ifdef __CUDA_ARCH__  // whose exact functions need local memory
      const float c = cospif(turn * 0.318309886F);
      const float s = sinpif(turn * 0.318309886F);
#else
      const float c = cosf(turn);
      const float s = sinf(turn);
#endif
      entry = entry_at(column + mount[0] * c - mount[1] * s, row + mount[0] * s + mount[1] * c);
    }
    const float circles = turn * 0.159154943F;
    return {sums + std::uint32_t{entry / 2 * (own % 2)}, (circles - float(int(circles)) + 1) * kBins};
  }

  FSMI_HOST_DEVICE float value_at(const Place& place) const {
    float total = 0;
#ifdef __CUDA_ARCH__  // or a kernel copies its view to local memory
#pragma unroll
#endif
    for (int i = 0; i < kMostEdges && i < edge_count; ++i) {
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
  ViewFrame frame = {};
  float mount[2] = {};             ///< in cells
  int edge_count = 0;              ///< of the sectors in which the sensor's beams are evenly spread
  float edges[kMostEdges] = {};    ///< in bins, from 0 up
  float factors[kMostEdges] = {};  ///< how many fewer beams a bin has after each
};

}  // namespace fsmi
