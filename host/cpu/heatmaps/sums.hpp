#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <utility>

#include "backend/workers.hpp"
#include "cpu/rows.hpp"
#include "map/aligned_floats.hpp"

namespace fsmi::detail {

/// Totals that threads add to in any order, and that still get the same bits: each term is rounded to a
/// multiple of one quantum, which is coarse enough that no sum of them needs rounding.
class ExactSums {
 public:
  /// No total may exceed `most`.
  void reset(std::size_t size, double most) {
    size_ = size;
    totals_ = reinterpret_cast<double*>(memory_.reserve(2 * size));
    rounder_ = 3 * std::exp2(std::ceil(std::log2(most)));
    begun_.fill(false);
  }

  /// Threads that start at different places seldom meet.
  void add(const float* terms, std::size_t place) {
    for (std::size_t i = 0; i < kParts; ++i) {
      const std::size_t part = (place + i) % kParts;
      const std::size_t first = start_of(part);
      const std::size_t end = start_of(part + 1);
      const std::lock_guard lock(locks_[part]);
      if (!std::exchange(begun_[part], true)) std::fill(totals_ + first, totals_ + end, 0.0);
      add_rounded(terms + first, rounder_, end - first, totals_ + first);
    }
  }

  /// After at least one `add`.
  void copy_to(float* out, Workers& workers) const {
    workers.run(kParts, [&](std::size_t part, int /*worker*/) {
      std::copy(totals_ + start_of(part), totals_ + start_of(part + 1), out + start_of(part));
    });
  }

 private:
  static constexpr std::size_t kParts = 61;

  std::size_t start_of(std::size_t part) const { return size_ * part / kParts; }

  AlignedFloats memory_;
  double* totals_ = nullptr;
  std::size_t size_ = 0;
  double rounder_ = 0;  ///< its last bit is the quantum
  std::array<std::mutex, kParts> locks_;
  std::array<bool, kParts> begun_{};
};

}  // namespace fsmi::detail
