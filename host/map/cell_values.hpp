#pragma once

#include <algorithm>

#include <cstdint>
#include <vector>

#include "fsmi/geometry.hpp"

namespace fsmi::detail {

/// A value for each cell that was touched, 0 at first. Memory follows those cells, not the map:
/// they are kept in hashed tiles of 64, so that a beam's next cell is usually at hand.
class CellValues {
 public:
  explicit CellValues(int dimensions) : flat_(dimensions == 2), slots_(kFirstSlots) {}

  float at(const CellIndex& cell) const {
    const Place place = place_of(cell);
    const Slot& slot = slots_[slot_for(place.key)];
    return slot.key == place.key ? values_[slot.tile * kTileCells + place.index] : 0;
  }

  /// Raises a cell to at least `value`, and returns by how much.
  double raise(const CellIndex& cell, float value) {
    const Place place = place_of(cell);
    const std::size_t tile = tile_of(place.key);
    return raise(values_[tile * kTileCells + place.index], value);
  }

  /// The same for each cell whose value is above 0.
  double raise(const CellIndex* cells, const float* values, int count) {
    // Finding all first keeps the lookups from waiting on the stores.
    found_.resize(std::max<std::size_t>(found_.size(), count));
    std::size_t tile = 0;
    for (int i = 0; i < count; ++i) {
      const Place place = place_of(cells[i]);
      if (values[i] > 0) tile = tile_of(place.key);
      found_[i] = tile * kTileCells + place.index;
    }
    double sum = 0;
    for (int i = 0; i < count && !values_.empty(); ++i) sum += raise(values_[found_[i]], values[i]);
    return sum;
  }

  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot{});
    values_.clear();
  }

 private:
  static constexpr std::size_t kTileCells = 64;
  static constexpr std::size_t kFirstSlots = 1024;
  static constexpr std::uint64_t kNoKey = ~std::uint64_t{0};

  struct Slot {
    std::uint64_t key = kNoKey;
    std::size_t tile = 0;
  };

  struct Place {
    std::uint64_t key;    ///< of the tile
    std::uint32_t index;  ///< within it
  };

  Place place_of(const CellIndex& cell) const {
    const auto x = std::uint32_t(cell.x);
    const auto y = std::uint32_t(cell.y);
    const auto z = std::uint32_t(cell.z);
    if (flat_) return {std::uint64_t{y >> 3} << 32 | x >> 3, y % 8 * 8 + x % 8};
    // 21 bits of a tile's place tell voxels apart for 2^23 sides: 128 times an octree's width.
    const auto bits = [](std::uint32_t voxel) { return std::uint64_t{voxel >> 2 & 0x1FFFFF}; };
    return {bits(z) << 42 | bits(y) << 21 | bits(x), z % 4 * 16 + y % 4 * 4 + x % 4};
  }

  std::size_t slot_for(std::uint64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t index = (key * 0x9E3779B97F4A7C15U) >> shift_;
    while (slots_[index].key != key && slots_[index].key != kNoKey) index = (index + 1) & mask;
    return index;
  }

  static double raise(float& kept, float value) {
    const float before = kept;
    kept = std::max(before, value);
    return double{kept} - before;
  }

  std::size_t tile_of(std::uint64_t key) {
    const Slot& slot = slots_[slot_for(key)];
    return slot.key == key ? slot.tile : add_tile(key);
  }

  __attribute__((noinline)) std::size_t add_tile(std::uint64_t key) {
    const std::size_t tile = values_.size() / kTileCells;
    if (4 * tile >= slots_.size()) {
      std::vector<Slot> old(2 * slots_.size());
      old.swap(slots_);
      --shift_;
      for (const Slot& slot : old)
        if (slot.key != kNoKey) slots_[slot_for(slot.key)] = slot;
    }
    values_.resize(values_.size() + kTileCells);
    slots_[slot_for(key)] = {key, tile};
    return tile;
  }

  bool flat_;
  int shift_ = 64 - 10;  ///< leaves log2(slots) bits of a hash
  std::vector<Slot> slots_;
  std::vector<float> values_;
  std::vector<std::size_t> found_;
};

}  // namespace fsmi::detail
