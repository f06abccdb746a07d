#pragma once

#include <vector>

#include "fsmi/map.hpp"

namespace fsmi::detail {

constexpr double kFarthestStart = 1;  ///< metres from a cell where the robot can stand

/// Where a round robot can stand on a grid, or a sphere can hover in an octree.
class Floor {
 public:
  static constexpr double kMostCellsInOctree = 1 << 27;

  /// It covers the free cells of `around`, with a border of one cell. Only routes and goals need `with_room`.
  Floor(const Map& map, double radius, const Box& around, bool with_room);

  const Map& map() const { return map_; }
  double radius() const { return radius_; }
  /// Empty if `around` is.
  const Box& box() const { return box_; }

  /// Cells are numbered within the box, x running fastest.
  bool covers(const CellIndex& cell) const {
    return unsigned(cell.x) - unsigned(box_.x) < unsigned(box_.width) &&
           unsigned(cell.y) - unsigned(box_.y) < unsigned(box_.height) &&
           unsigned(cell.z) - unsigned(box_.z) < unsigned(box_.depth);
  }
  int index(const CellIndex& cell) const {
    return ((cell.z - box_.z) * box_.height + (cell.y - box_.y)) * box_.width + cell.x - box_.x;
  }
  CellIndex cell(int index) const;
  /// From a cell's number to its neighbour's along an axis.
  int stride(int axis) const { return axis == 0 ? 1 : axis == 1 ? box_.width : box_.width * box_.height; }

  bool can_stand(int index) const { return standing_[index] != 0; }
  bool can_stand(const CellIndex& cell) const { return covers(cell) && can_stand(index(cell)); }

  /// Whether it can with some room to spare, and with no unknown cell, which might be a wall, under it.
  bool has_room(int index) const { return roomy_[index] != 0; }
  bool has_room(const CellIndex& cell) const { return covers(cell) && has_room(index(cell)); }

 private:
  Map map_;
  double radius_;
  Box box_;
  std::vector<std::uint8_t> standing_, roomy_;
};

void validate_radius(double radius);

/// A box around the free cells that a robot might reach from near `start`, or with none around the most that
/// hang together. Of a grid it takes all; of an octree, whose bounds may be vast, only some.
Box free_space(const Map& map, const std::optional<Pose>& start);

}  // namespace fsmi::detail
