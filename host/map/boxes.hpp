// Arithmetic on boxes of cells.
#pragma once

#include <algorithm>
#include <cstdint>

#include "fsmi/geometry.hpp"

namespace fsmi {
namespace detail {

inline Box intersection(const Box& a, const Box& b) {
  const auto overlap = [](std::int64_t low_a, int size_a, std::int64_t low_b, int size_b) {
    return int(std::max<std::int64_t>(0, std::min(low_a + size_a, low_b + size_b) - std::max(low_a, low_b)));
  };
  return {std::max(a.x, b.x),
          std::max(a.y, b.y),
          overlap(a.x, a.width, b.x, b.width),
          overlap(a.y, a.height, b.y, b.height),
          std::max(a.z, b.z),
          overlap(a.z, a.depth, b.z, b.depth)};
}

/// The smallest box around both.
inline Box hull(const Box& a, const Box& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  const int z = std::min(a.z, b.z);
  return {x,
          y,
          std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y,
          z,
          std::max(a.z + a.depth, b.z + b.depth) - z};
}

/// Grown by `margin` cells on every side.
inline Box grown(const Box& box, int margin) {
  if (box.empty()) return box;
  return {box.x - margin,          box.y - margin, box.width + 2 * margin,
          box.height + 2 * margin, box.z - margin, box.depth + 2 * margin};
}

inline bool contains(const Box& outer, const Box& inner) {
  const Box both = intersection(outer, inner);
  return both.width == inner.width && both.height == inner.height && both.depth == inner.depth;
}

inline bool contains(const Box& box, const CellIndex& cell) {
  return contains(box, Box{cell.x, cell.y, 1, 1, cell.z, 1});
}

/// Where a cell of the box is in an array of the box, x running fastest.
inline std::size_t offset_in(const Box& box, int x, int y, int z = 0) {
  return (std::size_t(z - box.z) * box.height + (y - box.y)) * box.width + (x - box.x);
}

/// Calls visit(tile) for tiles of at most side × side cells that cover a flat box.
template <class Visit>
void for_each_tile(const Box& box, int side, Visit visit) {
  for (int y = 0; y < box.height; y += side)
    for (int x = 0; x < box.width; x += side)
      visit(Box{box.x + x, box.y + y, std::min(side, box.width - x), std::min(side, box.height - y)});
}

}  // namespace detail
}  // namespace fsmi
