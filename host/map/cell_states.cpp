#include "map/cell_states.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"
#include "map/voxel_tree.hpp"

namespace fsmi::detail {
namespace {

/// As Levels::state_of, but with the unknown, and in a form that vectorises.
void tell_states(const Levels& levels, const float* __restrict values, int count,
                 CellState* __restrict states) {
  const auto free = float(levels.free);
  const auto occupied = float(levels.occupied);
  const auto unknown = float(levels.unknown);
  const auto code = [](CellState state) { return int(state); };
  const int if_free = code(levels.state_of(free));
  const int if_occupied = code(levels.state_of(occupied));
  for (int i = 0; i < count; ++i) {
    int state = values[i] > kOccupiedAbove ? code(CellState::occupied) : code(CellState::uncertain);
    state = values[i] < kFreeBelow ? code(CellState::free) : state;
    state = values[i] == free ? if_free : state;
    state = values[i] == occupied ? if_occupied : state;
    states[i] = CellState(values[i] == unknown ? code(CellState::unknown) : state);
  }
}

// These read cells that are all within the bounds.
void read_inside(const Grid& grid, const CellIndex& first, int stride, int count, CellState* states) {
  // The value alone tells, unless the unknown level could pass for another state.
  if (stride == 1 && values_tell_states(grid.levels()))
    return tell_states(grid.levels(), &grid.occupancy()[offset_in(grid.bounds(), first.x, first.y)], count,
                       states);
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
