#include <cstring>
#include <map>
#include <tuple>

#include "map/boxes.hpp"
#include "map/cell_states.hpp"
#include "reach/floor.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

Box around_free_cells(const Map& map) {
  const Box bounds = map.bounds();
  std::vector<CellState> row(bounds.width);
  Box box;
  for (int i = 0; i < bounds.height * bounds.depth; ++i) {
    const CellIndex start{bounds.x, bounds.y + i % bounds.height, bounds.z + i / bounds.height};
    read_states(map, start, 1, bounds.width, row.data());
    const void* found = std::memchr(row.data(), int(CellState::free), row.size());
    if (found == nullptr) continue;
    const auto first = int(static_cast<const CellState*>(found) - row.data());
    const auto end = int(row.rend() - std::find(row.rbegin(), row.rend(), CellState::free));
    box = hull(box, {start.x + first, start.y, end - first, 1, start.z, 1});
  }
  return box;
}

struct Cluster {
  Box box;
  double volume = 0;
};

/// Free leaves, gathered by the coarse blocks that their corners lie in, and merged while any two touch.
std::vector<Cluster> free_clusters(const Octree& octree) {
  constexpr int kBlockLevel = 7;
  std::map<std::tuple<int, int, int>, Cluster> blocks;
  for (const auto& [corner, level, occupancy] : octree.leaves()) {
    if (octree.levels().state_of(occupancy) != CellState::free) continue;
    const Box leaf{corner.x, corner.y, 1 << level, 1 << level, corner.z, 1 << level};
    Cluster& block = blocks[{corner.x >> kBlockLevel, corner.y >> kBlockLevel, corner.z >> kBlockLevel}];
    block = {hull(block.box, leaf), block.volume + double(leaf.size())};
  }
  std::vector<Cluster> clusters;
  for (auto [key, growing] : blocks) {
    const auto touches = [&growing = growing](const Cluster& other) {
      return !intersection(grown(growing.box, 1), other.box).empty();
    };
    for (auto other = clusters.begin();
         (other = std::find_if(clusters.begin(), clusters.end(), touches)) != clusters.end();
         clusters.erase(other))
      growing = {hull(growing.box, other->box), growing.volume + other->volume};
    clusters.push_back(growing);
  }
  return clusters;
}

}  // namespace

Box free_space(const Map& map, const std::optional<Pose>& start) {
  const Box bounds = map.bounds();
  if (bounds.empty()) return {};
  if (map.dimensions() == 2 || double(bounds.size()) <= Floor::kMostCellsInOctree / 4)
    return around_free_cells(map);
  const Box near =
      start ? grown(box_of(map.cell_at(*start)), int(std::min(kFarthestStart / map.resolution(), 1e6)) + 1)
            : bounds;
  Cluster chosen;
  for (const Cluster& cluster : free_clusters(map.octree())) {
    if (intersection(cluster.box, near).empty()) continue;
    if (start) {
      chosen.box = hull(chosen.box, cluster.box);
    } else if (cluster.volume > chosen.volume) {
      chosen = cluster;
    }
  }
  return chosen.box;
}

}  // namespace fsmi::detail
