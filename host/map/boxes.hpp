// Arithmetic on boxes of cells.
#pragma once

#include <algorithm>
#include <cstdint>

#include "fsmi/geometry.hpp"
#include "model/portable.hpp"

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

/// Grown by `margin` cells on both sides of each axis.
inline Box grown(const Box& box, const CellIndex& margin) {
  if (box.empty()) return box;
  return {box.x - margin.x,          box.y - margin.y, box.width + 2 * margin.x,
          box.height + 2 * margin.y, box.z - margin.z, box.depth + 2 * margin.z};
}

inline Box grown(const Box& box, int margin) { return grown(box, {margin, margin, margin}); }

/// The same along the axes that a map of so many dimensions has.
inline Box grown_in(int dimensions, const Box& box, int margin) {
  return grown(box, {margin, margin, dimensions == 2 ? 0 : margin});
}

inline Box moved(const Box& box, const CellIndex& by) {
  return {box.x + by.x, box.y + by.y, box.width, box.height, box.z + by.z, box.depth};
}

inline CellIndex moved(const CellIndex& cell, const CellIndex& by) {
  return {cell.x + by.x, cell.y + by.y, cell.z + by.z};
}

inline Box box_of(const CellIndex& cell) { return {cell.x, cell.y, 1, 1, cell.z, 1}; }

inline Box cube_at(const CellIndex& corner, int level) {
  return {corner.x, corner.y, 1 << level, 1 << level, corner.z, 1 << level};
}

inline CellIndex first_cell(const Box& box) { return {box.x, box.y, box.z}; }

inline CellIndex last_cell(const Box& box) {
  return {box.x + box.width - 1, box.y + box.height - 1, box.z + box.depth - 1};
}

inline bool are_equal(const CellIndex& a, const CellIndex& b) {
  return a.x == b.x && a.y == b.y && a.z == b.z;
}

inline bool contains(const Box& outer, const Box& inner) {
  const Box both = intersection(outer, inner);
  return both.width == inner.width && both.height == inner.height && both.depth == inner.depth;
}

inline bool are_equal(const Box& a, const Box& b) { return contains(a, b) && contains(b, a); }

inline bool contains(const Box& box, const CellIndex& cell) { return contains(box, box_of(cell)); }

/// Where a cell of the box is in an array of the box, x running fastest.
inline std::size_t offset_in(const Box& box, int x, int y, int z = 0) {
  return (std::size_t(z - box.z) * box.height + (y - box.y)) * box.width + (x - box.x);
}

inline std::size_t offset_in(const Box& box, const CellIndex& cell) {
  return offset_in(box, cell.x, cell.y, cell.z);
}

inline CellIndex cell_in(const Box& box, std::size_t offset) {
  const std::size_t row = offset / box.width;
  return {box.x + int(offset % box.width), box.y + int(row % box.height), box.z + int(row / box.height)};
}

template <class Visit>
void for_each_cell(const Box& box, Visit visit) {
  for (int z = box.z; z < box.z + box.depth; ++z)
    for (int y = box.y; y < box.y + box.height; ++y)
      for (int x = box.x; x < box.x + box.width; ++x) visit(CellIndex{x, y, z});
}

/// Calls visit(cell) for the first cell of each row along x.
template <class Visit>
void for_each_row(const Box& box, Visit visit) {
  if (!box.empty()) for_each_cell({box.x, box.y, 1, box.height, box.z, box.depth}, visit);
}

/// Calls visit(tile) for tiles of at most `side` cells along each axis that cover a box.
template <class Visit>
void for_each_tile(const Box& box, int side, Visit visit) {
  for (int z = 0; z < box.depth; z += side)
    for (int y = 0; y < box.height; y += side)
      for (int x = 0; x < box.width; x += side)
        visit(Box{box.x + x, box.y + y, std::min(side, box.width - x), std::min(side, box.height - y),
                  box.z + z, std::min(side, box.depth - z)});
}

/// Halves a box's longest side until fits(part), and calls visit(part) for each part.
template <class Fits, class Visit>
void for_each_half(const Box& box, const Fits& fits, const Visit& visit) {
  if (box.empty()) return;
  if (box.size() == 1 || fits(box)) return visit(box);
  const int longest = std::max({box.width, box.height, box.depth});
  int Box::*size = longest == box.height ? &Box::height : longest == box.width ? &Box::width : &Box::depth;
  int Box::*start = longest == box.height ? &Box::y : longest == box.width ? &Box::x : &Box::z;
  Box half = box;
  half.*size = longest / 2;
  for_each_half(half, fits, visit);
  half.*start += longest / 2;
  half.*size = longest - longest / 2;
  for_each_half(half, fits, visit);
}

}  // namespace detail
/// Every stride-th cell of a window, as a box of their numbers.
inline Box samples_of(const Box& window, int stride) {
  const auto count = [stride](int cells) { return detail::divide_up(cells, stride); };
  return {0, 0, count(window.width), count(window.height), 0, count(window.depth)};
}

/// The cells that some samples span, where the samples are every stride-th cell of a window.
inline Box cells_of(const Box& window, int stride, const Box& samples) {
  return {window.x + samples.x * stride,     window.y + samples.y * stride, (samples.width - 1) * stride + 1,
          (samples.height - 1) * stride + 1, window.z + samples.z * stride, (samples.depth - 1) * stride + 1};
}

}  // namespace fsmi
