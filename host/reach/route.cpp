#include "reach/route.hpp"

#include "reach/distance_field.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

/// Appends the cells after the first along a line on which the robot can move.
void append_cells(const Vector3& from, const Vector3& to, std::vector<CellIndex>& cells) {
  first_closed(from, to, Corner::any, [&](const CellIndex& cell) {
    if (!are_equal(cell, cell_of(from))) cells.push_back(cell);
    return true;
  });
}

/// A line through the configuration space, as places. The robot can move from each to the next.
class Polyline {
 public:
  Polyline(const ConfigurationSpace& space, const Vector3& start, const std::vector<CellIndex>& cells,
           const Vector3& end)
      : space_(space), points_{start} {
    std::transform(cells.begin(), cells.end(), std::back_inserter(points_), middle_of);
    points_.push_back(end);
  }

  const std::vector<Vector3>& points() const { return points_; }

  void reverse() { std::reverse(points_.begin(), points_.end()); }

  /// Moves each point that has no room to spare to the nearest cell that has.
  void push_off_walls() {
    const int dimensions = space_.lattice().dimensions();
    const int most = int(std::clamp(std::round(space_.lattice().cells_in(space_.lengths().route_offset)), 1.0,
                                    dimensions == 2 ? 20.0 : 3.0));
    std::vector<Room> room;
    for (std::size_t i = 1; i + 1 < points_.size(); ++i) {
      const CellIndex own = cell_of(points_[i]);
      if (space_.has(kSpare, own)) continue;
      check_cancelled();
      const Box around = grown_in(dimensions, box_of(own), most);
      space_.room().read(around, room);
      double nearest = most + 0.4;
      for_each_cell(around, [&](const CellIndex& cell) {
        if ((room[offset_in(around, cell)] & kSpare) == 0 || distance_between(own, cell) >= nearest ||
            !space_.can_move(points_[i - 1], middle_of(cell)) ||
            !space_.can_move(middle_of(cell), points_[i + 1]))
          return;
        nearest = distance_between(own, cell);
        points_[i] = middle_of(cell);
      });
    }
  }

  /// Cuts the bends that the robot need not make, unless that takes it through more cells with no room to
  /// spare.
  void pull_taut() {
    std::vector<double> tight_until{0};
    for (std::size_t i = 1; i < points_.size(); ++i)
      tight_until.push_back(tight_until.back() + tight_length(points_[i - 1], points_[i]));
    std::vector<Vector3> kept{points_[0]};
    for (std::size_t from = 0; from + 1 < points_.size();) {
      check_cancelled();
      const auto can_cut = [&](std::size_t to) {
        return tight_length(points_[from], points_[to]) <= tight_until[to] - tight_until[from] + 0.5 &&
               space_.can_move(points_[from], points_[to]);
      };
      // The end if it is in sight, or else as far as doubling and halving the stride gets.
      std::size_t to = can_cut(points_.size() - 1) ? points_.size() - 1 : from + 1;
      std::size_t stride = 1;
      for (; to + stride < points_.size() && can_cut(to + stride); stride *= 2) to += stride;
      while ((stride /= 2) > 0) to += to + stride < points_.size() && can_cut(to + stride) ? stride : 0;
      kept.push_back(points_[from = to]);
    }
    points_ = std::move(kept);
  }

  /// A point in each cell again, so that the bends can move.
  void subdivide() {
    std::vector<CellIndex> cells{cell_of(points_[0])};
    for (std::size_t i = 1; i < points_.size(); ++i) append_cells(points_[i - 1], points_[i], cells);
    points_ = Polyline(space_, points_.front(), cells, points_.back()).points_;
  }

 private:
  /// About how much of a line has no room to spare. It is infinite if the line is not passable.
  double tight_length(const Vector3& from, const Vector3& to) const {
    int cells = 0;
    int tight = 0;
    const bool is_blocked = first_closed(from, to, Corner::any, [&](const CellIndex& cell) {
                              const Room room = space_.room().at(cell);
                              ++cells;
                              tight += int{(room & kSpare) == 0};
                              return (room & kPassable) != 0;
                            }).has_value();
    return is_blocked ? HUGE_VAL : distance_between(from, to) * tight / cells;
  }

  const ConfigurationSpace& space_;
  std::vector<Vector3> points_;
};

}  // namespace

Path route_through(const Lattice& lattice, const Path& poses) {
  // Without the height on a grid, and with no tilt.
  const auto upright = [&](const Pose& pose) {
    return Pose{pose.x, pose.y, lattice.dimensions() == 2 ? 0 : pose.z, 0, 0, pose.yaw};
  };
  Path route{upright(poses.front())};
  for (const Pose& to : poses) {
    const Pose from = route.back();
    const Vector3 way{to.x - from.x, to.y - from.y, upright(to).z - from.z};
    const int steps = int(std::ceil(lattice.distance(from, to) / lattice.resolution() - 1e-6));
    for (int i = 1; i <= steps; ++i) {
      const double part = double(i) / steps;
      // Straight up or down keeps the heading.
      if (std::hypot(way.x, way.y) > 1e-9) route.back().yaw = std::atan2(way.y, way.x);
      route.push_back(
          {from.x + part * way.x, from.y + part * way.y, from.z + part * way.z, 0, 0, route.back().yaw});
    }
  }
  route.back() = upright(poses.back());
  return route;
}

Path route_along(const ConfigurationSpace& space, const Pose& robot, const Pose& start,
                 const std::vector<CellIndex>& cells, const Pose& end) {
  const Lattice& lattice = space.lattice();
  Polyline line(space, lattice.place_of(start), cells, lattice.place_of(end));
  // Pulling overshoots each corner, so it is done from both ends.
  line.push_off_walls();
  line.reverse();
  line.pull_taut();
  line.subdivide();
  line.reverse();
  line.pull_taut();
  line.pull_taut();

  Path bends{robot, start};
  for (std::size_t i = 1; i + 1 < line.points().size(); ++i)
    bends.push_back(lattice.centre(cell_of(line.points()[i])));
  bends.push_back(end);
  return route_through(lattice, bends);
}

std::vector<CellIndex> cells_along(const Roadmap& roadmap, const CellIndex& first,
                                   const std::vector<int>& vertices, const CellIndex& last) {
  std::vector<CellIndex> cells{first};
  const auto go_to = [&](const CellIndex& to) {
    const CellIndex from = cells.back();
    if (roadmap.space().can_move(middle_of(from), middle_of(to)))
      return append_cells(middle_of(from), middle_of(to), cells);
    const std::vector<CellIndex> detour =
        DistanceField(roadmap.space(), from, hull(roadmap.block_around(from), roadmap.block_around(to)))
            .cells_to(to);
    cells.insert(cells.end(), detour.begin() + 1, detour.end());
  };
  for (std::size_t i = 1; i + 1 < vertices.size(); ++i) go_to(roadmap[vertices[i]].cell);
  go_to(last);
  return cells;
}

}  // namespace fsmi::detail
