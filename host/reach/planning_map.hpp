#pragma once

#include "fsmi/goals.hpp"
#include "map/sparse_array.hpp"
#include "map/weights.hpp"
#include "reach/lengths.hpp"
#include "reach/zones.hpp"

namespace fsmi::detail {

/// How a map is read for a robot.
struct Rules {
  GoalOptions options;
  bool for_goals = false;  ///< with all the care of docs/goals.md; or else by Reachable's plain definition
  bool known_air = false;  ///< the whole robot has to be in known free voxels
  bool crosses_specks = false;  ///< it drives over the unknown specks in free floor
  /// If there is one, an octree with too much free space is read only as far as that joins this place.
  std::optional<Pose> start = {};
  bool is_sphere = known_air;      ///< its clearance is to a voxel's nearest point, and not to the centre
  std::optional<Box> within = {};  ///< the only cells of the map that will be asked about
  Weights weights = {};            ///< what the wanted cells are worth
};

/// Throws InvalidInput unless these can be used on this map.
void validate(const GoalOptions& options, const Map& map);

/// What an explorer has found out that its map does not show, as those bits.
using Marks = SparseArray<Cell>;

/// The planner's own copy of a map: three states and the zones. Of an octree it holds only what lies near
/// free space. It follows the user's map at the cost of what has changed.
class PlanningMap {
 public:
  /// It is empty until `follow`.
  PlanningMap(const Map& map, Rules rules);
  PlanningMap(const PlanningMap&) = delete;
  PlanningMap& operator=(const PlanningMap&) = delete;

  /// Whether it can follow this map; otherwise a new one is needed.
  bool can_follow(const Map& map) const;
  /// Returns boxes around the cells that have changed.
  std::vector<Box> follow(const Map& map, const Marks& marks);

  const Map& source() const { return map_; }
  const Marks& marks() const { return marks_; }
  /// Whether the last `follow` was given a map that differs from the one before.
  bool is_new() const { return is_new_; }
  const Rules& rules() const { return rules_; }
  const Lengths& lengths() const { return lengths_; }
  const Lattice& lattice() const { return lattice_; }
  const std::optional<Zone>& region() const { return zones_.region(); }
  const SparseArray<Cell>& cells() const { return cells_; }
  /// In cells: how far from a cell the map decides whether the robot can be there.
  int halo() const { return halo_; }

  /// Whether no wall lies between a place and a cell's middle. The place's own cell is none.
  bool is_in_view(const Vector3& from, const CellIndex& to) const;

 private:
  Box extent() const;
  void cover_free_space(const Box& changed);
  void read_states(const Box& box, Cell* cells) const;
  void read_chunk(const CellIndex& corner, Cell* cells) const;

  Map map_;
  bool is_new_ = false;
  Rules rules_;
  Lengths lengths_;
  Lattice lattice_;
  int halo_;
  Zones zones_;
  std::vector<CellIndex> clipped_walls_;
  Marks marks_;
  ChunkSet covered_;  ///< the chunks that have been read
  SparseArray<Cell> cells_;
};

}  // namespace fsmi::detail
