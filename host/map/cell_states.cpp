#include "map/cell_states.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi::detail {
namespace {

// These read cells that are all within the bounds.
void read_inside(const Grid& grid, const CellIndex& first, int stride, int count, CellState* states) {
  // Unless the unknown level could pass for another state, the value alone tells, in a loop that vectorises.
  if (stride == 1 && values_tell_states(grid.levels())) {
    const float* values = &grid.occupancy()[offset_in(grid.bounds(), first.x, first.y)];
    std::transform(values, values + count, states, [levels = grid.levels()](float value) {
      return value == float(levels.unknown) ? CellState::unknown : levels.state_of(value);
    });
    return;
  }
  for (int i = 0; i < count; ++i) states[i] = grid.state(first.x + i * stride, first.y);
}

void read_inside(const Octree& octree, const CellIndex& first, int stride, int count, CellState* states) {
  const VoxelTree& source = VoxelTree::states_of(octree);
  const TreeView tree = source.view();
  for (int i = 0; i < count;) {
    const int x = first.x - tree.origin[0] + i * stride;
    const Region region = tree.region_at(x, first.y - tree.origin[1], first.z - tree.origin[2], 0);
    const int cells = (x & -(1 << region.level)) + (region.cubes << region.level) - x;
    const CellState state = source.state_of(region.occupancy);
    for (const int end = lesser(count, i + (stride == 1 ? cells : divide_up(cells, stride))); i < end; ++i)
      states[i] = state;
  }
}

}  // namespace

void read_states(const Map& map, const CellIndex& first, int stride, int count, CellState* states) {
  const Box bounds = map.bounds();
  std::fill_n(states, count, map.levels().state_outside());
  const Box inside = intersection({first.x, first.y, (count - 1) * stride + 1, 1, first.z, 1}, bounds);
  if (inside.empty()) return;
  const int begin = divide_up(inside.x - first.x, stride);
  const int end = divide_up(inside.x + inside.width - first.x, stride);
  const CellIndex from{first.x + begin * stride, first.y, first.z};
  map.dimensions() == 2 ? read_inside(map.grid(), from, stride, end - begin, states + begin)
                        : read_inside(map.octree(), from, stride, end - begin, states + begin);
}

std::vector<CellState> states_in(const Map& map, const Box& box) {
  std::vector<CellState> states(box.size());
  for (std::size_t row = 0; row < states.size(); row += box.width) {
    check_cancelled();
    read_states(map, cell_in(box, row), 1, box.width, &states[row]);
  }
  return states;
}

}  // namespace fsmi::detail
