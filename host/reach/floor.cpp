#include "reach/floor.hpp"

#include <cmath>

#include "map/boxes.hpp"
#include "map/cell_states.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace {

constexpr double kRoomToSpare = 0.075;  // metres: noise moves a mapped wall by about this much

}  // namespace

void validate_radius(double radius) {
  require(std::isfinite(radius) && radius >= 0, "radius must be 0 or more metres, not ", radius);
}

Floor::Floor(const Map& map, double radius, const Box& around, bool with_room)
    : map_(map), radius_(radius), box_(grown_in(map.dimensions(), around, 1)) {
  validate_radius(radius);
  if (box_.empty()) return;
  const int dimensions = map.dimensions();
  const int margin = int(std::min(radius_in_cells(map, radius + kRoomToSpare), double(1 << 28)));
  const Box surroundings = intersection(grown(box_, margin), grown_in(dimensions, map.bounds(), 1));
  require(dimensions == 2 || double(surroundings.size()) <= kMostCellsInOctree, "the free space spans ",
          around.width, " x ", around.height, " x ", around.depth,
          " voxels, and with the robot's radius that is over the limit of ", int(kMostCellsInOctree));
  const std::vector<CellState> states = states_in(map, surroundings);
  const auto free_cells_clear_of = [&](auto obstacle, double metres) {
    const std::vector<std::uint8_t> near =
        cells_around(states, surroundings, obstacle, radius_in_cells(map, metres));
    std::vector<std::uint8_t> clear(box_.size());
    for_each_cell(
        {around.x, around.y, 1, around.height, around.z, around.depth}, [&](const CellIndex& first) {
          const std::size_t row = offset_in(surroundings, first);
          std::transform(
              &states[row], &states[row] + around.width, &near[row], &clear[index(first)],
              [](CellState state, std::uint8_t is_near) { return int{state == CellState::free} & ~is_near; });
        });
    return clear;
  };
  standing_ = free_cells_clear_of([](CellState state) { return state == CellState::occupied; }, radius);
  if (with_room)
    roomy_ =
        free_cells_clear_of([](CellState state) { return state != CellState::free; }, radius + kRoomToSpare);
}

CellIndex Floor::cell(int index) const { return cell_in(box_, index); }

}  // namespace fsmi::detail
