// A beam on a grid in 32 bits, as a Walk for follow(). It says at its end whether rounding may have changed
// its cells.
#pragma once

#include "cuda/follow.cuh"
#include "cuda/poses/beam_length.cuh"
#include "cuda/poses/sum_kernels.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

/// As GridRay, with an upper bound of the place along y, which gets worse by at most two units a step.
class QuickGridWalk : public FloatCells {
 public:
  FSMI_DEVICE QuickGridWalk(const GridView& grid, const QuickFrame& frame, const QuickDirection& direction,
                            float half_width, bool can_start)
      : grid_(grid),
        dx_(component(frame.axes[0], direction)),
        dy_(component(frame.axes[1], direction)),
        length(fabsf(dx_) + fabsf(dy_), direction.range, half_width, can_start) {
    const bool back_x = dx_ < 0;
    const bool back_y = dy_ < 0;
    const float slope = __fdividef(fabsf(dy_), fabsf(dx_) + fabsf(dy_));
    const float behind_y = back_y ? 1 - frame.axes[1].within : frame.axes[1].within;
    const float gap_x = back_x ? frame.axes[0].within : 1 - frame.axes[0].within;
    place_ = int((behind_y + (gap_x - behind_y) * slope) * kOne + 2.5F);
    slope_ = lesser(int(slope * kOne + 1.5F), +kOne);
    along_ = back_x ? -1 : 1;
    turn_ = (back_y ? -grid.width : grid.width) - along_;
    room_x_ = back_x ? frame.cell[0] + 1 : grid.width - frame.cell[0];
    room_y_ = back_y ? frame.cell[1] + 1 : grid.height - frame.cell[1];
    straight_index_ = index_ = frame.index;
    const unsigned size = unsigned(grid.width) * grid.height;
    skips_ = grid.skips + ((back_x ? size : 0) + (back_y ? 2 * size : 0));
#ifdef __CUDA_ARCH__
    asm("" : "+l"(skips_));  // or its sum is worked out again at each step
#endif
    end_ = length.cells;
    const float start = float(place_) / kOne;
    const float edge = fminf(__fdividef(float(room_y_) - start, float(slope_)),
                             __fdividef(float(room_x_ - 1) + start, float(kOne - slope_)));
    surely_inside_ =
        place_ + slope_ >= 2 * kOne ? 0 : int(fminf(edge * (0.999F * kOne), float(length.cells)));
  }

  FSMI_DEVICE int left() const { return end_ - k_; }
  FSMI_DEVICE void stop() { end_ = surely_inside_ = k_; }
  FSMI_DEVICE bool in_doubt() const { return length.excess >= 1 || nearest_ < 2 * k_ + 6; }

  FSMI_DEVICE void skip_free() {
    int room = surely_inside_ - k_;
    while (room > 0) {
      const int skip_distance = lesser(int(__ldg(skips_ + index_)), room);
      if (skip_distance <= 0) break;
      room -= skip_distance;
      shift(skip_distance);
    }
    k_ = surely_inside_ - room;
  }

  FSMI_DEVICE int equal_ahead(Cell cell, int most) const {
    if (k_ >= surely_inside_) return !is_inside() && cell == bit_cast<Cell>(grid_.outside) ? most : 0;
    const int skip_distance = lesser(-__ldg(skips_ + index_), lesser(surely_inside_ - k_, most));
    return bit_cast<Cell>(__ldg(grid_.occupancy + index_)) == cell ? skip_distance : 0;
  }

  FSMI_DEVICE void skip(int count) { move(count); }

  template <int kCount>
  FSMI_DEVICE void read(Cell (&cells)[kCount]) {
    if (k_ + kCount <= surely_inside_) {
      FSMI_UNROLL
      for (int i = 0; i < kCount; ++i, move(1)) cells[i] = bit_cast<Cell>(__ldg(grid_.occupancy + index_));
      return;
    }
    FSMI_UNROLL
    for (int i = 0; i < kCount; ++i, move(1))
      cells[i] = bit_cast<Cell>(is_inside() ? __ldg(grid_.occupancy + index_) : grid_.outside);
  }

 private:
  static constexpr int kBits = 20;
  static constexpr int kOne = 1 << kBits;

  FSMI_DEVICE static float component(const QuickFrame::Axis& axis, const QuickDirection& direction) {
    constexpr float kUnit = 1.0F / (1LL << 61);
    return (float(axis.rotation[0]) * float(direction.along[0]) +
            float(axis.rotation[1]) * float(direction.along[1])) *
           kUnit;
  }

  FSMI_DEVICE bool is_inside() const {
    const int rise = place_ >> kBits;
    return k_ == 0 || (unsigned(k_ - rise) < unsigned(room_x_) && rise < room_y_);
  }

  FSMI_DEVICE void move(int steps) {
    k_ += steps;
    shift(steps);
  }

  /// All of a move but its count.
  FSMI_DEVICE void shift(int steps) {
    place_ += steps * slope_;
    nearest_ = lesser(nearest_, place_ & (kOne - 1));
    straight_index_ += short_product(steps, along_);
    index_ = straight_index_ + short_product(place_ >> kBits, turn_);
  }

  const GridView& grid_;
  float dx_, dy_;
  const SkipDistance* skips_;  ///< of its quadrant
  int place_, slope_;
  int along_, turn_;     ///< of the index: to the next cell along x, and from that to the next along y
  int room_x_, room_y_;  ///< cells up to the edge
  int surely_inside_;    ///< up to this k
  unsigned index_;
  unsigned straight_index_;  ///< the index if no step had been along y
  int k_ = 0, end_;
  int nearest_ = kOne;  ///< the least by which the place has been past a line between cells

 public:
  const BeamLength length;
};

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
