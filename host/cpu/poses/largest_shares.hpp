#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "map/boxes.hpp"
#include "map/huge_pages.hpp"

namespace fsmi::detail {

/// The largest share that each cell of a box has been given. It is quicker than CellValues, but takes memory
/// for every cell.
class LargestShares {
 public:
  static constexpr std::size_t kMostCells = 12 << 20;

  /// All are 0 again.
  void reset(const Box& box) {
    take_total();
    box_ = box;
    if (values_.size() >= box.size()) return;
    values_ = std::vector<float>();
    values_.reserve(box.size());
    prefer_huge_pages(values_.data(), box.size() * sizeof(float));
    values_.resize(box.size());
  }

  const Box& box() const { return box_; }

  /// By the cells' offsets in the box. Every share is above 0.
  void raise(const std::int32_t* cells, const float* shares, std::size_t count) {
    if (touched_.size() < touched_count_ + count) touched_.resize(2 * touched_count_ + count);
    float* values = values_.data();
    std::int32_t* touched = touched_.data() + touched_count_;
    for (std::size_t i = 0; i < count; ++i) {
      const std::int32_t cell = cells[i];
      const float before = values[cell];
      values[cell] = std::max(before, shares[i]);
      *touched = cell;
      touched += int{before <= 0};
    }
    touched_count_ = touched - touched_.data();
  }

  /// Raises each cell to at least its share. The arrays are as ShareTracer gives them.
  void raise(const CellIndex* cells, const float* shares, int count) {
    for (int i = 0; i < count; ++i) {
      if (!(shares[i] > 0)) continue;
      const auto cell = std::int32_t(offset_in(box_, cells[i].x, cells[i].y, cells[i].z));
      raise(&cell, shares + i, 1);
    }
  }

  double take_total() {
    return take_total([](std::int32_t /*offset*/, float share) { return share; });
  }

  /// Of worth(offset, share).
  template <class Worth>
  double take_total(const Worth& worth) {
    double total = 0;
    for (std::size_t i = 0; i < touched_count_; ++i)
      total += worth(touched_[i], std::exchange(values_[touched_[i]], 0.0F));
    touched_count_ = 0;
    return total;
  }

 private:
  Box box_;
  std::vector<float> values_;
  std::vector<std::int32_t> touched_;
  std::size_t touched_count_ = 0;
};

}  // namespace fsmi::detail
