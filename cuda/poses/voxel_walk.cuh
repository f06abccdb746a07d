// A beam on VoxelBytes in 32 bits, as a Walk for follow(). It says at its end whether rounding may have
// changed its cells.
#pragma once

#include "cuda/follow.cuh"
#include "cuda/poses/beam_length.cuh"
#include "cuda/poses/sum_kernels.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// As TreeRay, voxel by voxel. Crossings that are too near in time to be ordered are made at once, which
/// shows in the end.
class QuickVoxelWalk {
 public:
  using Cell = unsigned;

  FSMI_DEVICE QuickVoxelWalk(const VoxelView& voxels, const QuickFrame& frame,
                             const QuickDirection& direction, float half_width, bool can_start)
      : voxels_(voxels),
        d_{component(frame.axes[0], direction), component(frame.axes[1], direction),
           component(frame.axes[2], direction)},
        length(fabsf(d_[0]) + fabsf(d_[1]) + fabsf(d_[2]), direction.range, half_width, can_start) {
    constexpr float kError = 6e-9F;             // of a component, besides its rounding to a float
    const float horizon = direction.range + 4;  // in voxel sides: no beam gets so far
    const float ticks = __fdividef(kNever, horizon);
    float slowest = 1;
    int stride = 1;
    in_doubt_ = length.excess >= 1;
    FSMI_UNROLL
    for (int a = 0; a < 3; ++a) {
      const bool back = d_[a] < 0;
      const float within = frame.axes[a].within;
      const float speed = fabsf(d_[a]);
      const float gap = back ? within : 1 - within;
      const float period = __fdividef(ticks, greater(speed, kError));
      // A beam that might cross an axis at all has to be sure when.
      const bool crosses =
          (speed <= kError ? lesser(within, 1 - within) : gap) < (speed + kError) * horizon + 1e-7F;
      if (crosses) slowest = lesser(slowest, speed);
      const int room = back ? frame.cell[a] : voxels.sizes[a] - 1 - frame.cell[a];
      times_[a] = int(crosses ? lesser(gap * period, +kNever) : kNever);
      periods_[a] = int(lesser(period, +kNever));
      if (float(room) * period < kNever) exit_ = lesser(exit_, times_[a] + room * periods_[a]);
      strides_[a] = back ? -stride : stride;
      stride *= voxels.sizes[a];
    }
    // Each time is off by its float's rounding, its component's error, and a tick for each step.
    const float slack = 7e-7F * kNever + __fdividef(2 * kError * kNever + 1.3e-7F * ticks, slowest) +
                        2.5e-7F * ticks + float(length.cells);
    in_doubt_ = in_doubt_ || !(slack < ticks / 16);
    slack_ = int(lesser(slack, ticks));
    left_ = in_doubt_ ? 0 : length.cells;
    index_ = frame.index + 1;
    crossings_at_end_ = crossings() + float(left_);
    if (voxels.cubes != nullptr && left_ > 0)
      cross_free_blocks(frame, fminf(direction.range - 4, float(exit_) * __fdividef(1, ticks) - 1), ticks);
  }

  FSMI_DEVICE Cell free() const { return voxels_.free_code; }
  FSMI_DEVICE int left() const { return left_; }
  FSMI_DEVICE void stop() { skip(left_); }
  FSMI_DEVICE bool in_doubt() const {
    return in_doubt_ || crossings() + float(left_) > crossings_at_end_ + 0.5F;
  }

  FSMI_DEVICE void skip_free() {}

  FSMI_DEVICE int equal_ahead(Cell cell, int most) const {
    return index_ == 0 && cell == __ldg(voxels_.bytes) ? most : 0;
  }

  FSMI_DEVICE void skip(int count) {
    left_ -= count;
    crossings_at_end_ -= float(count);
  }

  template <int kCount>
  FSMI_DEVICE void add_gains(const Cell* cells, const Gains& /*gains*/, CellOf<float> (&out)[kCount]) const {
    FSMI_UNROLL
    for (int i = 0; i < kCount; ++i) {
      const float4 entry = __ldg(voxels_.palette + cells[i]);
      out[i] = {entry.x, entry.y, entry.z};
    }
  }

  template <int kCount>
  FSMI_DEVICE void read(Cell (&cells)[kCount]) {
    FSMI_UNROLL
    for (Cell& cell : cells) {
      cell = __ldg(voxels_.bytes + unsigned(index_));
      step();
    }
    left_ -= kCount;
  }

 private:
  static constexpr float kNever = 1 << 29;

  FSMI_DEVICE static float component(const QuickFrame::Axis& axis, const QuickDirection& direction) {
    int sum = 0;
    FSMI_UNROLL
    for (int i = 0; i < 3; ++i) sum += __mulhi(axis.rotation[i], direction.along[i]);
    return float(sum + 1) * (1.0F / (1 << 29));
  }

  /// Goes as far as the tree's cubes of free blocks reach, up to `most` voxel sides. It keeps half a voxel
  /// within them, so that rounding cannot matter.
  FSMI_DEVICE void cross_free_blocks(const QuickFrame& frame, float most, float ticks) {
    constexpr float kBehind = 0.01F;
    const float pace = __fdividef(1, fmaxf(fmaxf(fabsf(d_[0]), fabsf(d_[1])), fabsf(d_[2])));
    float start[3];  // in blocks
    int octant = 0;
    FSMI_UNROLL
    for (int a = 0; a < 3; ++a) {
      start[a] = (float(frame.cell[a] + voxels_.corner[a]) + frame.axes[a].within +
                  (d_[a] < 0 ? kBehind : -kBehind)) /
                 4;
      octant |= d_[a] < 0 ? 1 << a : 0;
    }
    float time = 0;
    for (int cubes = 2; cubes > 1 && time < most;) {
      int block = 0;
      bool inside = true;
      FSMI_UNROLL
      for (int a = 2; a >= 0; --a) {
        const auto at = int(floorf(start[a] + time * (d_[a] / 4)));
        inside = inside && unsigned(at) < unsigned(voxels_.blocks_along[a]);
        block = block * voxels_.blocks_along[a] + at;
      }
      cubes = inside && __ldg(voxels_.blocks + block) == 0
                  ? __ldg(voxels_.cubes + (octant * voxels_.block_count + block))
                  : 0;
      if (cubes > 1) time = fminf(time + (float(4 * cubes) - 4.5F) * pace, most);
    }
    if (time <= 0) return;
    FSMI_UNROLL
    for (int a = 0; a < 3; ++a) {
      const int steps =
          greater(0, int(ceilf(__fdividef(time * ticks - float(times_[a]), float(periods_[a])))));
      times_[a] += steps * periods_[a];
      index_ += steps * strides_[a];
      left_ -= steps;
    }
  }

  /// How many faces the beam has crossed so far, plus a constant.
  FSMI_DEVICE float crossings() const {
    return __fdividef(float(times_[0]), float(periods_[0])) +
           __fdividef(float(times_[1]), float(periods_[1])) +
           __fdividef(float(times_[2]), float(periods_[2]));
  }

  FSMI_DEVICE void step() {
    const int soon = lesser(lesser(times_[0], times_[1]), times_[2]) + slack_;
    FSMI_UNROLL
    for (int a = 0; a < 3; ++a) {
#ifdef __CUDA_ARCH__
      // The compiler would select each term, in five instructions for these three.
      asm("{ .reg .pred p; setp.lt.s32 p, %0, %2; @p add.s32 %0, %0, %3; @p add.s32 %1, %1, %4; }"
          : "+r"(times_[a]), "+r"(index_)
          : "r"(soon), "r"(periods_[a]), "r"(strides_[a]));
#else
      if (times_[a] >= soon) continue;
      times_[a] += periods_[a];
      index_ += strides_[a];
#endif
    }
    if (soon > exit_) index_ = 0;
  }

  const VoxelView& voxels_;
  float d_[3];
  int times_[3];  ///< of each axis's next crossing
  int periods_[3], strides_[3];
  int exit_ = int(kNever);  ///< the time of leaving the bounds
  int slack_;
  int left_, index_;
  float crossings_at_end_;
  bool in_doubt_;

 public:
  const BeamLength length;
};

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
