// Octrees from dense arrays.
#include "fsmi/octree.hpp"
#include "map/cell_states.hpp"
#include "map/prepared_map.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi {
namespace {

/// Merges equal voxels into leaves, so that memory follows the array's detail and not its size.
class LeafMerger {
 public:
  LeafMerger(const Box& box, const float* occupancy, std::vector<Leaf>& leaves)
      : box_(box), occupancy_(occupancy), leaves_(leaves) {}

  void merge() {
    for (int octant = 0; octant < 8; ++octant) {
      const CellIndex corner = child_of({-kSide, -kSide, -kSide}, kLevels + 1, octant);
      keep(corner, kLevels, value_of(corner, kLevels, false));
    }
  }

 private:
  static constexpr int kLevels = 15;
  static constexpr int kSide = 1 << kLevels;

  static CellIndex child_of(const CellIndex& corner, int level, int child) {
    const int side = 1 << (level - 1);
    return {corner.x + (child & 1) * side, corner.y + (child >> 1 & 1) * side,
            corner.z + (child >> 2) * side};
  }

  void keep(const CellIndex& corner, int level, float value) {
    if (!std::isnan(value)) leaves_.push_back({corner, level, value});
  }

  /// The value that a cube has throughout. NaN if it is unknown, or if its parts differ and have been kept.
  float value_of(const CellIndex& corner, int level, bool is_inside) {
    if (!is_inside && detail::intersection(box_, detail::cube_at(corner, level)).empty()) return NAN;
    if (level == 0) return occupancy_[detail::offset_in(box_, corner)];
    if (level == 5) detail::check_cancelled();
    is_inside = is_inside || detail::contains(box_, detail::cube_at(corner, level));
    float values[8];
    for (int child = 0; child < 8; ++child) {
      const CellIndex own = child_of(corner, level, child);
      values[child] = is_inside && level == 1 ? occupancy_[detail::offset_in(box_, own)]
                                              : value_of(own, level - 1, is_inside);
    }
    if (std::count(values, values + 8, values[0]) == 8) return values[0];
    for (int child = 0; child < 8; ++child) keep(child_of(corner, level, child), level - 1, values[child]);
    return NAN;
  }

  Box box_;
  const float* occupancy_;
  std::vector<Leaf>& leaves_;
};

}  // namespace

void detail::merge_into_leaves(const Box& box, const float* occupancy, std::vector<Leaf>& leaves) {
  LeafMerger(box, occupancy, leaves).merge();
}

Octree Octree::from_array(const ArrayInfo& info, const std::vector<float>& occupancy, const Levels& levels) {
  using detail::require;
  detail::validate(levels, info.resolution);
  require(info.width > 0 && info.height > 0 && info.depth > 0 &&
              double(info.width) * info.height * info.depth == double(occupancy.size()),
          "expected ", info.width, " x ", info.height, " x ", info.depth, " voxels, but got ",
          occupancy.size());
  const auto first_voxel = [&](double metres, int size) {
    const double voxel = std::round(metres / info.resolution);
    require(voxel >= -32768 && voxel + size <= 32768, "an array that starts at ", metres, " m and has ", size,
            " voxels is not within the limit of 32768 voxels from the origin");
    require(std::abs(metres / info.resolution - voxel) < 0.01,
            "an octree's voxels lie at multiples of the resolution, so its origin cannot have ", metres,
            "; the nearest is ", voxel * info.resolution);
    return int(voxel);
  };
  const Box box{first_voxel(info.origin.x, info.width),
                first_voxel(info.origin.y, info.height),
                info.width,
                info.height,
                first_voxel(info.origin.z, info.depth),
                info.depth};
  // Two unknown voxels, which any leaf there overwrites, make the bounds those of the array.
  std::vector<Leaf> leaves{{detail::first_cell(box), 0, NAN}, {detail::last_cell(box), 0, NAN}};
  detail::merge_into_leaves(box, occupancy.data(), leaves);
  return {info.resolution, leaves, levels};
}

Octree Octree::from_array(const ArrayInfo& info, const std::vector<std::int8_t>& values,
                          const Levels& levels) {
  return from_array(info, detail::from_percent(values, levels, NAN), levels);
}

std::vector<float> Octree::to_array(const Box& voxels) const {
  detail::require(double(voxels.width) * voxels.height * voxels.depth <= double(kMaxGridCells), "a box of ",
                  voxels.width, " x ", voxels.height, " x ", voxels.depth, " voxels is over the limit of ",
                  kMaxGridCells);
  const Map map = *this;
  const Box inside = detail::intersection(voxels, bounds());
  std::vector<float> occupancy(voxels.size(), NAN);
  if (inside.empty()) return occupancy;
  const detail::PreparedMap prepared(map);
  std::vector<CellState> states(inside.width);
  detail::for_each_row(inside, [&](const CellIndex& first) {
    detail::check_cancelled();
    float* row = &occupancy[detail::offset_in(voxels, first)];
    prepared.read_row(first, inside.width, row);
    detail::read_states(map, first, 1, inside.width, states.data());
    for (int x = 0; x < inside.width; ++x) row[x] = states[x] == CellState::unknown ? NAN : row[x];
  });
  return occupancy;
}

Box Octree::set(const Box& voxels, const std::vector<float>& occupancy) {
  detail::require(voxels.width >= 0 && voxels.height >= 0 && voxels.depth >= 0 &&
                      double(voxels.width) * voxels.height * voxels.depth == double(occupancy.size()),
                  "expected ", voxels.width, " x ", voxels.height, " x ", voxels.depth, " voxels, but got ",
                  occupancy.size());
  if (voxels.empty()) return {};
  detail::require(detail::contains(detail::kOctomapKeys, voxels),
                  "the block is not within the limit of 32768 voxels from the origin");
  // The leaves of the block leave out what is unknown, so all of it is made that first.
  std::vector<Leaf> leaves;
  detail::merge_into_leaves(voxels, std::vector<float>(occupancy.size()).data(), leaves);
  for (Leaf& leaf : leaves) leaf.occupancy = NAN;
  detail::merge_into_leaves(voxels, occupancy.data(), leaves);
  return set(leaves);
}

Box Octree::set(const Box& voxels, const std::vector<std::int8_t>& values) {
  return set(voxels, detail::from_percent(values, levels_, NAN));
}

}  // namespace fsmi
