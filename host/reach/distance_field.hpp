#pragma once

#include "reach/configuration_space.hpp"

namespace fsmi::detail {

/// How far the robot has to go from one cell to each other, moving along one axis or two.
class DistanceField {
 public:
  /// The seed is passable. With a box, the robot stays in that.
  DistanceField(const ConfigurationSpace& space, const CellIndex& seed,
                const std::optional<Box>& within = {});

  /// These are for a cell that is reached. The distance is in cells.
  double distance_to(const CellIndex& cell) const;
  std::vector<CellIndex> cells_to(const CellIndex& cell) const;

 private:
  struct Node {
    std::array<std::uint32_t, Chunks::kCells> steps;  ///< in twelfths of a cell, from 1; 0 where it cannot go
    std::array<Node*, 6> neighbours{};                ///< null until they are needed
    CellIndex corner;
  };
  struct Cursor {
    Node* node;
    int offset;

    std::uint32_t& steps() const { return node->steps[offset]; }
  };

  Node* node_at(const CellIndex& corner);
  Cursor cursor_at(const CellIndex& cell) const;
  template <int kAxes, class Neighbour, class Visit>
  static void for_moves(Cursor from, const Neighbour& neighbour, const Visit& visit);
  template <int kAxes>
  void spread_from(Cursor seed);

  const SparseArray<Room>& room_;
  std::optional<Box> within_;
  CellMap<std::unique_ptr<Node>> nodes_;
  std::unique_ptr<Node> blocked_;  ///< stands for every chunk where the robot cannot be
};

}  // namespace fsmi::detail
