// Where two versions of a map differ.
#include "map/changes.hpp"

#include <array>
#include <cstring>
#include <tuple>

#include "map/cell_states.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi {
namespace detail {
namespace {

bool have_the_same_states(const Levels& a, const Levels& b) {
  return float(a.free) == float(b.free) && float(a.occupied) == float(b.occupied) &&
         float(a.unknown) == float(b.unknown);
}

template <class T>
Box differing_part(const T* a, const T* b, int width, int y) {
  if (std::memcmp(a, b, width * sizeof(T)) == 0) return {};  // which is several times as quick
  const int first = int(std::mismatch(a, a + width, b).first - a);
  int end = width;
  while (end > first && a[end - 1] == b[end - 1]) --end;
  return {first, y, end - first, 1};
}

Box changed_in_grids(const Map& before, const Map& after) {
  const int width = after.grid().width();
  const bool values_tell =
      have_the_same_states(before.levels(), after.levels()) && values_tell_states(after.levels());
  Box changed;
  const auto add = [&](const Box& part) { changed = hull(part, changed); };
  for (int y = 0; y < after.grid().height(); ++y) {
    check_cancelled();
    const std::size_t row = std::size_t(y) * width;
    add(differing_part(&before.grid().occupancy()[row], &after.grid().occupancy()[row], width, y));
    if (values_tell) continue;
    add(differing_part(states_in(before, {0, y, width, 1}).data(), states_in(after, {0, y, width, 1}).data(),
                       width, y));
  }
  return changed;
}

/// Descends two trees together, as far as either is cut up, so the cost follows their nodes and not their
/// voxels.
class TreeComparison {
 public:
  TreeComparison(const Octree& a, const Octree& b)
      : trees_{&VoxelTree::states_of(a), &VoxelTree::states_of(b)},
        views_{trees_[0]->view(), trees_[1]->view()} {}

  Box changed() && {
    // The lowest even level whose children's corners are multiples of their sides.
    constexpr int kRootLevel = 18;
    constexpr int kCorner = -(1 << (kRootLevel - 1));
    compare({kCorner, kCorner, kCorner}, kRootLevel, {kManyBlocks, kManyBlocks});
    return changed_;
  }

 private:
  using Entries = std::array<Entry, 2>;
  static constexpr Entry kManyBlocks = ~Entry{0};

  const Entry* children_of(int tree, Entry node) const {
    return views_[tree].nodes + std::size_t{node - kNodeBit} * kNodeEntries;
  }

  Entry child_of(int tree, Entry parent, int slot, const CellIndex& corner, int level) const {
    if (parent != kManyBlocks)
      return parent < kNodeBit ? parent : children_of(tree, parent)[slot] & ~kOctantBit;
    const TreeView& view = views_[tree];
    const VoxelTree& source = *trees_[tree];
    if (intersection(cube_at(corner, level), source.bounds()).empty()) return source.unknown();
    if (level > view.block_level) return kManyBlocks;
    return view.blocks[view.block_of(corner.x - view.origin[0], corner.y - view.origin[1],
                                     corner.z - view.origin[2])];
  }

  void compare(const CellIndex& corner, int level, const Entries& entries) {
    const auto [a, b] = entries;
    const bool are_uniform = a < kNodeBit && b < kNodeBit;
    if (are_uniform && a == b) return;
    if (level == 2 && a >= kNodeBit && b >= kNodeBit &&
        std::equal(children_of(0, a), children_of(0, a) + kNodeEntries, children_of(1, b)))
      return;
    if (contains(changed_, cube_at(corner, level))) return;
    if (are_uniform) {
      changed_ = hull(changed_, cube_at(corner, level));
      return;
    }
    if (level == 4) check_cancelled();
    const int side = 1 << (level - 2);
    for (int slot = 0; slot < kNodeEntries; ++slot) {
      const CellIndex at{corner.x + (slot & 3) * side, corner.y + (slot >> 2 & 3) * side,
                         corner.z + (slot >> 4) * side};
      compare(at, level - 2, {child_of(0, a, slot, at, level - 2), child_of(1, b, slot, at, level - 2)});
    }
  }

  const VoxelTree* trees_[2];
  TreeView views_[2];
  Box changed_;
};

Box changed_in_octrees(const Octree& before, const Octree& after) {
  // Voxels that only one's bounds take in are outside in the other.
  if (!have_the_same_states(before.levels(), after.levels()) ||
      (!are_equal(before.bounds(), after.bounds()) &&
       outside_level(after.levels()) != float(after.levels().unknown)))
    return hull(before.bounds(), after.bounds());
  return TreeComparison(before, after).changed();
}

bool are_of_one_kind(const Map& a, const Map& b) {
  return a.dimensions() == b.dimensions() && a.resolution() == b.resolution() &&
         outside_level(a.levels()) == outside_level(b.levels());
}

}  // namespace

bool are_copies(const Map& a, const Map& b) {
  const auto cells_of = [](const Map& map) -> const void* {
    if (map.dimensions() == 2) return &map.grid().occupancy();
    return &VoxelTree::of(map.octree());
  };
  return cells_of(a) == cells_of(b);
}

bool are_comparable(const Map& a, const Map& b) {
  const auto place = [](const GridInfo& i) {
    return std::tuple(i.width, i.height, i.origin.x, i.origin.y, i.origin.yaw);
  };
  return are_of_one_kind(a, b) && (a.dimensions() == 3 || place(a.grid().info()) == place(b.grid().info()));
}

bool is_same_octree(const Map& a, const Map& b) {
  const auto fields = [](const Levels& levels) {
    const Thresholds thresholds = levels.thresholds.value_or(Thresholds{-1, -1});
    return std::tuple(levels.free, levels.occupied, levels.unknown, levels.outside, levels.values,
                      thresholds.low, thresholds.high);
  };
  return a.dimensions() == 3 && are_equal(a.bounds(), b.bounds()) && fields(a.levels()) == fields(b.levels());
}

}  // namespace detail

Box changed_cells(const Map& before, const Map& after) {
  detail::require(detail::are_of_one_kind(before, after),
                  "the two maps differ in kind, resolution or outside level");
  detail::require(detail::are_comparable(before, after), "the two grids differ in size or origin");
  return after.dimensions() == 2 ? detail::changed_in_grids(before, after)
                                 : detail::changed_in_octrees(before.octree(), after.octree());
}

}  // namespace fsmi
