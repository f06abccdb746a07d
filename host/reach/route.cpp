#include "reach/route.hpp"

#include "map/boxes.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr double kMostPush = 0.15;  // metres that a route is moved off a wall

/// A line through the floor, in cells.
class Bends {
 public:
  Bends(const Floor& floor, std::vector<Vector3> points) : floor_(floor), points_(std::move(points)) {}

  const std::vector<Vector3>& points() const { return points_; }

  /// Moves each point that has no room to the nearest cell that has.
  void push_off_walls() {
    const Map& map = floor_.map();
    const int most =
        int(std::clamp(std::round(kMostPush / map.resolution()), 1.0, map.dimensions() == 2 ? 20.0 : 6.0));
    for (std::size_t i = 1; i + 1 < points_.size(); ++i) {
      const CellIndex own = cell_of(points_[i]);
      if (floor_.has_room(own)) continue;
      check_cancelled();
      int nearest = most * most + 2;
      for_each_cell(grown_in(map.dimensions(), box_of({}), most), [&](const CellIndex& by) {
        const CellIndex cell{own.x + by.x, own.y + by.y, own.z + by.z};
        const int square = by.x * by.x + by.y * by.y + by.z * by.z;
        if (square >= nearest || !floor_.has_room(cell) || !is_clear(points_[i - 1], middle_of(cell)) ||
            !is_clear(middle_of(cell), points_[i + 1]))
          return;
        nearest = square;
        points_[i] = middle_of(cell);
      });
    }
  }

  /// Drops the points whose neighbours see each other with room to spare, or at all where there is none.
  void pull_taut() {
    const auto has_room = [&](const CellIndex& cell) { return floor_.has_room(cell); };
    std::size_t kept = 1;
    for (std::size_t i = 1; i + 1 < points_.size(); ++i) {
      check_cancelled();
      const Vector3& from = points_[kept - 1];
      const Vector3& to = points_[i + 1];
      const bool is_tight = !has_room(cell_of(points_[i])) && !has_room(cell_of(from));
      if (is_tight ? !is_clear(from, to) : first_closed(from, to, Corner::all, has_room).has_value())
        points_[kept++] = points_[i];
    }
    points_[kept] = points_.back();
    points_.resize(kept + 1);
  }

 private:
  bool is_clear(const Vector3& from, const Vector3& to) const {
    return !first_closed(from, to, Corner::all,
                         [&](const CellIndex& cell) { return floor_.can_stand(cell); });
  }

  const Floor& floor_;
  std::vector<Vector3> points_;
};

/// Without the height on a grid, and with no tilt.
Pose upright(const Map& map, const Pose& pose) {
  return {pose.x, pose.y, map.dimensions() == 2 ? 0 : pose.z, 0, 0, pose.yaw};
}

/// Appends the way to `to`, in steps of at most a cell. Straight up or down keeps the heading.
void extend(const Map& map, Path& route, const Pose& to) {
  const Pose from = route.back();
  const Vector3 way{to.x - from.x, to.y - from.y, upright(map, to).z - from.z};
  const int steps = int(std::ceil(distance_in(map, from, to) / map.resolution() - 1e-6));
  for (int i = 1; i <= steps; ++i) {
    const double part = double(i) / steps;
    if (std::hypot(way.x, way.y) > 1e-9) route.back().yaw = std::atan2(way.y, way.x);
    route.push_back(
        {from.x + part * way.x, from.y + part * way.y, from.z + part * way.z, 0, 0, route.back().yaw});
  }
}

}  // namespace

Path route_along(const Floor& floor, const Pose& robot, const Pose& start,
                 const std::vector<CellIndex>& cells, const Pose& end) {
  const Map& map = floor.map();
  std::vector<Vector3> points{place_in(map, start)};
  for (std::size_t i = 1; i + 1 < cells.size(); ++i) points.push_back(middle_of(cells[i]));
  points.push_back(place_in(map, end));
  Bends bends(floor, std::move(points));
  bends.push_off_walls();
  bends.pull_taut();
  bends.pull_taut();  // the first pass bends where its view was first cut off, which may be needless

  Path route{upright(map, robot)};
  extend(map, route, start);
  for (std::size_t i = 1; i + 1 < bends.points().size(); ++i)
    extend(map, route, map.centre(cell_of(bends.points()[i])));
  extend(map, route, end);
  route.back() = upright(map, end);
  return route;
}

}  // namespace fsmi::detail
