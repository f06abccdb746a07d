#include "explore/unknown_area.hpp"

#include <utility>

namespace fsmi::detail {
namespace {

constexpr CellIndex kSides[] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};

}  // namespace

std::vector<double> area_behind(const Roadmap& roadmap, const GainMap& map, const Dijkstra& near) {
  constexpr int kMostStepsInFree = 3;  // from a vertex to its frontier, or across a speck
  struct Node {
    CellIndex cell;
    int source;
    int steps_in_free;
  };
  const int stride = std::max(1, (1 << roadmap.block_level()) / 2);
  std::vector<Node> nodes;
  for (const int vertex : near.found())
    if (map.is_near_frontier(roadmap[vertex].cell, 1))
      nodes.push_back(
          {{roadmap[vertex].cell.x & -stride, roadmap[vertex].cell.y & -stride}, near.source_of(vertex), 0});

  SparseArray<std::uint8_t> is_seen(2, 0);
  std::vector<double> areas(roadmap.size());
  const double step = stride * roadmap.lattice().resolution();
  const double depth = roadmap.lengths().beam_depth;
  for (int steps = 0; steps * step < 2 * depth && !nodes.empty(); ++steps) {
    check_cancelled();
    const double area = step * step * std::exp(-steps * step / depth);
    for (const Node& node : std::exchange(nodes, {})) {
      for (const CellIndex& side : kSides) {
        const CellIndex next{node.cell.x / stride + side.x, node.cell.y / stride + side.y};
        if (is_seen.at(next) != 0) continue;
        CellIndex cell = node.cell;
        int moves = 0;
        while (moves < stride && !map.is_wall(cell = moved(cell, side))) ++moves;
        const bool is_known = is_free(roadmap.map().cells().at(cell));
        if (moves < stride || !roadmap.space().has(kClear, cell) ||
            (is_known && node.steps_in_free == kMostStepsInFree))
          continue;
        is_seen.set(next, 1);
        nodes.push_back({cell, node.source, is_known ? node.steps_in_free + 1 : 0});
        areas[node.source] += is_known ? 0 : area;
      }
    }
  }
  return areas;
}

}  // namespace fsmi::detail
