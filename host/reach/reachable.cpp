#include "fsmi/reachable.hpp"

#include "map/boxes.hpp"
#include "queries/free_cells.hpp"
#include "raycast/frame.hpp"
#include "reach/distance_field.hpp"
#include "reach/lines.hpp"

namespace fsmi {

Reachable::Reachable(const Map& map, const std::optional<Pose>& start, double radius)
    : field_(detail::DistanceField::of(map, start, radius)) {}

const std::optional<Pose>& Reachable::start() const { return field_->start(); }

double Reachable::radius() const { return field_->floor().radius(); }

std::size_t Reachable::cell_count() const { return field_->cell_count(); }

bool Reachable::has_cell(const CellIndex& cell) const { return field_->reaches(cell); }

bool Reachable::has_pose(const Pose& pose) const { return has_cell(field_->floor().map().cell_at(pose)); }

std::vector<Pose> Reachable::filter(std::vector<Pose> poses) const {
  poses.erase(std::remove_if(poses.begin(), poses.end(), [&](const Pose& pose) { return !has_pose(pose); }),
              poses.end());
  return poses;
}

double Reachable::distance_to(const Pose& pose) const {
  detail::require(start().has_value(), "distances need the robot's start");
  const CellIndex cell = field_->floor().map().cell_at(pose);
  return has_cell(cell) ? field_->distance_to(field_->floor().index(cell)) : HUGE_VAL;
}

Path Reachable::route_to(const Pose& pose) const {
  detail::require(start().has_value(), "routes need the robot's start");
  detail::validate(&pose, 1);
  return field_->route_to(pose);
}

std::optional<ScoredPose> best_reachable_pose(const Map& map, const Heatmap& heatmap,
                                              const Reachable& reachable) {
  return detail::best_pose_where(map, heatmap,
                                 [&](const CellIndex& cell) { return reachable.has_cell(cell); });
}

std::vector<std::optional<Pose>> blocked_at(const Map& map, const std::vector<Path>& paths, double radius) {
  Box around;
  for (const Path& path : paths) {
    detail::validate(path.data(), path.size());
    for (const Pose& pose : path) {
      const CellIndex cell = map.cell_at(pose);
      const Box bounds = map.bounds();
      const auto within = [](int place, int low, int size) {
        return std::max(low, std::min(place, low + size - 1));
      };
      around = detail::hull(around, detail::box_of({within(cell.x, bounds.x, bounds.width),
                                                    within(cell.y, bounds.y, bounds.height),
                                                    within(cell.z, bounds.z, bounds.depth)}));
    }
  }
  const detail::Floor floor(map, radius, detail::intersection(around, map.bounds()), false);
  std::vector<std::optional<Pose>> places(paths.size());
  for (std::size_t number = 0; number < paths.size(); ++number) {
    const Path& path = paths[number];
    for (std::size_t i = 0; i < path.size() && !places[number]; ++i) {
      detail::check_cancelled();
      const auto cell = detail::first_closed(detail::place_in(map, path[i == 0 ? 0 : i - 1]),
                                             detail::place_in(map, path[i]), detail::Corner::any,
                                             [&](const CellIndex& next) { return floor.can_stand(next); });
      if (cell) places[number] = map.centre(*cell);
    }
  }
  return places;
}

}  // namespace fsmi
