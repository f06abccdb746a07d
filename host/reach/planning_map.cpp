#include "reach/planning_map.hpp"

#include <utility>

#include "map/cell_states.hpp"
#include "map/changes.hpp"
#include "map/voxel_tree.hpp"
#include "reach/clipped_walls.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kMostChunksInOctree = 1 << 16;

/// What lies beyond all that has been read. A user who has made the outside certain has nothing to learn
/// there.
Cell far_cell(const Map& map, const GoalOptions& options) {
  const bool is_closed = map.levels().state_outside() != CellState::unknown || map.levels().outside == 0.0;
  const bool is_limited = !options.region.empty() || !options.mask.empty();
  return Cell(CellState::unknown) | (is_closed ? kClosed : 0) | (is_limited ? kUnwanted : 0);
}

const Rules& checked(const Rules& rules, const Map& map) {
  validate(rules.options, map);
  return rules;
}

}  // namespace

void validate(const GoalOptions& options, const Map& map) {
  require(std::isfinite(options.radius) && options.radius >= 0, "radius must be 0 or more metres, not ",
          options.radius);
  require(options.count >= 1, "count must be at least 1");
  require(options.done_below > 0 && options.done_below <= 1, "done_below must be above 0 and at most 1, not ",
          options.done_below);
  require(std::isfinite(options.avoid_radius) && options.avoid_radius >= 0,
          "avoid_radius must be 0 or more metres, not ", options.avoid_radius);
  for (const Pose& pose : options.avoid) require(is_finite(pose), "a goal to avoid is NaN or infinite");
  validate_zones(options, map);
}

PlanningMap::PlanningMap(const Map& map, Rules rules)
    : map_(map),
      rules_(std::move(rules)),
      lengths_(checked(rules_, map).options.radius, map.resolution()),
      lattice_(map),
      halo_(int(lattice_.cells_in(rules_.options.radius + lengths_.spare_room +
                                  (rules_.crosses_specks ? 2 * lengths_.speck : 0)) +
                0.9) +
            1),
      zones_(map, rules_.options),
      marks_(map.dimensions(), 0),
      cells_(map.dimensions(), far_cell(map, rules_.options)) {}

bool PlanningMap::can_follow(const Map& map) const {
  return lattice_.matches(Lattice(map)) && far_cell(map, rules_.options) == cells_.fill() &&
         (rules_.options.mask.empty() || are_comparable(map_, map));
}

/// The map with a border, in which its edge can be closed. A region may reach further beyond it.
Box PlanningMap::extent() const {
  const Box bounds = lattice_.from_map(map_.bounds());
  Box extent = grown_in(lattice_.dimensions(), bounds, 1);
  // An explorer's goal may lie beyond the map, but not in a keepout zone there.
  if (const Keepout& keepout = rules_.options.keepout;
      rules_.crosses_specks && keepout.zones.size() + keepout.masks.size() > 0)
    extent = grown_in(2, extent, int(std::min(lattice_.cells_in(2 * lengths_.blind_zone), 1e3)));
  // Hardly a beam gets further into the unknown.
  const double margin =
      std::min(lattice_.cells_in((lattice_.dimensions() == 2 ? 4 : 1) * lengths_.beam_depth), 1e3);
  const auto near = [&](double place, int low, int size) {
    return std::clamp(place, low - margin, low + size + margin);
  };
  for (const Vector3& corner : region() && !bounds.empty() ? region()->corners() : std::vector<Vector3>())
    extent =
        hull(extent,
             box_of(cell_of({near(corner.x, bounds.x, bounds.width), near(corner.y, bounds.y, bounds.height),
                             near(corner.z, bounds.z, bounds.depth)})));
  if (rules_.within) extent = intersection(extent, grown(lattice_.from_map(*rules_.within), halo_));
  return lattice_.dimensions() == 2 ? extent : intersection(extent, kOctomapKeys);
}

std::vector<Box> PlanningMap::follow(const Map& map, const Marks& marks) {
  const Chunks& chunks = cells_.chunks();
  const bool is_comparable =
      !covered_.empty() && are_comparable(map_, map) &&
      (are_equal(map_.bounds(), map.bounds()) || cells_.fill() == Cell(CellState::unknown));
  Box changed = is_comparable && !are_copies(map_, map) ? lattice_.from_map(changed_cells(map_, map)) : Box();
  is_new_ = !is_comparable || !changed.empty();
  map_ = map;
  lattice_ = Lattice(map);
  if (!is_comparable) {
    zones_ = Zones(map, rules_.options);
    changed = hull(extent(), cells_.bounds());
  }

  const std::size_t covered_before = covered_.size();
  const ChunkSet old =
      lattice_.dimensions() == 3 && is_comparable && !changed.empty() ? covered_ : ChunkSet();
  if (lattice_.dimensions() == 3) {
    cover_free_space(changed);
  } else if (!changed.empty()) {
    chunks.add(intersection(changed, extent()), covered_);
    if (rules_.for_goals) clipped_walls_ = clipped_walls(map.grid(), lengths_);
    changed =
        grown_in(2, changed, int(lattice_.cells_in(2 * lengths_.clipped_gap + lengths_.clipped_piece)) + 2);
  }
  ChunkSet stale;
  for (const CellIndex& corner : covered_)
    if (!intersection(changed, chunks.box_at(corner)).empty() ||
        (covered_.size() > covered_before && old.count(corner) == 0))
      stale.insert(stale.end(), corner);
  for (const Marks* some : {&marks, &std::as_const(marks_)})
    for (const auto& chunk : some->stored())
      if (marks.chunk_at(chunk.first) != marks_.chunk_at(chunk.first)) stale.insert(chunk.first);
  marks_ = marks;

  std::vector<Box> changes;
  SparseArray<Cell>::Chunk cells;
  for (const CellIndex& corner : stale) {
    check_cancelled();
    covered_.insert(corner);
    read_chunk(corner, cells.data());
    if (const Box box = cells_.write(corner, chunks.box_at(corner), cells.data()); !box.empty())
      changes.push_back(box);
  }
  return changes;
}

void PlanningMap::cover_free_space(const Box& changed) {
  const Chunks& chunks = cells_.chunks();
  const VoxelTree& tree = VoxelTree::states_of(map_.octree());
  const Box limit = extent();
  // Where the far unknown is worth nothing, all that a beam may gain from has to be read.
  const bool is_bounded = rules_.for_goals && cells_.fill() != Cell(CellState::unknown);
  const int margin =
      std::max(halo_, is_bounded ? int(std::min(lattice_.cells_in(lengths_.beam_depth), 64.0)) : 0);
  // For each chunk that holds a corner of a free leaf in `box`: a box around those leaves.
  const auto free_space_in = [&](const Box& box) {
    CellMap<Box> found;
    Box* last = nullptr;
    CellIndex last_corner;
    tree.for_each_leaf(box, [&](const Leaf& leaf) {
      if (leaf.occupancy >= 0.5F && tree.state_of(leaf.occupancy) != CellState::free) return;
      const CellIndex corner = chunks.corner_of(leaf.corner);
      if (last == nullptr || !are_equal(corner, last_corner)) last = &found[last_corner = corner];
      *last = hull(*last, cube_at(leaf.corner, leaf.level));
    });
    return found;
  };
  const auto cover = [&](const Box& free) {
    const Box box = intersection(grown(free, margin), limit);
    if (box.size() > kMostChunksInOctree * Chunks::kCells) return false;
    chunks.add(box, covered_);
    return covered_.size() <= kMostChunksInOctree;
  };
  const CellMap<Box> everywhere = free_space_in(intersection(changed, limit));
  bool fits =
      std::all_of(everywhere.begin(), everywhere.end(), [&](const auto& each) { return cover(each.second); });
  if (!fits && rules_.start) {
    covered_.clear();
    std::vector<Box> pending;
    std::transform(everywhere.begin(), everywhere.end(), std::back_inserter(pending),
                   [](auto& each) { return each.second; });
    std::vector<Box> joined{lattice_.around(lattice_.cell_at(*rules_.start), lengths_.start_reach)};
    for (fits = true; fits && !joined.empty();) {
      check_cancelled();
      const Box near = grown(joined.back(), 1);
      joined.pop_back();
      const auto touching = std::partition(pending.begin(), pending.end(),
                                           [&](const Box& box) { return intersection(box, near).empty(); });
      fits = std::all_of(touching, pending.end(), cover);
      joined.insert(joined.end(), touching, pending.end());
      pending.erase(touching, pending.end());
    }
  }
  require(fits, "the free space and the robot's radius around it are over the limit of ",
          kMostChunksInOctree * Chunks::kCells, " voxels");
}

void PlanningMap::read_states(const Box& box, Cell* cells) const {
  const Box inside = intersection(box, lattice_.from_map(map_.bounds()));
  const auto fill = [&](const Box& part, Cell cell) {
    for_each_row(
        part, [&](const CellIndex& first) { std::fill_n(cells + offset_in(box, first), part.width, cell); });
  };
  std::fill_n(cells, box.size(), Cell(map_.levels().state_outside()) | (cells_.fill() & kClosed));
  if (lattice_.dimensions() == 2) {
    for_each_row(inside, [&](const CellIndex& first) {
      detail::read_states(map_, lattice_.to_map(first), 1, inside.width,
                          reinterpret_cast<CellState*>(cells + offset_in(box, first)));
    });
    for (std::size_t i = 0; i < clipped_walls_.size() && inside.size() < box.size(); ++i)
      fill(intersection(box, box_of(lattice_.from_map(clipped_walls_[i]))), Cell(CellState::occupied));
    return;
  }
  fill(inside, Cell(CellState::unknown));
  // To OctoMap a voxel is free after one miss.
  const bool as_octomap = rules_.for_goals && !map_.levels().thresholds;
  const VoxelTree& tree = VoxelTree::states_of(map_.octree());
  tree.for_each_leaf(inside, [&](const Leaf& leaf) {
    CellState state = tree.state_of(leaf.occupancy);
    if (state == CellState::uncertain && as_octomap)
      state = leaf.occupancy < 0.5F ? CellState::free : CellState::occupied;
    if (leaf.level > 0) return fill(intersection(inside, cube_at(leaf.corner, leaf.level)), Cell(state));
    if (are_equal(cells_.chunks().corner_of(leaf.corner), first_cell(box)))
      cells[offset_in(box, leaf.corner)] = Cell(state);
  });
}

void PlanningMap::read_chunk(const CellIndex& corner, Cell* cells) const {
  const Box box = cells_.chunks().box_at(corner);
  read_states(box, cells);
  zones_.add_to(box, cells);
  const Marks::Chunk* marks = marks_.chunk_at(corner);
  if (marks == nullptr) return;
  std::transform(marks->begin(), marks->end(), cells, cells, [](Cell mark, Cell cell) {
    const Cell marked =
        cell | (mark & (is_open(cell) ? kKeptOut | kAvoided | kClosed | kSeenOver : kKeptOut));
    return (mark & kPresumedFree) != 0 && is_open(cell) ? Cell(marked & kKeptOut) : marked;
  });
}

bool PlanningMap::is_in_view(const Vector3& from, const CellIndex& to) const {
  const CellIndex own = cell_of(from);
  return !first_closed(from, middle_of(to), Corner::any, [&](const CellIndex& cell) {
    return !is_occupied(cells_.at(cell)) || are_equal(cell, own);
  });
}

}  // namespace fsmi::detail
