#pragma once

#include "reach/configuration_space.hpp"
#include "reach/dijkstra.hpp"

namespace fsmi::detail {

/// A coarse graph of the configuration space. That is cut into blocks, and each connected piece of a block is
/// one vertex, so that no way is missed however narrow it is. Edges are in metres.
class Roadmap {
 public:
  struct Vertex {
    CellIndex cell;  ///< the piece's most central, of those with the most room
    Room room = 0;
    int cell_count = 0;  ///< 0 if its number is not in use
  };

  /// It is empty until `follow`.
  Roadmap(const Map& map, Rules rules);

  /// Whether it will do for this map; otherwise a new one is needed.
  bool can_follow(const Map& next) const;
  /// Returns boxes around the cells of the PlanningMap that have changed. Vertices elsewhere keep their
  /// numbers.
  std::vector<Box> follow(const Map& map, const Marks& marks);

  const ConfigurationSpace& space() const { return space_; }
  const PlanningMap& map() const { return space_.map(); }
  const Lattice& lattice() const { return space_.lattice(); }
  const Lengths& lengths() const { return space_.lengths(); }
  /// A block's side is 2 to the power of this.
  int block_level() const { return block_level_; }
  /// On a grid it reaches above the cells, where nothing is passable.
  Box block_around(const CellIndex& cell) const {
    const int side = 1 << block_level_;
    return cube_at({cell.x & -side, cell.y & -side, cell.z & -side}, block_level_);
  }

  int size() const { return int(vertices_.size()); }
  const Vertex& operator[](int vertex) const { return vertices_[vertex]; }
  Pose pose_of(int vertex) const { return lattice().centre(vertices_[vertex].cell); }
  const Graph& graph() const { return graph_; }
  /// Dijkstra::kNone if the cell is not passable.
  int vertex_at(const CellIndex& cell) const { return owners_.at(cell); }

  std::size_t cells_in(const std::vector<int>& vertices) const;
  /// Whether all that joins a vertex is only a few cells.
  bool is_in_pocket(int vertex) const;

 private:
  void find_vertices(const CellIndex& corner);
  void find_edges(const CellIndex& corner, std::vector<int>& owners);

  ConfigurationSpace space_;
  bool has_map_ = false;
  int block_level_ = 0;
  std::vector<Vertex> vertices_;
  Graph graph_;
  SparseArray<int> owners_;             ///< each cell's vertex
  CellMap<std::vector<int>> in_chunk_;  ///< each chunk's vertices
  std::vector<int> unused_;
};

}  // namespace fsmi::detail
