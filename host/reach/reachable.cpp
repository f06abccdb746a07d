#include "fsmi/reachable.hpp"

#include <mutex>

#include "queries/free_cells.hpp"
#include "raycast/frame.hpp"
#include "reach/distance_field.hpp"
#include "reach/lines.hpp"
#include "reach/route.hpp"
#include "reach/start.hpp"

namespace fsmi {
namespace detail {

/// What stands behind a Reachable.
class Component {
 public:
  Component(const Map& map, const Rules& rules, const Sensor& sensor)
      : roadmap_(map, rules), given_(rules.start) {
    roadmap_.follow(map, Marks(map.dimensions(), 0));
    if (!given_) {
      take_largest();
      return;
    }
    const double reach = rules.for_goals ? start_reach(roadmap_.map(), sensor) : kFarthestStart;
    const std::optional<CellIndex> cell = first_cell_for(roadmap_, *given_, reach);
    if (!cell) {
      require_standing_room(roadmap_.space(), *given_, reach);
      return;
    }
    start_ = are_equal(*cell, lattice().cell_at(*given_)) ? *given_ : lattice().centre(*cell);
    start_->yaw = given_->yaw;
    take(Dijkstra(roadmap_.graph()).search({roadmap_.vertex_at(*cell)}));
  }

  static const Component& of(const Reachable& reachable) { return *reachable.component_; }

  const Lattice& lattice() const { return roadmap_.lattice(); }
  const Rules& rules() const { return roadmap_.map().rules(); }
  const std::optional<Pose>& start() const { return start_; }
  std::size_t cell_count() const { return cell_count_; }

  /// The cell is the lattice's.
  bool has(Room room, const CellIndex& cell) const {
    const int vertex = roadmap_.vertex_at(cell);
    return vertex != Dijkstra::kNone && cell_count_ > 0 && is_reached_[vertex] &&
           (room == kPassable || roadmap_.space().has(room, cell));
  }

  double distance_to(const Pose& pose) const {
    const Pose& first = start_for("distances");
    const CellIndex cell = lattice().cell_at(pose);
    if (!has(kPassable, cell)) return HUGE_VAL;
    return lattice().distance(given_.value_or(first), first) +
           field(first).distance_to(cell) * lattice().resolution();
  }

  Path route_to(const Pose& pose) const {
    const Pose& first = start_for("routes");
    validate(&pose, 1);
    const CellIndex cell = lattice().cell_at(pose);
    if (!has(kPassable, cell)) return {};
    return route_along(roadmap_.space(), given_.value_or(first), first, field(first).cells_to(cell), pose);
  }

 private:
  const Pose& start_for(const char* what) const {
    if (!start_) refuse(what, " need the robot's start");
    return *start_;
  }

  /// Made on first use, since most callers only ask what is reached.
  const DistanceField& field(const Pose& first) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!field_) field_ = std::make_unique<DistanceField>(roadmap_.space(), lattice().cell_at(first));
    return *field_;
  }

  void take(const std::vector<int>& vertices) {
    cell_count_ = roadmap_.cells_in(vertices);
    is_reached_.assign(roadmap_.size(), false);
    for (const int vertex : vertices) is_reached_[vertex] = true;
  }

  void take_largest() {
    Dijkstra search(roadmap_.graph());
    std::vector<bool> is_counted(roadmap_.size());
    for (int seed = 0; seed < roadmap_.size(); ++seed) {
      if (is_counted[seed]) continue;
      for (const int vertex : search.search({seed})) is_counted[vertex] = true;
      if (roadmap_.cells_in(search.found()) > cell_count_) take(search.found());
    }
  }

  Roadmap roadmap_;
  std::optional<Pose> given_, start_;
  std::vector<bool> is_reached_;  ///< for each vertex
  std::size_t cell_count_ = 0;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<DistanceField> field_;
};

}  // namespace detail

using detail::Component;

Reachable::Reachable(const Map& map, const std::optional<Pose>& start, double radius)
    : component_(std::make_shared<Component>(map, detail::Rules{{1, radius}, false, false, false, start},
                                             Sensor())) {}

Reachable::Reachable(const Map& map, const std::optional<Pose>& start, const GoalOptions& options,
                     const Sensor& sensor) {
  detail::Rules rules{{1, options.radius}, true, map.dimensions() == 3, false, start};
  rules.options.keepout = options.keepout;
  component_ = std::make_shared<Component>(map, rules, sensor);
  if (cell_count() > 0 || !rules.known_air) return;
  rules.known_air = rules.is_sphere = false;
  component_ = std::make_shared<Component>(map, rules, sensor);
}

const std::optional<Pose>& Reachable::start() const { return component_->start(); }

double Reachable::radius() const { return component_->rules().options.radius; }

std::size_t Reachable::cell_count() const { return component_->cell_count(); }

bool Reachable::has_cell(const CellIndex& cell) const {
  const auto near = [](int index) { return int(detail::within_reach(index)); };  // so that nothing overflows
  return component_->has(detail::kPassable,
                         component_->lattice().from_map(CellIndex{near(cell.x), near(cell.y), cell.z}));
}

bool Reachable::has_pose(const Pose& pose) const {
  return component_->has(detail::kPassable, component_->lattice().cell_at(pose));
}

std::vector<Pose> Reachable::filter(std::vector<Pose> poses) const {
  detail::Room room = detail::kFits;
  const auto lacks_room = [&](const Pose& pose) {
    return !component_->has(room, component_->lattice().cell_at(pose));
  };
  if (!component_->rules().for_goals || std::all_of(poses.begin(), poses.end(), lacks_room))
    room = detail::kPassable;
  poses.erase(std::remove_if(poses.begin(), poses.end(), lacks_room), poses.end());
  return poses;
}

double Reachable::distance_to(const Pose& pose) const { return component_->distance_to(pose); }

Path Reachable::route_to(const Pose& pose) const { return component_->route_to(pose); }

std::optional<ScoredPose> best_reachable_pose(const Map& map, const Heatmap& heatmap,
                                              const Reachable& reachable) {
  const Component& component = Component::of(reachable);
  const auto best_with = [&](detail::Room room) {
    return detail::best_pose_where(map, heatmap, [&](const CellIndex& cell) {
      return component.has(room, component.lattice().from_map(cell));
    });
  };
  const std::optional<ScoredPose> best =
      component.rules().for_goals ? best_with(detail::kFits) : std::nullopt;
  return best ? best : best_with(detail::kPassable);
}

std::vector<std::optional<Pose>> blocked_at(const Map& map, const std::vector<Path>& paths, double radius,
                                            const Keepout& keepout) {
  detail::Rules rules{{1, radius}};
  rules.options.keepout = keepout;
  const Box bounds = map.bounds();
  Box around;
  for (const Path& path : paths) {
    detail::validate(path.data(), path.size());
    for (const Pose& pose : path) {
      const CellIndex cell = map.cell_at(pose);
      const auto within = [](int place, int low, int size) {
        return std::max(low, std::min(place, low + size - 1));
      };
      around = detail::hull(around, detail::box_of({within(cell.x, bounds.x, bounds.width),
                                                    within(cell.y, bounds.y, bounds.height),
                                                    within(cell.z, bounds.z, bounds.depth)}));
    }
  }
  rules.within = around;
  detail::ConfigurationSpace space(map, std::move(rules));
  space.follow(map, detail::Marks(map.dimensions(), 0));
  const detail::Lattice& lattice = space.lattice();
  std::vector<std::optional<Pose>> places(paths.size());
  for (std::size_t number = 0; number < paths.size(); ++number) {
    const Path& path = paths[number];
    for (std::size_t i = 0; i < path.size() && !places[number]; ++i) {
      detail::check_cancelled();
      const auto cell = detail::first_closed(
          lattice.place_of(path[i == 0 ? 0 : i - 1]), lattice.place_of(path[i]), detail::Corner::any,
          [&](const CellIndex& next) { return space.has(detail::kPassable, next); });
      if (cell) places[number] = map.centre(lattice.to_map(*cell));
    }
  }
  return places;
}

}  // namespace fsmi
