#include "explore/policy/unknown_air.hpp"

#include <utility>

#include "reach/lines.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {
namespace {

/// The unknown voxels within the drone's radius of the first stretch of a way that is not known air.
std::vector<CellIndex> unknown_on(const Planner& planner, const std::vector<CellIndex>& way) {
  const Roadmap& roadmap = planner.roadmap();
  const double radius = planner.options().radius;
  const auto first = std::find_if(
      way.begin(), way.end(), [&](const CellIndex& cell) { return !roadmap.space().has(kPassable, cell); });
  ChunkSet voxels;
  for (auto cell = first;
       cell != way.end() && distance_between(*first, *cell) <= planner.lattice().cells_in(radius); ++cell) {
    for_each_cell(planner.lattice().around(*cell, radius), [&](const CellIndex& voxel) {
      const auto gap = [](int a, int b) { return std::max(0.0, std::abs(a - b) - 0.5); };
      if (std::hypot(gap(voxel.x, cell->x), gap(voxel.y, cell->y), gap(voxel.z, cell->z)) <
              radius / planner.lattice().resolution() &&
          is_open(roadmap.map().cells().at(voxel)))
        voxels.insert(voxel);
    });
  }
  return {voxels.begin(), voxels.end()};
}

/// Of the places that the drone reaches, the one that sees most of some voxels for the flight that it takes.
std::optional<Clearing> best_view_of(const Planner& planner, const std::vector<CellIndex>& voxels,
                                     const IsExcluded& is_excluded) {
  constexpr std::size_t kMostSamples = 24;
  const Roadmap& roadmap = planner.roadmap();
  const Lattice& lattice = planner.lattice();
  const Sensor look = look_of(planner.sensor(), 2, 3);
  const double range = std::min(look.range, planner.lengths().viewpoint_spacing);
  const double half_view = look.vfov * look.rings / std::max(1, look.rings - 1) / 2;
  const auto sees = [&](const CellIndex& from, const CellIndex& voxel) {
    const Vector3 eye{from.x + 0.5, from.y + 0.5, from.z + 0.5 + look.mount.z / lattice.resolution()};
    const double distance = distance_between(eye, middle_of(voxel));
    const double elevation = std::asin((voxel.z + 0.5 - eye.z) / distance);
    // A beam through any part of a voxel will do.
    return distance <= lattice.cells_in(range) &&
           std::abs(elevation - look.elevation) <= half_view + 0.35 / distance &&
           roadmap.map().is_in_view(eye, voxel);
  };
  const CellIndex& middle = voxels[voxels.size() / 2];
  const int stride = std::max(1, (1 << roadmap.block_level()) / 2);
  std::optional<CellIndex> best;
  double most = 0;
  for_each_cell(lattice.around(middle, range), [&](const CellIndex& cell) {
    // Every height counts, for a sensor that sees little up and down.
    if ((cell.x + cell.z) % stride != 0 || (cell.y + cell.z) % stride != 0 ||
        !planner.paths().has_found(roadmap.vertex_at(cell)))
      return;
    check_cancelled();
    const double discount = 1 +
                            planner.paths().distance_to(roadmap.vertex_at(cell)) / planner.lengths().horizon +
                            distance_between(cell, middle) / lattice.cells_in(4 * range);
    int count = 0;
    for (std::size_t i = 0; i < voxels.size(); i += voxels.size() / kMostSamples + 1)
      count += int{sees(cell, voxels[i])};
    if (count <= most * discount || is_excluded(lattice.centre(cell))) return;
    most = count / discount;
    best = cell;
  });
  if (!best) return {};
  Clearing clearing{lattice.centre(*best), {}};
  Vector3 way;
  for (const CellIndex& voxel : voxels) {
    if (!sees(*best, voxel)) continue;
    clearing.voxels.push_back(voxel);
    way = {way.x + voxel.x - best->x, way.y + voxel.y - best->y};
  }
  clearing.pose.yaw = std::remainder(std::atan2(way.y, way.x) - planner.sensor().mount.yaw, 2 * kPi);
  return clearing;
}

/// Those that `paths` has found with much unknown around them, nearest first. Less will do where free space
/// has been seen beyond, as through a hatch, since that cannot be a ceiling.
std::vector<int> vertices_by_open_air(Planner& planner, const Roadmap& roadmap, const Dijkstra& paths) {
  constexpr double kMuch = 0.3;  // of a view of wholly unknown space
  GainMap& map = planner.views().map();
  std::vector<int> vertices = paths.found();
  for (int vertex = 0; vertex < roadmap.size(); ++vertex)
    if (roadmap[vertex].cell_count > 0 && !paths.has_found(vertex)) vertices.push_back(vertex);
  vertices.erase(std::remove_if(vertices.begin(), vertices.end(),
                                [&](int vertex) { return !map.is_near_frontier(roadmap[vertex].cell, 1); }),
                 vertices.end());
  std::vector<Pose> poses(vertices.size());
  std::transform(vertices.begin(), vertices.end(), poses.begin(),
                 [&](int vertex) { return roadmap.pose_of(vertex); });
  // Straight up and down count too, since that is where the sensor may be blind.
  const Sensor all_round{16, 2 * kPi, planner.sensor().range, 8, radians(140)};
  const std::vector<double> mi = map.score(poses, all_round);
  const double much = kMuch * map.most_for(all_round);

  std::vector<Vector3> beyond;
  for (std::size_t i = 0; i < vertices.size(); ++i)
    if (!paths.has_found(vertices[i]) && mi[i] >= much)
      beyond.push_back(middle_of(roadmap[vertices[i]].cell));
  const KdTree tree(std::move(beyond), 3);
  std::vector<int> chosen;
  for (std::size_t i = 0; i < vertices.size() && paths.has_found(vertices[i]); ++i) {
    check_cancelled();
    const CellIndex& cell = roadmap[vertices[i]].cell;
    const auto is_in_view = [&](const Vector3& place) { return roadmap.map().is_in_view(place, cell); };
    if (mi[i] >= much ||
        (mi[i] >= much / 4 &&
         tree.any_within(middle_of(cell), planner.lattice().cells_in(planner.lengths().viewpoint_spacing),
                         is_in_view)))
      chosen.push_back(vertices[i]);
  }
  return chosen;
}

}  // namespace

std::optional<Clearing> find_clearing(Planner& planner, const IsExcluded& is_excluded) {
  constexpr int kMostTries = 32;
  const Roadmap& hopeful = planner.roadmap_without_known_air();
  const std::optional<CellIndex> start = planner.first_cell_at(planner.robot());
  if (!start) return {};
  Dijkstra paths(hopeful.graph());
  paths.search({hopeful.vertex_at(*start)});
  const std::vector<int> vertices = vertices_by_open_air(planner, hopeful, paths);
  std::vector<CellIndex> tried;
  for (std::size_t i = 0; i < vertices.size() && tried.size() < kMostTries; ++i) {
    std::vector<CellIndex> voxels = unknown_on(
        planner, cells_along(hopeful, *start, paths.path_to(vertices[i]), hopeful[vertices[i]].cell));
    if (voxels.empty())
      voxels =
          planner.views().map().frontier_around(hopeful.pose_of(vertices[i]), planner.lengths().same_place);
    const auto is_given_up = [&](const CellIndex& voxel) {
      return (planner.roadmap().map().cells().at(voxel) & (kClosed | kAvoided)) != 0;
    };
    const auto is_alike = [&](const CellIndex& voxel) { return are_equal(voxel, voxels[0]); };
    if (voxels.empty() || std::any_of(tried.begin(), tried.end(), is_alike) ||
        std::all_of(voxels.begin(), voxels.end(), is_given_up))
      continue;
    tried.push_back(voxels[0]);
    // If these cannot be seen, another way past may open.
    const std::vector<CellIndex> around = planner.views().map().frontier_around(
        planner.lattice().centre(voxels[0]), planner.lengths().same_place);
    for (const std::vector<CellIndex>* some : {&std::as_const(voxels), &around})
      if (std::optional<Clearing> clearing =
              some->empty() ? std::nullopt : best_view_of(planner, *some, is_excluded))
        return clearing;
  }
  return {};
}

}  // namespace fsmi::detail
