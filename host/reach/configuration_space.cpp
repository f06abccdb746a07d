#include "reach/configuration_space.hpp"

#include <numeric>

#include "map/dilation.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

/// Frees the unknown that has been seen over, or is too thin to hide anything.
void free_specks(std::vector<Cell>& cells, const Box& box, double radius) {
  for (Cell& cell : cells) cell = (cell & kSeenOver) != 0 ? cell & kKeptOut : cell;
  std::vector<std::uint8_t> deep = cells_near(
      cells, box, [](Cell cell) { return !is_open(cell); }, radius);
  for (std::uint8_t& is_deep : deep) is_deep ^= 1;
  dilate(deep, box, radius);
  std::transform(cells.begin(), cells.end(), deep.begin(), cells.begin(),
                 [](Cell cell, std::uint8_t is_deep) {
                   return (int{is_open(cell)} & ~is_deep) != 0 ? cell & kKeptOut : cell;
                 });
}

}  // namespace

std::vector<CellIndex> chunks_near(const Chunks& chunks, const std::vector<Box>& boxes, int halo,
                                   const Box& extent, const std::function<bool(const CellIndex&)>& wanted) {
  ChunkSet near;
  const auto add_around = [&](const Box& box) {
    check_cancelled();
    chunks.for_each_in(intersection(grown_in(chunks.dimensions(), box, halo), extent),
                       [&](const CellIndex& corner) {
                         if (wanted(corner)) near.insert(corner);
                       });
  };
  // Wide halos overlap so much that one around all is quicker.
  if (halo > 2 * chunks.side()) {
    add_around(std::accumulate(boxes.begin(), boxes.end(), Box(), hull));
  } else {
    std::for_each(boxes.begin(), boxes.end(), add_around);
  }
  return {near.begin(), near.end()};
}

ConfigurationSpace::ConfigurationSpace(const Map& map, Rules rules)
    : map_(map, std::move(rules)), room_(map.dimensions(), kClear) {}

ConfigurationSpace::Changes ConfigurationSpace::follow(const Map& map, const Marks& marks) {
  Changes changes{map_.follow(map, marks), {}};
  if (changes.cells.empty()) return changes;
  const Chunks& chunks = room_.chunks();
  const Box extent = grown_in(chunks.dimensions(), hull(map_.cells().bounds(), room_.bounds()),
                              std::min(map_.halo(), chunks.side()));
  const auto is_stored = [&](const CellIndex& corner) {
    return map_.cells().chunk_at(corner) != nullptr || room_.chunk_at(corner) != nullptr;
  };
  chunks.for_each_group(chunks_near(chunks, changes.cells, map_.halo(), extent, is_stored), map_.halo(),
                        extent, [&](const Box& box, const std::vector<CellIndex>& corners) {
                          const std::vector<Room> room = room_in(box);
                          for (const CellIndex& corner : corners) {
                            check_cancelled();
                            if (const Box changed = room_.write(corner, box, room.data()); !changed.empty())
                              changes.room.push_back(changed);
                          }
                        });
  return changes;
}

std::vector<Room> ConfigurationSpace::room_in(const Box& box) const {
  const Rules& rules = map_.rules();
  const double radius = lattice().cells_in(rules.options.radius);
  std::vector<Cell> cells;
  map_.cells().read(box, cells);
  if (rules.crosses_specks) free_specks(cells, box, lattice().cells_in(lengths().speck));

  // A sphere may touch a voxel's face, but not enter it.
  const DistanceTo target = rules.is_sphere ? DistanceTo::nearest_point : DistanceTo::centre;
  const double body = rules.is_sphere ? radius * (1 - 2e-6) : radius;
  std::vector<Room> room = cells_near(
      cells, box, [](Cell cell) { return is_obstacle(cell); }, body, target);
  std::transform(cells.begin(), cells.end(), room.begin(), room.begin(), [](Cell cell, std::uint8_t is_near) {
    return is_near != 0 ? 0 : is_free(cell) ? kClear | kPassable | kFits | kSpare : kClear;
  });
  const auto take_away = [&](Room lost, double cells_from_unknown) {
    if (std::none_of(room.begin(), room.end(), [](Room own) { return own > kClear; })) return;
    const std::vector<std::uint8_t> near = cells_near(
        cells, box, [](Cell cell) { return (cell & (3 | kKeptOut)) != Cell(CellState::free); },
        cells_from_unknown, target);
    std::transform(room.begin(), room.end(), near.begin(), room.begin(),
                   [lost](Room own, std::uint8_t is_near) { return own & ~(lost & -is_near); });
  };
  take_away(kFits | kSpare | (rules.known_air ? kPassable : 0), body);
  take_away(kSpare, radius + lattice().cells_in(lengths().spare_room));
  return room;
}

bool ConfigurationSpace::can_move(const Vector3& from, const Vector3& to) const {
  const auto is_open_beside = [&](const Vector3& by) {
    const auto shifted = [&](const Vector3& place) {
      return Vector3{place.x + by.x, place.y + by.y, place.z + by.z};
    };
    return !first_closed(shifted(from), shifted(to), Corner::all,
                         [&](const CellIndex& cell) { return has(kPassable, cell); });
  };
  if (!is_open_beside({})) return false;
  // Between the centres of voxels, a sphere is in known air if it is so at all those around it.
  for (int corner = 0; corner < 8 && map_.rules().known_air; ++corner) {
    const auto way = [corner](int axis) { return (corner >> axis & 1) != 0 ? 0.4999 : -0.4999; };
    if (!is_open_beside({way(0), way(1), way(2)})) return false;
  }
  return true;
}

}  // namespace fsmi::detail
