#include "explore/goal_map.hpp"

#include <set>

#include "explore/kd_tree.hpp"
#include "map/boxes.hpp"
#include "map/cell_states.hpp"
#include "reach/floor.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr double kBeamDepth = 4;  // metres that a beam goes into the unknown, on average
/// Walls grow into the unknown by this part of the robot's radius. That closes the gaps in them which are far
/// too narrow for it, and which it would otherwise cross the building to look into.
constexpr double kWallGrowth = 0.65;

/// The states of a box of cells, in which what is not worth seeing is turned into wall.
class Patch {
 public:
  Patch(const Map& map, const Box& box) : map_(map), box_(box), states_(states_in(map, box)) {}

  const std::vector<CellState>& states() const { return states_; }

  void thicken_walls(double metres) {
    const auto is_wall = [](CellState state) { return state == CellState::occupied; };
    const std::vector<std::uint8_t> near =
        cells_around(states_, box_, is_wall, radius_in_cells(map_, metres));
    std::transform(
        states_.begin(), states_.end(), near.begin(), states_.begin(),
        [](CellState state, std::uint8_t is_near) { return is_near != 0 ? closed(state) : state; });
  }

  /// Heights are in cells.
  void keep_heights(double low, double high) {
    for (int z = box_.z; z < box_.z + box_.depth; ++z)
      if (z + 0.5 < low || z + 0.5 > high) close({box_.x, box_.y, z}, box_.width * box_.height);
  }

  void keep_polygon(const std::vector<Vector3>& corners) {
    std::vector<double> crossings;
    for (int y = box_.y; y < box_.y + box_.height; ++y) {
      check_cancelled();
      crossings.assign(1, HUGE_VAL);
      for (std::size_t i = 0; i < corners.size(); ++i) {
        const Vector3& a = corners[i];
        const Vector3& b = corners[(i + 1) % corners.size()];
        if ((a.y > y + 0.5) != (b.y > y + 0.5))
          crossings.push_back(a.x + (y + 0.5 - a.y) / (b.y - a.y) * (b.x - a.x));
      }
      std::sort(crossings.begin(), crossings.end());
      std::size_t crossed = 0;
      for (int x = box_.x; x < box_.x + box_.width; ++x) {
        while (crossings[crossed] <= x + 0.5) ++crossed;
        for (int z = box_.z; z < box_.z + box_.depth && crossed % 2 == 0; ++z) close({x, y, z});
      }
    }
  }

  void keep_mask(const std::vector<std::uint8_t>& mask) {
    const Box bounds = map_.bounds();
    for_each_cell(box_, [&](const CellIndex& cell) {
      check_cancelled(offset_in(box_, cell));
      if (!contains(bounds, cell) || mask[offset_in(bounds, cell)] == 0) close(cell);
    });
  }

  /// Closes the frontier that any of the poses sees within `radius` metres.
  void close_in_view_of(const std::vector<Pose>& poses, double radius) {
    // Only the nearest poses are tried, so that a hidden cell does not cost the whole list.
    constexpr int kMostTries = 256;
    const double cells = std::min(radius / map_.resolution(), 1e6);
    const Box in_reach = grown(box_, int(cells) + 1);
    std::vector<Vector3> places;
    std::set<std::tuple<int, int, int>> taken;
    Box around;
    for (const Pose& pose : poses) {
      const Vector3 at = place_in(map_, pose);
      const CellIndex cell = cell_of(at);
      if (!contains(in_reach, cell) || !taken.emplace(cell.z, cell.y, cell.x).second) continue;
      check_cancelled(places.size());
      places.push_back(at);
      around = hull(around, box_of(cell));
    }
    const KdTree tree(std::move(places), map_.dimensions());
    for_each_cell(intersection(box_, grown(around, int(cells) + 1)), [&](const CellIndex& cell) {
      check_cancelled(offset_in(box_, cell));
      if (!is_frontier(cell)) return;
      check_cancelled();
      int tries = 0;
      bool is_seen = false;
      tree.any_within(middle_of(cell), cells, [&](const Vector3& at) {
        return (is_seen = is_in_view(map_, at, cell)) || ++tries == kMostTries;
      });
      if (is_seen) close(cell);
    });
  }

 private:
  static CellState closed(CellState state) { return is_open(state) ? CellState::occupied : state; }

  bool is_frontier(const CellIndex& cell) const {
    const CellState* own = &states_[offset_in(box_, cell)];
    const auto either_way = [own](int place, int size, std::ptrdiff_t step) {
      return (place > 0 && own[-step] == CellState::free) ||
             (place + 1 < size && own[step] == CellState::free);
    };
    return is_open(*own) &&
           (either_way(cell.x - box_.x, box_.width, 1) ||
            either_way(cell.y - box_.y, box_.height, box_.width) ||
            either_way(cell.z - box_.z, box_.depth, std::ptrdiff_t{box_.width} * box_.height));
  }
  void close(const CellIndex& first, int count = 1) {
    CellState* states = &states_[offset_in(box_, first)];
    std::transform(states, states + count, states, closed);
  }

  const Map& map_;
  Box box_;
  std::vector<CellState> states_;
};

std::vector<Vector3> as_polygon(const std::vector<Vector3>& corners) {
  if (corners.size() != 2) return corners;
  return {corners[0],
          {corners[1].x, corners[0].y, corners[0].z},
          corners[1],
          {corners[0].x, corners[1].y, corners[1].z}};
}

float thin_unknown(double resolution) { return float(-std::expm1(-std::min(resolution / kBeamDepth, 0.5))); }

/// The cells of `box`, where the map has them.
Map placed_like(const Map& map, const Box& box, std::vector<float> occupancy, const Levels& levels) {
  const double side = map.resolution();
  if (map.dimensions() == 3)
    return Octree::from_array(
        {box.width, box.height, box.depth, side, {box.x * side, box.y * side, box.z * side}}, occupancy,
        levels);
  const Pose& origin = map.grid().info().origin;
  const Pose first = map.centre({});
  const Pose corner = map.centre({box.x, box.y});
  return Grid({box.width, box.height, side,
               planar_pose(origin.x + corner.x - first.x, origin.y + corner.y - first.y, origin.yaw)},
              std::move(occupancy), levels);
}

}  // namespace

void validate(const GoalOptions& options, const Map& map) {
  validate_radius(options.radius);
  require(options.count >= 1, "count must be at least 1");
  require(options.done_below > 0 && options.done_below <= 1, "done_below must be above 0 and at most 1, not ",
          options.done_below);
  require(std::isfinite(options.avoid_radius) && options.avoid_radius >= 0,
          "avoid_radius must be 0 or more metres, not ", options.avoid_radius);
  for (const Pose& pose : options.avoid) require(is_finite(pose), "a goal to avoid is NaN or infinite");
  require(options.region.size() != 1, "the region needs a box's 2 corners, or a polygon's 3 or more");
  for (const Vector3& corner : options.region)
    require(std::isfinite(corner.x + corner.y + corner.z), "a corner of the region is NaN or infinite");
  if (options.mask.empty()) return;
  require(map.dimensions() == 2, "a mask needs a 2D grid; in an octree, give a region");
  require(options.mask.size() == map.bounds().size(), "the mask has ", options.mask.size(),
          " cells, but the grid has ", map.bounds().width, " x ", map.bounds().height);
}

Map unknown_goal_map(const Map& map) {
  const float unknown = thin_unknown(map.resolution());
  return placed_like(map, box_of({}), {unknown}, {0, 1, 0.5, unknown});
}

Map goal_map(const Map& map, const Box& from, double sight, const GoalOptions& options) {
  const int dimensions = map.dimensions();
  const Box bounds = map.bounds();
  // With a border, in which the edge of a map can be closed. A region may reach further beyond it.
  Box extent = grown_in(dimensions, bounds, 1);
  // Hardly a beam gets further into the unknown.
  const double margin = std::min((dimensions == 2 ? 4 : 1) * kBeamDepth / map.resolution(), 1e4);
  std::vector<Vector3> corners;
  for (const Vector3& corner : as_polygon(options.region)) {
    corners.push_back(place_in(map, {corner.x, corner.y}));
    const auto near = [&](double cell, int low, int size) {
      return int(std::floor(std::clamp(cell, low - margin, low + size + margin)));
    };
    const int z = dimensions == 2 ? 0 : near(corner.z / map.resolution(), bounds.z, bounds.depth);
    extent = hull(extent, box_of({near(corners.back().x, bounds.x, bounds.width),
                                  near(corners.back().y, bounds.y, bounds.height), z}));
  }
  Box box =
      intersection(extent, grown(from, int(std::min(sight / map.resolution(), double(kMaxBeamCells))) + 1));
  if (dimensions == 3) {
    constexpr int kKeys = 1 << 16;
    box = intersection(box, {-kKeys / 2, -kKeys / 2, kKeys, kKeys, -kKeys / 2, kKeys});
    // Less sight beyond the robot's space is better than no goal.
    for (int beyond = int(4 * margin); double(box.size()) > Floor::kMostCellsInOctree && beyond > 0;
         beyond /= 2)
      box = intersection(box, grown(from, beyond));
    require(double(box.size()) <= 2 * Floor::kMostCellsInOctree, "goals in an octree take in at most ",
            int(2 * Floor::kMostCellsInOctree), " voxels");
  }

  Patch patch(map, box);
  patch.thicken_walls(kWallGrowth * options.radius);
  if (!corners.empty()) patch.keep_polygon(corners);
  if (const std::vector<Vector3>& two = options.region;
      dimensions == 3 && two.size() == 2 && two[0].z != two[1].z)
    patch.keep_heights(std::min(two[0].z, two[1].z) / map.resolution(),
                       std::max(two[0].z, two[1].z) / map.resolution());
  if (!options.mask.empty()) patch.keep_mask(options.mask);
  patch.close_in_view_of(options.avoid, options.avoid_radius);

  const float unknown = thin_unknown(map.resolution());
  const float levels[] = {0, 1, unknown, unknown};  // for each CellState
  std::vector<float> occupancy(box.size());
  std::transform(patch.states().begin(), patch.states().end(), occupancy.begin(),
                 [&](CellState state) { return levels[int(state)]; });
  // A user who has made the outside certain has nothing to learn there.
  const bool open = corners.empty() && options.mask.empty() &&
                    map.levels().state_outside() == CellState::unknown && map.levels().outside != 0.0;
  return placed_like(map, box, std::move(occupancy), {0, 1, 0.5, open ? unknown : 1});
}

}  // namespace fsmi::detail
