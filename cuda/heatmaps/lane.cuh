// In a sweep, a warp's lanes are neighbouring lines, which are neighbouring words in every row of the
// source. That is padded by a warp's width, so one lane inside it makes it safe for all.
#pragma once

#include "cuda/heatmaps/kernels.hpp"
#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {

/// How far a line's index moves from one row to the next; Q32.
FSMI_DEVICE std::uint64_t row_advance(const Layout& layout, const SweepLines& lines) {
  return (std::uint64_t(layout.step_x * lines.mirror) << 32) + std::uint64_t(lines.slope);
}

/// Where a lane is on its line: k = row_step × place.
template <int kDimensions>
class Cursor {
 public:
  /// In bytes, in the source and in the sums alike.
  FSMI_DEVICE unsigned offset() const {
    // Without these barriers, the compiler merges the shifts with each other, in more instructions.
    auto number = unsigned(place_ >> 32);
    asm("" : "+r"(number));
    number *= unsigned{sizeof(float)};
    asm("" : "+r"(number));
    return number;
  }

  FSMI_DEVICE void seek(const HeatmapPass& pass, const Strip& strip, int k) {
    const SharedBeam& beam = pass.beams[strip.beam];
    const SweepLines& in_sheet = beam.in_sheet.lines;
    const int row_step = beam.in_sheet.row_step;
    int z = 0;
    if (kDimensions == 3) {
      z = strip.layer + in_sheet.rise(k * row_step);
      height_ = unsigned(k * row_step * in_sheet.slope + in_sheet.phase) ^ (row_step < 0 ? ~0U : 0);
      climb_ = unsigned(lesser<std::int64_t>(in_sheet.slope, 0xFFFFFFFF));
      up_ = row_step * pass.layout.step_z;
    }
    advance_ = row_advance(pass.layout, beam.across.lines) * (row_step * in_sheet.mirror);
    place_ = strip.origin + (k - z * row_step) * advance_ +
             (std::uint64_t(lane_in_warp() + unsigned(z) * pass.layout.step_z) << 32);
  }

  template <int kStep>
  FSMI_DEVICE void move() {
    std::uint64_t by = advance_;
    if (kDimensions == 3) {
      const unsigned before = height_;
      height_ = kStep > 0 ? before + climb_ : before - climb_;
      if (kStep > 0 ? height_ < before : height_ > before) by = std::uint64_t{up_} << 32;
    }
    place_ = kStep > 0 ? place_ + by : place_ - by;
#ifdef __CUDA_ARCH__
    asm("" : "+l"(place_));  // or several moves are made once more, as one
#endif
  }

 private:
  std::uint64_t place_ = 0, advance_ = 0;  ///< of the index; Q32
  unsigned height_ = 0, climb_ = 0;        ///< within a cell, and mirrored so that it grows with k; Q32
  unsigned up_ = 0;                        ///< the index's step when that overflows
};

/// One lane of a strip, which steps along its line and gives the occupancies there.
template <int kDimensions>
class Lane {
 public:
  FSMI_DEVICE Lane(const SweepStrips<kDimensions>& job, unsigned strip) : job_(job), strip_(strip) {}

  // What the next steps need is read again here, so that it takes no registers before.
  FSMI_DEVICE void seek(int k) {
    const Strip& strip = job_.strips[strip_];
    cursor_.seek(job_.pass, strip, k);
    end_ = strip.end;
    output_ = job_.pass.beams[strip.beam].output;
    sums_ = reinterpret_cast<char*>(job_.pass.sums + output_.first_sum);
#ifdef __CUDA_ARCH__
    // For atomicAdd, the compiler would add first_sum again each time.
    asm("cvta.to.global.u64 %0, %0;" : "+l"(sums_));
#endif
  }

  FSMI_DEVICE float previous(int k) {
    cursor_.template move<-1>();
    return occupancy(k);
  }
  FSMI_DEVICE float next(int k) {
    cursor_.template move<1>();
    return occupancy(k);
  }
  /// A start is always in the source.
  FSMI_DEVICE float previous_start() {
    cursor_.template move<-1>();
    return here(job_.pass.source);
  }

  FSMI_DEVICE int free_cells(int first, int end) {
    constexpr int kAtOnce = 4;
    seek(first);
    int k = first;
    for (const int last = lesser(end, end_) - kAtOnce; k <= last; k += kAtOnce) {
      unsigned any = 0;
      FSMI_UNROLL
      for (int i = 0; i < kAtOnce; ++i, cursor_.template move<1>())
        any |= bit_cast<unsigned>(here(job_.pass.source));
      if (any != 0) break;
    }
    return k - first;
  }

  /// That of the cell which was read last, and which is at k.
  FSMI_DEVICE float weight(int k) const { return k < end_ ? here(job_.pass.weights) : 0; }

  FSMI_DEVICE unsigned offset() const { return cursor_.offset(); }
  FSMI_DEVICE unsigned in_units(float value) const { return cuda::in_units(output_, value); }
  FSMI_DEVICE void add(unsigned offset, unsigned units) const {
#ifdef __CUDA_ARCH__
    asm volatile("red.global.add.u32 [%0], %1;" : : "l"(sums_ + offset), "r"(units) : "memory");
#else
    atomicAdd(reinterpret_cast<unsigned*>(sums_ + offset), units);
#endif
  }

  /// Room for one for each start, a warp's width apart.
  FSMI_DEVICE scalar::FarPart<float>* far_parts() const {
    return static_cast<scalar::FarPart<float>*>(job_.far_parts) +
           ((thread_in_slice() - lane_in_warp()) * job_.longest_block + lane_in_warp());
  }

 private:
  FSMI_DEVICE float here(const float* cells) const {
    return __ldg(reinterpret_cast<const float*>(reinterpret_cast<const char*>(cells) + offset()));
  }
  FSMI_DEVICE float occupancy(int k) const { return k < end_ ? here(job_.pass.source) : job_.pass.outside; }

  const SweepStrips<kDimensions>& job_;
  unsigned strip_;
  char* sums_ = nullptr;
  Cursor<kDimensions> cursor_;
  int end_ = 0;
  BeamOutput output_{};
};

/// Warps take one strip after another, and call visit(its number, the strip) for those that have starts.
template <int kDimensions, class Visit>
FSMI_DEVICE void for_each_strip(const SweepStrips<kDimensions>& job, const Slice& slice, const Visit& visit) {
  if (thread_in_slice() >= slice.threads) return;
  for (;;) {
    const unsigned taken = __shfl_sync(kAllLanes, lane_in_warp() == 0 ? atomicAdd(job.taken, 1U) : 0, 0);
    if (taken >= unsigned(slice.count)) return;
    const Strip strip = job.strips[taken];
    if (strip.first <= strip.last) visit(taken, strip);
  }
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
