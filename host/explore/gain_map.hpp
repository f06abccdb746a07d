// The map on which goals are scored.
//
// The usual settings measure a scan well, and choose goals badly: noise reaches through finished walls, and a
// beam dies two cells into the unknown, so a crack is worth as much as a hall. Here there is no noise, cells
// have three states, and the unknown is so thin that a beam goes some metres into it.
#pragma once

#include "explore/kd_tree.hpp"
#include "fsmi/engine.hpp"
#include "reach/configuration_space.hpp"

namespace fsmi::detail {

/// Adds the engine's weights and region. Cells of weight 0 are like those outside the options' own region.
Rules with_weights(const Engine& engine, Rules rules);

/// Three states of a PlanningMap's cells, in which what is not worth seeing is wall, and an engine for them.
class GainMap {
 public:
  /// Unknown cells with any of the bits in `closing` are not worth seeing; with kAvoided, nor is the frontier
  /// at the goals to avoid. A block's side is 2 to the power of `block_level`. The map must outlive it.
  GainMap(const PlanningMap& map, Cell closing, int block_level, Options options);

  /// Takes in changes to the map, and returns boxes around its own.
  std::vector<Box> follow(const std::vector<Box>& changes);

  /// A scan's information at each pose.
  std::vector<double> score(std::vector<Pose> poses, const Sensor& sensor);
  /// The same in wholly unknown space of the largest weight.
  double most_for(const Sensor& sensor) const;
  /// Fills in a blank heat map of the user's map.
  void fill(Heatmap& heatmap);

  bool is_wall(const CellIndex& cell) const { return is_occupied(cells_.at(cell)); }
  /// Whether an unknown cell touches a free one within so many blocks of a cell's own.
  bool is_near_frontier(const CellIndex& cell, int blocks) const;
  /// Those unknown cells, as far as they are in view from a place within so many metres.
  std::vector<CellIndex> frontier_around(const Pose& pose, double metres) const;
  /// Whether a place is within `avoid_radius` of a goal to avoid.
  bool is_avoided(const Vector3& place) const;

 private:
  std::vector<Cell> cells_in(const Box& box) const;
  void note_frontier(const Box& chunk, const Box& box, const std::vector<std::uint8_t>& frontier);
  std::vector<float> occupancy_in(const Box& box) const;
  void update_engine(const std::vector<Box>& changes);
  void make_engine(Map map);
  void make_grid(const Box& box);
  Map blank_map(Cell everywhere) const;
  CellIndex block_of(const CellIndex& cell) const;

  const PlanningMap& map_;
  Cell closing_;
  int block_level_;
  Options options_;
  Weights weights_;
  float unknown_;  ///< the thin unknown's occupancy
  std::optional<KdTree> avoided_;
  SparseArray<Cell> cells_;
  SparseArray<std::uint8_t> frontier_blocks_;
  Box grid_box_;                  ///< the cells that the engine's grid holds
  std::optional<Engine> engine_;  ///< its world frame is the lattice's, so that the map's origin may move
};

}  // namespace fsmi::detail
