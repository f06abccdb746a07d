#include "explore/policy/trail.hpp"

#include <utility>

#include "reach/lines.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {
namespace {

std::size_t nearest_on(const Path& path, const Lattice& lattice, const Pose& pose) {
  // Of equals the latest.
  const auto nearest = std::min_element(path.rbegin(), path.rend(), [&](const Pose& a, const Pose& b) {
    return lattice.distance(a, pose) < lattice.distance(b, pose);
  });
  return path.rend() - nearest - 1;
}

/// Looks at a grid from the poses of a trail.
class Looks {
 public:
  Looks(const Grid& grid, const Planner& planner, Marks& marks)
      : grid_(grid), lattice_(grid), planner_(planner), marks_(marks) {}

  void free_under(const Pose& pose) {
    const Vector3 place = lattice_.place_of(pose);
    const double radius = planner_.options().radius;
    for_each_cell(
        intersection(lattice_.around(cell_of(place), radius), grown_in(2, box_of(cell_of(place)), 256)),
        [&](const CellIndex& cell) {
          if (distance_between(place, middle_of(cell)) <= std::max(0.71, lattice_.cells_in(radius)))
            add(kSeenOver | kPresumedFree, cell);
        });
  }

  /// A camera that has seen the floor or a wall has seen that nothing stands before it.
  void free_blind_zone(const Pose& pose, std::vector<CellIndex>& freed) {
    for_each_ray(pose, std::min(2 * planner_.lengths().start_reach, planner_.sensor().range / 2),
                 [&](const Vector3& from, const Vector3& to) {
                   std::vector<CellIndex> unseen;
                   const auto seen = first_closed(from, to, Corner::all, [&](const CellIndex& cell) {
                     if (state_at(cell) == CellState::unknown) unseen.push_back(cell);
                     return state_at(cell) == CellState::unknown ||
                            (unseen.empty() && state_at(cell) != CellState::occupied);
                   });
                   for (std::size_t i = 0; seen && i < unseen.size(); ++i) {
                     if ((marks_.at(unseen[i]) & kPresumedFree) == 0) freed.push_back(unseen[i]);
                     add(kSeenOver | kPresumedFree, unseen[i]);
                   }
                 });
  }

  void close_edge(const Pose& pose) {
    for_each_ray(
        pose, std::min(planner_.lengths().blind_zone, planner_.sensor().range / 2),
        [&](const Vector3& from, const Vector3& to) {
          const auto end = first_closed(from, to, Corner::all, [&](const CellIndex& cell) {
            return state_at(cell) == CellState::free;
          });
          if (end && !contains(grid_.bounds(), lattice_.to_map(*end)) && !are_equal(*end, cell_of(from)))
            add(kClosed, *end);
        });
  }

 private:
  CellState state_at(const CellIndex& cell) const {
    return grid_.state(lattice_.to_map(cell).x, lattice_.to_map(cell).y);
  }

  /// Marks count only where the map is unknown, and each is a change for the planner to follow.
  void add(Cell mark, const CellIndex& cell) {
    if (is_open(Cell(state_at(cell)))) marks_.set(cell, marks_.at(cell) | mark);
  }

  /// Over the sensor's field of view, about a cell apart at their ends.
  template <class Visit>
  void for_each_ray(const Pose& pose, double metres, Visit visit) {
    const Sensor& sensor = planner_.sensor();
    const Vector3 from = lattice_.place_of(pose);
    const double length = std::min(lattice_.cells_in(metres), 256.0);
    const double fov = 2 * kPi * planner_.part_of_circle();
    const int rays = int(fov * length) + 1;
    for (int i = 0; i < rays; ++i)
      visit(from,
            ahead_of(from, pose.yaw + sensor.mount.yaw - lattice_.yaw() + fov * ((i + 0.5) / rays - 0.5),
                     length));
  }

  const Grid& grid_;
  Lattice lattice_;
  const Planner& planner_;
  Marks& marks_;
};

}  // namespace

void Trail::extend(const Lattice& lattice, const Lengths& lengths, const Pose& robot, const Path& route) {
  const auto add = [&](const Pose& pose) {
    if (poses_.empty() || lattice.distance(poses_.back(), pose) >= lengths.spare_room * 2)
      poses_.push_back(pose);
  };
  const std::size_t along = route.empty() ? 0 : nearest_on(route, lattice, robot);
  if (!route.empty() && lattice.distance(route[along], robot) <= lattice.resolution()) {
    std::for_each(route.begin(), route.begin() + std::ptrdiff_t(along), add);
  } else if (!poses_.empty() && lattice.distance(poses_.back(), robot) <= lengths.blind_zone) {
    const Path straight = route_through(lattice, {poses_.back(), robot});
    std::for_each(straight.begin(), straight.end(), add);
  }
  add(robot);
}

void Trail::mark(const Grid& grid, const Planner& planner, const Pose& robot, Marks& marks) {
  Looks looks(grid, planner, marks);
  // From further off, a blind zone is worth seeing after all.
  const Vector3 place = Lattice(grid).place_of(robot);
  const double far = Lattice(grid).cells_in(planner.lengths().blind_zone);
  const auto left = std::partition(blind_zone_.begin(), blind_zone_.end(), [&](const CellIndex& cell) {
    return distance_between(place, middle_of(cell)) < far;
  });
  std::for_each(left, blind_zone_.end(),
                [&](const CellIndex& cell) { marks.set(cell, marks.at(cell) & ~kPresumedFree); });
  blind_zone_.erase(left, blind_zone_.end());
  if (planner.part_of_circle() <= 0.5) looks.free_blind_zone(robot, blind_zone_);
  for (; marked_ < poses_.size(); ++marked_) looks.free_under(poses_[marked_]);
  // Every third pose is about as often as such a mapper scans.
  for (; looked_from_ < before_last_map_ && map_is_fitted_; looked_from_ += 3)
    looks.close_edge(poses_[looked_from_]);
}

void Trail::note_new_map(const Box& bounds) {
  before_last_map_ = std::exchange(before_this_map_, poses_.size());
  map_is_fitted_ = map_is_fitted_ || (bounds_ && !are_equal(*bounds_, bounds));
  bounds_ = bounds;
}

Path Trail::way_back(const Lattice& lattice, const Pose& robot,
                     const std::function<bool(const Pose&)>& is_there) const {
  Path way;
  for (std::size_t i = nearest_on(poses_, lattice, robot) + 1; i-- > 0;) {
    way.push_back(poses_[i]);
    if (is_there(poses_[i])) break;
  }
  return way;
}

}  // namespace fsmi::detail
