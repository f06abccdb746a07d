// A value for every cell of a plane or a volume, in memory that follows what has been written.
#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <set>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "map/boxes.hpp"
#include "map/common.hpp"

namespace fsmi::detail {

/// Lets cells be the keys of ordered and of hashed containers.
struct CellOrder {
  bool operator()(const CellIndex& a, const CellIndex& b) const {
    return std::tie(a.z, a.y, a.x) < std::tie(b.z, b.y, b.x);
  }
};
struct CellHash {
  std::size_t operator()(const CellIndex& cell) const noexcept {
    return unsigned(cell.x) * 73856093U + unsigned(cell.y) * 19349663U + unsigned(cell.z) * 83492791U;
  }
  bool operator()(const CellIndex& a, const CellIndex& b) const { return are_equal(a, b); }
};
template <class T>
using CellMap = std::unordered_map<CellIndex, T, CellHash, CellHash>;

/// Chunks, by their lowest corners.
using ChunkSet = std::set<CellIndex, CellOrder>;

/// Cuts space into chunks of 64 x 64 cells, or 16 x 16 x 16 voxels.
class Chunks {
 public:
  static constexpr int kCells = 4096;

  explicit Chunks(int dimensions) : dimensions_(dimensions), level_(dimensions == 2 ? 6 : 4) {}

  int dimensions() const { return dimensions_; }
  int level() const { return level_; }
  int side() const { return 1 << level_; }

  CellIndex corner_of(const CellIndex& cell) const {
    return {cell.x & -side(), cell.y & -side(), dimensions_ == 2 ? cell.z : cell.z & -side()};
  }
  Box box_at(const CellIndex& corner) const {
    return {corner.x, corner.y, side(), side(), corner.z, dimensions_ == 2 ? 1 : side()};
  }
  /// Of a cell within its chunk.
  int offset_of(const CellIndex& cell) const {
    const int mask = side() - 1;
    return ((((cell.z & mask) << level_ | (cell.y & mask)) << level_) | (cell.x & mask)) & (kCells - 1);
  }

  /// Calls visit(corner) for the chunks that overlap a box.
  template <class Visit>
  void for_each_in(const Box& box, Visit visit) const {
    if (box.empty()) return;
    for_each_tile(hull(box, box_of(corner_of(first_cell(box)))), side(),
                  [&](const Box& tile) { visit(first_cell(tile)); });
  }
  void add(const Box& box, ChunkSet& chunks) const {
    for_each_in(box, [&](const CellIndex& corner) { chunks.insert(corner); });
  }

  /// Calls visit(box, corners) for groups of neighbouring chunks, with the box around each group and `halo`
  /// cells more, as far as `extent` goes. Groups are large enough that their halos do not cost much, and
  /// otherwise small enough for the cache.
  template <class Visit>
  void for_each_group(std::vector<CellIndex> corners, int halo, const Box& extent, const Visit& visit) const {
    constexpr double kCachedCells = 1 << 19;
    if (corners.empty()) return;
    const auto box_around = [&](const std::vector<CellIndex>& some) {
      Box box;
      for (const CellIndex& corner : some) box = hull(box, box_at(corner));
      return hull(box, intersection(grown_in(dimensions_, box, halo), extent));
    };
    const Box whole = box_around(corners);
    const int longest = std::max({whole.width, whole.height, whole.depth});
    const auto axis = longest == whole.height  ? &CellIndex::y
                      : longest == whole.width ? &CellIndex::x
                                               : &CellIndex::z;
    std::array<std::vector<CellIndex>, 2> halves;
    for (const CellIndex& corner : corners)
      halves[corner.*axis + side() / 2 > first_cell(whole).*axis + longest / 2].push_back(corner);
    const auto cells = double(whole.size());
    const auto in_halves = double(box_around(halves[0]).size() + box_around(halves[1]).size());
    if (halves[0].empty() || halves[1].empty() || in_halves >= (cells > kCachedCells ? 1.3 : 1) * cells)
      return visit(whole, corners);
    for (std::vector<CellIndex>& half : halves) for_each_group(std::move(half), halo, extent, visit);
  }

 private:
  int dimensions_, level_;
};

/// Copies are cheap: they share each chunk until one of them changes it.
template <class T>
class SparseArray {
 public:
  using Chunk = std::array<T, Chunks::kCells>;

  /// Every cell starts as `fill`.
  SparseArray(int dimensions, T fill) : chunks_(dimensions), fill_(fill) {}

  const Chunks& chunks() const { return chunks_; }
  T fill() const { return fill_; }
  /// The chunks that may hold anything but `fill`.
  const CellMap<std::shared_ptr<Chunk>>& stored() const { return stored_; }

  /// Null if it is not stored.
  const Chunk* chunk_at(const CellIndex& corner) const {
    const auto found = stored_.find(corner);
    return found == stored_.end() ? nullptr : found->second.get();
  }

  T at(const CellIndex& cell) const {
    const Chunk* chunk = chunk_at(chunks_.corner_of(cell));
    return chunk == nullptr ? fill_ : (*chunk)[chunks_.offset_of(cell)];
  }

  void set(const CellIndex& cell, T value) {
    if (at(cell) == value) return;
    std::shared_ptr<Chunk>& chunk = stored_[chunks_.corner_of(cell)];
    if (!chunk) (chunk = std::make_shared<Chunk>())->fill(fill_);
    unshared(chunk)[chunks_.offset_of(cell)] = value;
  }

  /// The values in a box, x running fastest.
  void read(const Box& box, std::vector<T>& values) const {
    values.assign(box.size(), fill_);
    chunks_.for_each_in(box, [&](const CellIndex& corner) {
      const Chunk* chunk = chunk_at(corner);
      if (chunk == nullptr) return;
      const Box part = intersection(box, chunks_.box_at(corner));
      for_each_row(part, [&](const CellIndex& first) {
        copy_row(&(*chunk)[chunks_.offset_of(first)], part.width, &values[offset_in(box, first)]);
      });
    });
  }

  /// Whether any cell of a box is not `fill`.
  bool any_in(const Box& box) const {
    bool any = false;
    chunks_.for_each_in(box, [&](const CellIndex& corner) {
      const Chunk* chunk = any ? nullptr : chunk_at(corner);
      if (chunk != nullptr)
        for_each_cell(intersection(box, chunks_.box_at(corner)),
                      [&](const CellIndex& cell) { any |= (*chunk)[chunks_.offset_of(cell)] != fill_; });
    });
    return any;
  }

  /// Replaces a chunk by its part of the values in `box`. Returns a box around what has changed.
  Box write(const CellIndex& corner, const Box& box, const T* values) {
    const Chunk* old = chunk_at(corner);
    const Box own = chunks_.box_at(corner);
    Chunk next;
    for_each_row(own, [&](const CellIndex& first) {
      copy_row(values + offset_in(box, first), own.width, &next[chunks_.offset_of(first)]);
    });
    const bool is_blank = std::equal(next.begin() + 1, next.end(), next.begin()) && next[0] == fill_;
    if (old == nullptr ? is_blank : *old == next) return {};
    Box changed = own;
    if (old != nullptr) {
      const auto first = std::mismatch(next.begin(), next.end(), old->begin()).first - next.begin();
      const auto last = next.rend() - std::mismatch(next.rbegin(), next.rend(), old->rbegin()).first - 1;
      int Box::*start = own.depth > 1 ? &Box::z : &Box::y;
      int Box::*size = own.depth > 1 ? &Box::depth : &Box::height;
      const int layer = Chunks::kCells / own.width;
      changed.*start += int(first / layer);
      changed.*size = int(last / layer - first / layer + 1);
    }
    if (is_blank) {
      stored_.erase(corner);
    } else {
      // Open space is one chunk over and over.
      if (!last_ || *last_ != next) last_ = std::make_shared<Chunk>(next);
      stored_[corner] = last_;
    }
    return changed;
  }

  /// Around the stored chunks.
  Box bounds() const {
    Box box;
    for (const auto& chunk : stored_) box = hull(box, chunks_.box_at(chunk.first));
    return box;
  }

 private:
  /// A whole row of voxels is so short that a call would cost more than the copy.
  static void copy_row(const T* from, int count, T* to) {
    count == 16 ? std::memcpy(to, from, 16 * sizeof(T)) : std::memcpy(to, from, count * sizeof(T));
  }

  Chunks chunks_;
  T fill_;
  CellMap<std::shared_ptr<Chunk>> stored_;
  std::shared_ptr<Chunk> last_;  ///< that was written
};

}  // namespace fsmi::detail
