#pragma once

#include <algorithm>
#include <array>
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
    return slot.key == place.key ? tiles_[slot.tile][place.index] : 0;
  }

  /// Raises a cell to at least `value`, and returns by how much.
  double raise(const CellIndex& cell, float value) {
    const Place place = place_of(cell);
    float& kept = tile(place.key)[place.index];
    const float before = kept;
    kept = std::max(before, value);
    return double{kept} - before;
  }

  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot{});
    tiles_.clear();
  }

 private:
  using Tile = std::array<float, 64>;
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

  Tile& tile(std::uint64_t key) {
    const Slot& slot = slots_[slot_for(key)];
    return slot.key == key ? tiles_[slot.tile] : add_tile(key);
  }

  __attribute__((noinline)) Tile& add_tile(std::uint64_t key) {
    if (4 * tiles_.size() >= slots_.size()) {
      std::vector<Slot> old(2 * slots_.size());
      old.swap(slots_);
      --shift_;
      for (const Slot& slot : old)
        if (slot.key != kNoKey) slots_[slot_for(slot.key)] = slot;
    }
    tiles_.emplace_back();
    slots_[slot_for(key)] = {key, tiles_.size() - 1};
    return tiles_.back();
  }

  bool flat_;
  int shift_ = 64 - 10;  ///< leaves log2(slots) bits of a hash
  std::vector<Slot> slots_;
  std::vector<Tile> tiles_;
};

}  // namespace fsmi::detail
