// A breadth-first search from the region, in which the unknown is taken to be free.
#include "explore/far_region.hpp"

#include <utility>

#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr CellIndex kFaces[] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};

CellIndex times(const CellIndex& cell, int factor) {
  return {cell.x * factor, cell.y * factor, cell.z * factor};
}

class RegionSearch {
 public:
  RegionSearch(const Roadmap& roadmap, const GainMap& map)
      : roadmap_(roadmap), map_(map), faces_(kFaces, kFaces + 2 * roadmap.lattice().dimensions()) {
    constexpr std::size_t kMostNodes = 1 << 21;
    const Box cells = grown_in(roadmap.lattice().dimensions(), roadmap.map().cells().bounds(), 1);
    for (nodes_ = cells; nodes_.size() > kMostNodes; ++level_)
      nodes_ =
          hull(box_of(node_at(first_cell(cells), level_ + 1)), box_of(node_at(last_cell(cells), level_ + 1)));
    nodes_ = grown_in(roadmap.lattice().dimensions(), nodes_, 1);
    is_seen_.resize(nodes_.size());
  }

  std::vector<float> distances(const Dijkstra& reached) {
    seed();
    std::vector<float> distances(roadmap_.size(), HUGE_VALF);
    const auto step = float(roadmap_.lattice().resolution() * (1 << level_));
    for (int steps = 0; !next_.empty(); ++steps) {
      for (const CellIndex& node : std::exchange(next_, {})) {
        check_cancelled(offset_in(nodes_, node));
        for (const CellIndex& face : faces_) {
          const CellIndex to = moved(node, face);
          if (!contains(nodes_, to) || is_seen_[offset_in(nodes_, to)]) continue;
          CellIndex cell = times(node, 1 << level_);
          for (int i = 1; i <= 1 << level_ && may_be_passable(cell = moved(cell, face)); ++i) {
            if (const int vertex = roadmap_.vertex_at(cell); reached.has_found(vertex)) {
              distances[vertex] = std::min(distances[vertex], float(steps) * step);
              break;
            }
            if (i == 1 << level_) visit(to);
          }
        }
      }
    }
    return distances;
  }

 private:
  static CellIndex node_at(const CellIndex& cell, int level) {
    return {cell.x >> level, cell.y >> level, cell.z >> level};
  }

  bool may_be_passable(const CellIndex& cell) const {
    return !map_.is_wall(cell) && roadmap_.space().has(kClear, cell);
  }

  void visit(const CellIndex& node) {
    if (!is_seen_[offset_in(nodes_, node)]) next_.push_back(node);
    is_seen_[offset_in(nodes_, node)] = true;
  }

  /// From the region's unknown where the robot would fit in, and from the rim towards any of it that lies
  /// beyond.
  void seed() {
    const PlanningMap& map = roadmap_.map();
    const int radius = int(map.lattice().cells_in(map.rules().options.radius)) + 1;
    const auto is_wanted = [&](const CellIndex& cell) {
      const Cell own = map.cells().at(cell);
      return is_open(own) && (own & kUnwanted) == 0;
    };
    const auto is_deep = [&](const CellIndex& cell) {
      return may_be_passable(cell) && std::all_of(faces_.begin(), faces_.end(), [&](const CellIndex& face) {
               return is_open(map.cells().at(moved(cell, times(face, radius))));
             });
    };
    for_each_row(nodes_, [&](const CellIndex& first) {
      check_cancelled();
      const auto seed_between = [&](int low, int end) {
        for (CellIndex node{low, first.y, first.z}; node.x < end; ++node.x)
          if (const CellIndex cell = times(node, 1 << level_);
              (map.rules().options.mask.empty() || is_wanted(cell)) && is_deep(cell) &&
              is_open(map.cells().at(cell)))
            visit(node);
      };
      if (!map.region()) return seed_between(first.x, first.x + nodes_.width);
      const CellIndex start = times(first, 1 << level_);
      map.region()->for_each_run(
          {start.x, start.y, nodes_.width << level_, 1, start.z, 1}, [&](const CellIndex& cell, int count) {
            seed_between(-(-cell.x >> level_),
                         std::min(-(-(cell.x + count) >> level_), first.x + nodes_.width));
          });
    });
    if (!map.region() || !map.rules().options.mask.empty()) return;
    const CellIndex last = last_cell(nodes_);
    for (const Vector3& corner : map.region()->corners()) {
      const CellIndex node = node_at(cell_of(corner), level_);
      const CellIndex rim{std::clamp(node.x, nodes_.x, last.x), std::clamp(node.y, nodes_.y, last.y),
                          std::clamp(node.z, nodes_.z, last.z)};
      if (!are_equal(rim, node) && may_be_passable(times(rim, 1 << level_))) visit(rim);
    }
  }

  const Roadmap& roadmap_;
  const GainMap& map_;
  std::vector<CellIndex> faces_;
  int level_ = 0;  ///< nodes are 2 to the power of this many cells apart
  Box nodes_;
  std::vector<bool> is_seen_;
  std::vector<CellIndex> next_;
};

}  // namespace

std::vector<float> distances_to_region(const Roadmap& roadmap, const Dijkstra& reached, const GainMap& map) {
  return RegionSearch(roadmap, map).distances(reached);
}

}  // namespace fsmi::detail
