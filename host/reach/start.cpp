#include "reach/start.hpp"

#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

/// Calls visit(cell, distance) for the cells within so many metres of a place that have this room.
template <class Visit>
void for_each_near(const ConfigurationSpace& space, const Vector3& place, double metres, Room wanted,
                   Visit visit) {
  const Box around = space.lattice().around(cell_of(place), metres);
  const Chunks& chunks = space.room().chunks();
  for (const auto& stored : space.map().cells().stored()) {
    const Box part = intersection(around, chunks.box_at(stored.first));
    if (part.empty()) continue;
    check_cancelled();
    const SparseArray<Room>::Chunk* room = space.room().chunk_at(stored.first);
    for_each_cell(part, [&](const CellIndex& cell) {
      if (((room == nullptr ? kClear : (*room)[chunks.offset_of(cell)]) & wanted) == 0) return;
      const double distance = distance_between(place, middle_of(cell));
      if (distance <= metres / space.lattice().resolution()) visit(cell, distance);
    });
  }
}

/// How risky it is to go straight from the robot to a cell, the least first.
enum class Way { through_free, through_unknown, past_obstacles, through_wall };

Way way_to(const ConfigurationSpace& space, const Vector3& from, const CellIndex& to) {
  const SparseArray<Cell>& cells = space.map().cells();
  const bool is_kept_out = (cells.at(cell_of(from)) & kKeptOut) != 0;
  Way way = Way::through_free;
  bool has_been_clear = false;  // a robot that is too near a wall has to get away from it
  const std::optional<CellIndex> wall =
      first_closed(from, middle_of(to), Corner::any, [&](const CellIndex& cell) {
        const Cell own = cells.at(cell);
        const bool is_clear = space.has(kClear, cell);
        has_been_clear |= is_clear;
        if (are_equal(cell, cell_of(from))) return true;
        if (is_kept_out ? is_occupied(own) : is_obstacle(own)) return false;
        way = std::max(way, !is_clear && has_been_clear ? Way::past_obstacles
                            : is_open(own)              ? Way::through_unknown
                                                        : way);
        return true;
      });
  return wall ? Way::through_wall : way;
}

}  // namespace

double start_reach(const PlanningMap& map, const Sensor& sensor) {
  const bool sees_beside = map.lattice().dimensions() == 2 && is_full_circle(sensor);
  return std::max(kFarthestStart,
                  std::min(sensor.range, sees_beside ? map.lengths().start_reach : map.lengths().blind_zone));
}

std::optional<CellIndex> first_cell_for(const Roadmap& roadmap, const Pose& robot, double reach) {
  require(is_finite(robot), "the robot's pose has a coordinate that is NaN or infinite");
  const ConfigurationSpace& space = roadmap.space();
  const Rules& rules = space.map().rules();
  const Vector3 place = roadmap.lattice().place_of(robot);
  const int own = roadmap.vertex_at(cell_of(place));
  if (own != Dijkstra::kNone && !(rules.for_goals && roadmap.is_in_pocket(own))) return cell_of(place);

  // Beyond the nearest cells, one for each vertex will do. A drone knows least of what is above and below it.
  const double near = roadmap.lattice().cells_in(rules.for_goals ? roadmap.lengths().start_reach : reach);
  std::vector<std::pair<double, CellIndex>> cells;
  for_each_near(space, place, reach, kPassable, [&](const CellIndex& cell, double distance) {
    if (distance <= near || are_equal(cell, roadmap[roadmap.vertex_at(cell)].cell))
      cells.emplace_back(distance + (rules.known_air ? 3 * std::abs(cell.z + 0.5 - place.z) : 0), cell);
  });
  std::sort(cells.begin(), cells.end(), [](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : CellOrder()(a.second, b.second);
  });
  // On the ground the navigator sees to the way, unless that is long or leads through a wall.
  const auto will_do = [&](Way way, double distance) {
    return way <= (distance <= near && !rules.known_air ? Way::past_obstacles : Way::through_unknown);
  };
  std::optional<CellIndex> pocket, unseen;
  for (const auto& [distance, cell] : cells) {
    check_cancelled();
    const bool is_in_pocket = rules.for_goals && roadmap.is_in_pocket(roadmap.vertex_at(cell));
    if (is_in_pocket && pocket) continue;
    const Way way = way_to(space, place, cell);
    if (!will_do(way, distance)) continue;
    if (is_in_pocket) {
      pocket = cell;
    } else if (way == Way::through_free || !rules.known_air) {
      return cell;
    } else if (!unseen) {
      unseen = cell;
    }
  }
  if (unseen || pocket) return unseen ? unseen : pocket;
  // A robot that the map has within a wall is on one side of it or the other.
  const bool may_cross =
      !rules.known_air && !cells.empty() && cells[0].first <= roadmap.lattice().cells_in(kFarthestStart);
  return may_cross ? std::optional(cells[0].second) : std::nullopt;
}

void require_standing_room(const ConfigurationSpace& space, const Pose& robot, double reach) {
  const PlanningMap& map = space.map();
  const Vector3 place = map.lattice().place_of(robot);
  bool has_room = false;
  if (map.rules().known_air) {
    for_each_near(space, place, kFarthestStart, kClear, [&](const CellIndex& cell, double /*distance*/) {
      has_room |= is_free(map.cells().at(cell));
    });
  }
  if (has_room) return;
  const CellIndex own = map.source().cell_at(robot);
  const char* words[] = {"in a free cell", "in an occupied cell", "in unknown space", "in an uncertain cell"};
  refuse("a robot of radius ", map.rules().options.radius, " m cannot stand within ", reach, " m of (",
         robot.x, ", ", robot.y, map.lattice().dimensions() == 3 ? text(", ", robot.z) : "", "), which is ",
         !contains(map.source().bounds(), own)              ? "outside the map"
         : (map.cells().at(cell_of(place)) & kKeptOut) != 0 ? "in a keepout zone"
                                                            : words[int(map.source().state(own))],
         "; give a position in the map's frame, or a smaller radius");
}

}  // namespace fsmi::detail
