#include "backend/heatmaps/tiles.hpp"

#include <cstring>
#include <functional>
#include <utility>

#include "map/cell_states.hpp"
#include "model/portable.hpp"

namespace fsmi::detail {

Box samples_in(const Heatmap& heatmap, const Box& cells) {
  const Box& window = *heatmap.options.window;
  const Box part = intersection(window, cells);
  if (part.empty()) return {};
  const auto index = [&](int cell, int start) {
    return int(divide_up<std::int64_t>(cell - start, heatmap.options.stride));
  };
  const CellIndex low{index(part.x, window.x), index(part.y, window.y), index(part.z, window.z)};
  return {low.x,
          low.y,
          index(part.x + part.width, window.x) - low.x,
          index(part.y + part.height, window.y) - low.y,
          low.z,
          index(part.z + part.depth, window.z) - low.z};
}

// Large enough that few beams end in another tile, and small enough for a thread's sums to stay near its
// core.
bool Tiles::fits_kernels(const Box& cells, States states) {
  const double most_cells = states == States::graded ? 1.2e6 : 3.6e6;
  constexpr double kSpareInRow = 16;
  return (double(cells.width) * cells.height + kSpareInRow * (cells.width + cells.height)) * cells.depth <=
         most_cells;
}

Tile Tiles::wanted_part(const HeatmapOptions& options, const Box& samples, const std::uint8_t* only) {
  const std::size_t start = wanted_.size();
  wanted_.resize(start + samples.size());
  std::uint8_t* wanted = &wanted_[start];
  const Box cells = cells_of(options, samples);
  Tile tile;
  for (int row = 0; row < samples.height * samples.depth; ++row) {
    const int y = row % samples.height;
    const int z = row / samples.height;
    std::uint8_t* first = wanted + std::size_t(row) * samples.width;
    std::uint8_t* end = first + samples.width;
    check_cancelled();
    if (options.free_only) {
      read_states(map_, {cells.x, cells.y + y * options.stride, cells.z + z * options.stride}, options.stride,
                  samples.width, reinterpret_cast<CellState*>(first));
      std::transform(first, end, first,
                     [](std::uint8_t state) { return CellState{state} == CellState::free; });
    } else {
      std::fill(first, end, 1);
    }
    if (only != nullptr)
      std::transform(first, end,
                     only + offset_in(samples_of(*options.window, options.stride), samples.x, samples.y + y,
                                      samples.z + z),
                     first, std::bit_and<>());
    const auto count = std::count(first, end, 1);
    if (count == 0) continue;
    const int left = int(std::find(first, end, 1) - first);
    while (end[-1] == 0) --end;
    tile.count += count;
    tile.samples =
        hull(tile.samples, {samples.x + left, samples.y + y, int(end - first) - left, 1, samples.z + z, 1});
  }
  const Box& kept = tile.samples;
  for (int z = kept.z; z < kept.z + kept.depth; ++z)
    for (int y = kept.y; y < kept.y + kept.height; ++y)
      std::memmove(wanted + offset_in(kept, kept.x, y, z), wanted + offset_in(samples, kept.x, y, z),
                   kept.width);
  tile.cells = cells_of(options, kept);
  wanted_.resize(start + kept.size());
  return tile;
}

void Tiles::point_at_wanted() {
  const std::uint8_t* next = wanted_.data();
  for (Tile& tile : tiles_) tile.wanted = std::exchange(next, next + tile.samples.size());
}

}  // namespace fsmi::detail
