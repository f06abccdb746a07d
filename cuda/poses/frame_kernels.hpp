// From poses to the frames that beams start from, and from sums to scores. An item is a pose. C++14.
#pragma once

#include "cuda/poses/sum_kernels.hpp"
#include "fsmi/geometry.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

struct FrameArrays {
  FixedFrame* fixed;
  QuickFrame* quick;
  Box bounds;  ///< of the map
};

/// From the host's Frames, as the bits of their twelve doubles.
struct ConvertFrames {
  const std::uint64_t* frames;
  FrameArrays out;
};
void launch(const ConvertFrames& job, const Slice& slice);

/// From poses as score_on_device takes them.
struct PlacePoses {
  const float* poses;
  int dimensions;
  std::int64_t origin[2];       ///< of a grid, in metres; Q32
  std::int64_t axis[2];         ///< the cosine and sine of its yaw; Q62
  std::uint64_t origin_turn;    ///< that yaw, in circles; Q64
  std::int64_t cells_in_metre;  ///< over 2^scale; Q62
  int scale;
  std::int64_t offset[3];  ///< of the sensor, in cells; Q32
  FrameArrays out;
};
void launch(const PlacePoses& job, const Slice& slice);

struct WriteScores {
  const FixedSum* sums;
  float unit;  ///< in nats
  const float* poses;
  int numbers;  ///< of each pose
  float* mi;
};
void launch(const WriteScores& job, const Slice& slice);

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
