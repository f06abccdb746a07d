#include "explore/gain_map.hpp"

#include <numeric>

#include "map/dilation.hpp"
#include "map/voxel_tree.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

/// Walls grow into the unknown by this part of the robot's radius. That closes the gaps in them which are far
/// too narrow for it, and which it would otherwise cross the building to look into.
constexpr double kWallGrowth = 0.65;

constexpr Cell kFree = Cell(CellState::free);
constexpr Cell kWall = Cell(CellState::occupied);
constexpr Cell kUnknown = Cell(CellState::unknown);

/// 1 for each unknown cell that shares a face with a free one.
std::vector<std::uint8_t> frontier_among(const std::vector<Cell>& cells, const Box& box) {
  std::vector<std::uint8_t> frontier = cells_near(
      cells, box, [](Cell cell) { return cell == kFree; }, 1);
  std::transform(cells.begin(), cells.end(), frontier.begin(), frontier.begin(),
                 [](Cell cell, std::uint8_t is_near) { return is_near & int{cell == kUnknown}; });
  return frontier;
}

/// Calls visit(cell, offset) for the cells of a box whose byte is 1.
template <class Visit>
void for_each_marked(const std::vector<std::uint8_t>& marks, const Box& box, Visit visit) {
  for (auto mark = marks.begin(); (mark = std::find(mark, marks.end(), 1)) != marks.end(); ++mark)
    visit(cell_in(box, mark - marks.begin()), mark - marks.begin());
}

}  // namespace

Rules with_weights(const Engine& engine, Rules rules) {
  const Weights& weights = weights_of(engine);
  const Map& map = engine.map();
  GoalOptions& options = rules.options;
  if (!weights.are_set()) return rules;
  validate(options, map);
  if (weights.has_array() || !options.region.empty()) rules.weights = weights;
  if (options.region.empty()) options.region = weights.region();
  if (!weights.has_array()) return rules;
  if (map.dimensions() == 2) {
    options.mask.resize(map.bounds().size(), 1);
    std::uint8_t* wanted = options.mask.data();
    for_each_cell(map.bounds(),
                  [&](const CellIndex& cell) { *wanted++ *= std::uint8_t{weights.at(cell) > 0}; });
  } else if (const Box& box = weights.view().box; options.region.empty() || box.empty()) {
    const double side = map.resolution();
    options.region = {{box.x * side, box.y * side, box.z * side},
                      {(box.x + box.width) * side, (box.y + box.height) * side, (box.z + box.depth) * side}};
  }
  return rules;
}

GainMap::GainMap(const PlanningMap& map, Cell closing, int block_level, Options options)
    : map_(map),
      closing_(closing),
      block_level_(block_level),
      options_(std::move(options)),
      weights_((closing & kUnwanted) != 0 ? map.rules().weights : Weights()),
      unknown_(float(-std::expm1(-std::min(map.lattice().resolution() / map.lengths().beam_depth, 0.5)))),
      cells_(map.lattice().dimensions(), (map.cells().fill() & closing) != 0 ? kWall : kUnknown),
      frontier_blocks_(map.lattice().dimensions(), 0) {
  options_.model.sigma = 0;
  // The job is over before a GPU would have its map.
  if (options_.backend == Backend::automatic) options_.backend = Backend::cpu;
  options_.progress = {};  // the caller is watching already
  if (const std::vector<Pose>& avoid = map.rules().options.avoid;
      (closing & kAvoided) != 0 && !avoid.empty()) {
    std::vector<Vector3> places(avoid.size());
    std::transform(avoid.begin(), avoid.end(), places.begin(),
                   [&](const Pose& pose) { return map.lattice().place_of(pose); });
    avoided_.emplace(std::move(places), map.lattice().dimensions());
  }
  std::vector<Box> all;
  for (const auto& chunk : map.cells().stored()) all.push_back(cells_.chunks().box_at(chunk.first));
  follow(all);
}

std::vector<Box> GainMap::follow(const std::vector<Box>& changes) {
  const Chunks& chunks = cells_.chunks();
  const int halo = int(map_.lattice().cells_in(kWallGrowth * map_.rules().options.radius)) + 1;
  const Box extent = grown_in(chunks.dimensions(), hull(map_.cells().bounds(), cells_.bounds()), 1);
  // The frontier of a chunk that is all unknown may lie on its faces.
  const auto is_within_keys = [&](const CellIndex& corner) {
    return chunks.dimensions() == 2 || contains(kOctomapKeys, corner);
  };
  std::vector<Box> changed;
  chunks.for_each_group(chunks_near(chunks, changes, halo, extent, is_within_keys), halo,
                        grown_in(chunks.dimensions(), extent, 1),
                        [&](const Box& box, const std::vector<CellIndex>& corners) {
                          const std::vector<Cell> cells = cells_in(box);
                          const std::vector<std::uint8_t> frontier = frontier_among(cells, box);
                          for (const CellIndex& corner : corners) {
                            check_cancelled();
                            note_frontier(chunks.box_at(corner), box, frontier);
                            if (const Box part = cells_.write(corner, box, cells.data()); !part.empty())
                              changed.push_back(part);
                          }
                        });
  if (!changed.empty() || !engine_) update_engine(changed);
  return changed;
}

std::vector<Cell> GainMap::cells_in(const Box& box) const {
  std::vector<Cell> cells;
  map_.cells().read(box, cells);
  const Cell closing = closing_;
  const std::vector<std::uint8_t> near_wall = cells_near(
      cells, box, [=](Cell cell) { return int{is_occupied(cell)} | int{(cell & closing & ~kUnwanted) != 0}; },
      map_.lattice().cells_in(kWallGrowth * map_.rules().options.radius));
  std::transform(cells.begin(), cells.end(), near_wall.begin(), cells.begin(),
                 [=](Cell cell, std::uint8_t is_near) {
                   return is_free(cell) ? kFree : (is_near | (cell & closing)) != 0 ? kWall : kUnknown;
                 });
  if (!avoided_) return cells;
  // Only the nearest goals are tried, so that a hidden cell does not cost the whole list.
  constexpr int kMostTries = 256;
  const double radius = map_.rules().options.avoid_radius / map_.lattice().resolution();
  for_each_marked(frontier_among(cells, box), box, [&](const CellIndex& cell, std::size_t offset) {
    check_cancelled();
    int tries = 0;
    avoided_->any_within(middle_of(cell), radius, [&](const Vector3& place) {
      if (map_.is_in_view(place, cell)) cells[offset] = kWall;
      return cells[offset] == kWall || ++tries == kMostTries;
    });
  });
  return cells;
}

CellIndex GainMap::block_of(const CellIndex& cell) const {
  return {cell.x >> block_level_, cell.y >> block_level_, cell.z >> block_level_};
}

void GainMap::note_frontier(const Box& chunk, const Box& box, const std::vector<std::uint8_t>& frontier) {
  const Box blocks = hull(box_of(block_of(first_cell(chunk))), box_of(block_of(last_cell(chunk))));
  std::vector<std::uint8_t> has_frontier(blocks.size());
  for_each_row(chunk, [&](const CellIndex& first) {
    const std::uint8_t* row = &frontier[offset_in(box, first)];
    std::uint8_t* out = &has_frontier[offset_in(blocks, block_of(first))];
    if (std::accumulate(row, row + chunk.width, std::uint8_t{0}, std::bit_or<>()) == 0) return;
    for (int x = 0; x < chunk.width; ++x) out[x >> block_level_] |= row[x];
  });
  for_each_cell(blocks, [&](const CellIndex& block) {
    frontier_blocks_.set(block, has_frontier[offset_in(blocks, block)]);
  });
}

bool GainMap::is_near_frontier(const CellIndex& cell, int blocks) const {
  return frontier_blocks_.any_in(grown_in(map_.lattice().dimensions(), box_of(block_of(cell)), blocks));
}

std::vector<CellIndex> GainMap::frontier_around(const Pose& pose, double metres) const {
  const Vector3 place = map_.lattice().place_of(pose);
  const Box box = intersection(map_.lattice().around(cell_of(place), metres),
                               grown_in(map_.lattice().dimensions(), cells_.bounds(), 1));
  std::vector<Cell> cells;
  cells_.read(box, cells);
  std::vector<CellIndex> found;
  for_each_marked(frontier_among(cells, box), box, [&](const CellIndex& cell, std::size_t /*offset*/) {
    check_cancelled();
    if (distance_between(place, middle_of(cell)) <= map_.lattice().cells_in(metres) &&
        map_.is_in_view(place, cell))
      found.push_back(cell);
  });
  return found;
}

bool GainMap::is_avoided(const Vector3& place) const {
  return avoided_ && avoided_->any_within(place, map_.lattice().cells_in(map_.rules().options.avoid_radius),
                                          [](const Vector3&) { return true; });
}

/// In an octree, what equals the cells that are not stored is NaN.
std::vector<float> GainMap::occupancy_in(const Box& box) const {
  std::vector<Cell> cells;
  cells_.read(box, cells);
  float levels[] = {0, 1, unknown_};
  if (map_.lattice().dimensions() == 3) levels[cells_.fill()] = NAN;
  std::vector<float> occupancy(cells.size());
  std::transform(cells.begin(), cells.end(), occupancy.begin(), [&](Cell cell) { return levels[cell]; });
  return occupancy;
}

Map GainMap::blank_map(Cell everywhere) const {
  const float occupancy = everywhere == kWall ? 1 : unknown_;
  const double side = map_.lattice().resolution();
  if (map_.lattice().dimensions() == 2)
    return Grid({1, 1, side}, std::vector{occupancy}, {0, 1, 0.5, occupancy});
  // An octree is larger if two of its levels are equal.
  return Octree(side, {}, {0, 0.9, occupancy});
}

void GainMap::update_engine(const std::vector<Box>& changes) {
  const double side = map_.lattice().resolution();
  Map blank = blank_map(cells_.fill());
  if (changes.empty()) {
    make_engine(std::move(blank));
  } else if (map_.lattice().dimensions() == 3) {
    std::vector<Leaf> leaves;
    for (const Box& changed : changes) {
      check_cancelled();
      const Box chunk = cells_.chunks().box_at(cells_.chunks().corner_of(first_cell(changed)));
      leaves.push_back({first_cell(chunk), cells_.chunks().level(), NAN});
      if (cells_.chunk_at(first_cell(chunk)) != nullptr)
        merge_into_leaves(chunk, occupancy_in(chunk).data(), leaves);
    }
    engine_ ? void(engine_->update(leaves)) : make_engine(Octree(side, leaves, blank.levels()));
  } else if (const Box changed = std::accumulate(changes.begin(), changes.end(), Box(), hull);
             contains(grid_box_, changed)) {
    engine_.value().update(moved(changed, {-grid_box_.x, -grid_box_.y}), occupancy_in(changed));
  } else {
    make_grid(hull(cells_.bounds(), changed));
  }
}

void GainMap::make_engine(Map map) {
  weights_of(engine_.emplace(std::move(map), options_)) =
      weights_.moved_by(map_.lattice().from_map(CellIndex{-grid_box_.x, -grid_box_.y}));
}

void GainMap::make_grid(const Box& box) {
  const double side = map_.lattice().resolution();
  grid_box_ = box;
  make_engine(Grid({box.width, box.height, side, {box.x * side, box.y * side}}, occupancy_in(box),
                   blank_map(cells_.fill()).levels()));
}

std::vector<double> GainMap::score(std::vector<Pose> poses, const Sensor& sensor) {
  const Lattice& lattice = map_.lattice();
  for (Pose& pose : poses) {
    const Vector3 place = lattice.place_of(pose);
    const double side = lattice.resolution();
    pose = {place.x * side, place.y * side, place.z * side, 0, 0, pose.yaw - lattice.yaw()};
  }
  return engine_.value().score(poses, sensor).mi;
}

double GainMap::most_for(const Sensor& sensor) const {
  return weights_.heaviest() *
         fsmi::score(blank_map(kUnknown), {{}}, sensor, {options_.model, Backend::cpu, 1}).mi[0];
}

void GainMap::fill(Heatmap& heatmap) {
  HeatmapOptions how = heatmap.options;
  const Box window = map_.lattice().from_map(how.window.value());
  if (map_.lattice().dimensions() == 2 && !contains(grid_box_, window)) make_grid(hull(grid_box_, window));
  how.window = moved(window, {-grid_box_.x, -grid_box_.y});
  how.yaw -= map_.lattice().yaw();
  Heatmap computed = engine_.value().heatmap(heatmap.sensor, how);
  heatmap.values = std::move(computed.values);
  heatmap.backend = computed.backend;
  // In a region, the thin unknown passes for free.
  for (std::size_t i = 0; i < heatmap.values.size() && how.free_only; ++i) {
    check_cancelled(i);
    if (heatmap.values[i] != 0 && cells_.at(heatmap.cell(i)) != kFree) heatmap.values[i] = 0;
  }
}

}  // namespace fsmi::detail
