#pragma once

#include <cmath>

#include "fsmi/planning.hpp"
#include "map/boxes.hpp"
#include "map/common.hpp"

namespace fsmi::detail {

/// Numbers a map's cells from the world's origin, so that they keep their numbers when the map grows. A place
/// is a position in these cells. On a grid heights play no part, and places are at the height of the middles.
class Lattice {
 public:
  explicit Lattice(const Map& map) : dimensions_(map.dimensions()), info_{0, 0, map.resolution()} {
    if (dimensions_ == 3) return;
    info_ = map.grid().info();
    const Vector3 origin = in_cells(info_, 0, 0);
    // Origins are often whole or half cells, which rounding must not tip either way.
    const auto cells = [](double place) { return int(std::floor(std::remainder(0.37 - place, 1 << 20))); };
    first_ = {cells(origin.x), cells(origin.y), 0};
  }

  int dimensions() const { return dimensions_; }
  double resolution() const { return info_.resolution; }
  double yaw() const { return info_.origin.yaw; }
  /// Whether a cell of both is the same place, to within a cell.
  bool matches(const Lattice& other) const {
    return dimensions_ == other.dimensions_ && resolution() == other.resolution() && yaw() == other.yaw();
  }

  /// It has some slack, for resolutions that have been through a float.
  double cells_in(double metres) const { return std::min(metres / resolution() * (1 + 1e-6), 1e6); }
  Box around(const CellIndex& cell, double metres) const {
    return grown_in(dimensions_, box_of(cell), int(cells_in(metres)) + 1);
  }

  /// Between these cells and the map's own.
  template <class CellOrBox>
  CellOrBox from_map(const CellOrBox& cells) const {
    return moved(cells, first_);
  }
  template <class CellOrBox>
  CellOrBox to_map(const CellOrBox& cells) const {
    return moved(cells, {-first_.x, -first_.y, 0});
  }

  Vector3 place_of(const Pose& pose) const {
    const auto cells = [&](double metres) { return within_reach(metres / resolution()); };
    if (dimensions_ == 3) return {cells(pose.x), cells(pose.y), cells(pose.z)};
    const Vector3 place = in_cells(info_, pose.x, pose.y);
    // Adding must not round a place into the next cell.
    const auto add = [](double own, int first) {
      return std::min(own + first, std::floor(own) + first + (1 - 1e-6));
    };
    return {add(place.x, first_.x), add(place.y, first_.y), 0.5};
  }
  CellIndex cell_at(const Pose& pose) const { return cell_of(place_of(pose)); }

  Pose centre(const CellIndex& cell) const {
    const CellIndex own = to_map(cell);
    const Vector3 way{(own.x + 0.5) * resolution(), (own.y + 0.5) * resolution(),
                      (own.z + 0.5) * resolution()};
    if (dimensions_ == 3) return {way.x, way.y, way.z};
    const double c = std::cos(yaw());
    const double s = std::sin(yaw());
    return planar_pose(info_.origin.x + c * way.x - s * way.y, info_.origin.y + s * way.x + c * way.y);
  }

  /// In metres.
  double distance(const Pose& a, const Pose& b) const {
    return std::hypot(b.x - a.x, b.y - a.y, dimensions_ == 2 ? 0 : b.z - a.z);
  }
  double length_of(const Path& path) const {
    double length = 0;
    for (std::size_t i = 1; i < path.size(); ++i) length += distance(path[i - 1], path[i]);
    return length;
  }

 private:
  int dimensions_;
  GridInfo info_;
  CellIndex first_;  ///< the number of the map's cell (0, 0)
};

}  // namespace fsmi::detail
