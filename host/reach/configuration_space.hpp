#pragma once

#include "reach/planning_map.hpp"

namespace fsmi::detail {

/// What a cell is to the robot whose centre is there. Each of these implies those before it.
using Room = std::uint8_t;
constexpr Room kClear = 1;     ///< no known obstacle is within its radius
constexpr Room kPassable = 2;  ///< the cell is free as well, and in known air the robot fits
constexpr Room kFits = 4;      ///< its whole body is in known free cells
constexpr Room kSpare = 8;     ///< with room to spare

/// Where a round robot can be on a grid, or a sphere in an octree.
class ConfigurationSpace {
 public:
  /// It is empty until `follow`.
  ConfigurationSpace(const Map& map, Rules rules);

  struct Changes {
    std::vector<Box> cells;  ///< around those of the PlanningMap that have changed
    std::vector<Box> room;   ///< the same for the Room; each lies within one chunk
  };
  Changes follow(const Map& map, const Marks& marks);

  const PlanningMap& map() const { return map_; }
  const Lattice& lattice() const { return map_.lattice(); }
  const Lengths& lengths() const { return map_.lengths(); }
  const SparseArray<Room>& room() const { return room_; }
  bool has(Room wanted, const CellIndex& cell) const { return (room_.at(cell) & wanted) != 0; }

  /// Whether the robot can move along a straight line between two places.
  bool can_move(const Vector3& from, const Vector3& to) const;

 private:
  std::vector<Room> room_in(const Box& box) const;

  PlanningMap map_;
  SparseArray<Room> room_;
};

/// The chunks within `halo` cells of any of the boxes, for which wanted(corner) holds.
std::vector<CellIndex> chunks_near(const Chunks& chunks, const std::vector<Box>& boxes, int halo,
                                   const Box& extent, const std::function<bool(const CellIndex&)>& wanted);

}  // namespace fsmi::detail
