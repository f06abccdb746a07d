#include "map/prepared_map.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "map/boxes.hpp"
#include "map/voxel_tree.hpp"
#include "model/cancel.hpp"

namespace fsmi::detail {
namespace {

/// Holds each of a row's lengths to one more than that of its neighbour at `step`. Passes over twice the
/// distance each time do that in vectors, which one pass from cell to cell cannot.
class RowOfSkips {
 public:
  RowOfSkips(int width, int step) : width_(width), step_(step) {
    for (auto& row : rows_) row.assign(width + 2 * kBorder, kLongestSkip);
  }

  /// The caller writes each cell's upper bound here, and that of the cell beyond the last.
  std::uint8_t* bounds() { return &rows_[0][kBorder]; }

  const std::uint8_t* settle() {
    std::uint8_t* from = bounds();
    std::uint8_t* to = &rows_[1][kBorder];
    const int width = width_;
    const int beyond = step_ > 0 ? width : -1;
    to[beyond] = from[beyond];
    for (int distance = 1; distance <= kBorder; distance *= 2, std::swap(from, to)) {
      const std::uint8_t* ahead = from + std::ptrdiff_t{distance} * step_;
      for (int x = 0; x < width; ++x) to[x] = std::min(from[x], std::uint8_t(ahead[x] + distance));
    }
    return from;
  }

 private:
  static constexpr int kBorder = (kLongestSkip + 1) / 2;

  int width_, step_;
  std::vector<std::uint8_t> rows_[2];
};

}  // namespace

Box PreparedMap::extent() const { return hull(weights().view().box, map_.bounds()); }

GridView PreparedMap::grid_view_without_skips() const {
  const Grid& grid = map_.grid();
  return {grid.occupancy().data(), nullptr, grid.width(), grid.height(), grid.outside()};
}

GridView PreparedMap::grid_view() {
  GridView view = grid_view_without_skips();
  if (!has_skips_) {
    skips_.resize(4 * view.size() + 3);
    compute_skips(map_.bounds());
    has_skips_ = true;
  }
  view.skips = skips_.data();
  return view;
}

TreeView PreparedMap::tree_view() const { return VoxelTree::of(map_.octree()).view(); }

void PreparedMap::read_row(const CellIndex& first, int count, float* occupancy) const {
  const Box inside = intersection({first.x, first.y, count, 1, first.z, 1}, map_.bounds());
  if (inside.empty()) return void(std::fill_n(occupancy, count, outside()));
  float* out = std::fill_n(occupancy, inside.x - first.x, outside());
  std::fill(out + inside.width, occupancy + count, outside());
  if (map_.dimensions() == 2)
    return void(std::copy_n(&map_.grid().occupancy()[offset_in(map_.bounds(), inside.x, inside.y)],
                            inside.width, out));
  const TreeView tree = tree_view();
  for (int i = 0; i < inside.width;)
    i += tree.read_along_x(inside.x + i - tree.origin[0], first.y - tree.origin[1], first.z - tree.origin[2],
                           inside.width - i, out + i);
}

const VoxelBytes* PreparedMap::voxel_bytes(double least_part_in_nodes) {
  const TreeView tree = tree_view();
  const Box bounds = map_.bounds();
  const auto voxels = double(bounds.size());
  if (palette_is_full_ || bounds.empty() || tree.block_level != 2 || voxels > VoxelBytes::kMostVoxels ||
      double(tree.node_count) * kNodeEntries < least_part_in_nodes * voxels)
    return nullptr;
  if (bytes_.box().size() != bounds.size() || !stale_bytes_.empty())
    palette_is_full_ = !bytes_.read(tree, bounds, std::exchange(stale_bytes_, {}));
  return palette_is_full_ ? nullptr : &bytes_;
}

void PreparedMap::updated(const Box& changed) noexcept {
  stale_bytes_ = hull(stale_bytes_, changed);
  if (!has_skips_) return;
  try {
    const Uncancellable since_the_map_has_changed;
    compute_skips(intersection(grown(changed, kLongestSkip), map_.bounds()));
  } catch (...) {  // out of memory, so they are worked out anew when they are next needed
    has_skips_ = false;
  }
}

// A beam's next cell is one of two neighbours, so a skip distance is one more than the lesser of theirs.
void PreparedMap::compute_skips(const Box& region) {
  const GridView grid = grid_view_without_skips();
  const int width = region.width;
  const std::vector<float> outside_row(width, grid.outside);
  const std::vector<SkipDistance> outside_skips(width, kLongestSkip);
  std::vector<float> bordered(width + 2);
  for (const int step_y : {1, -1}) {
    for (const int step_x : {1, -1}) {
      SkipDistance* plane = skips_.data() + grid.plane_start(step_x, step_y);
      RowOfSkips lengths(width, step_x);
      for (int row = 0; row < region.height; ++row) {
        const int y = step_y > 0 ? region.y + region.height - 1 - row : region.y + row;
        if (row % 16 == 0) check_cancelled();
        float* cells = &bordered[1];
        std::copy_n(grid.occupancy + grid.index(region.x, y), width, cells);
        const int beyond = step_x > 0 ? width : -1;
        cells[beyond] = grid.at(region.x + beyond, y);
        const bool has_next = grid.inside(0, y + step_y);
        const std::ptrdiff_t next_row = grid.index(region.x, y + step_y);
        const float* next_cells = has_next ? grid.occupancy + next_row : outside_row.data();
        const SkipDistance* next_skips = has_next ? plane + next_row : outside_skips.data();
        SkipDistance* out = plane + grid.index(region.x, y);

        std::uint8_t* most = lengths.bounds();
        for (int x = 0; x < width; ++x) {
          const int is_uniform = int{cells[x] == next_cells[x]} & int{cells[x] == cells[x + step_x]};
          most[x] = 1 + (lesser(std::abs(next_skips[x]), kLongestSkip - 1) & -is_uniform);
        }
        most[beyond] = grid.inside(region.x + beyond, y) ? std::abs(out[beyond]) : kLongestSkip;
        const std::uint8_t* length = lengths.settle();
        for (int x = 0; x < width; ++x) out[x] = SkipDistance(cells[x] == 0 ? length[x] : -length[x]);
      }
    }
  }
}

}  // namespace fsmi::detail
