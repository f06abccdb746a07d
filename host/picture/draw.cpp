#include <algorithm>
#include <iomanip>

#include "map/boxes.hpp"
#include "map/cell_states.hpp"
#include "model/cancel.hpp"
#include "model/check.hpp"
#include "picture/figure.hpp"

namespace fsmi {
namespace {

using detail::ColourScale;
using detail::Figure;
using detail::label;

std::string place(const Pose& pose) {
  return detail::text(std::fixed, std::setprecision(2), "(", pose.x, ", ", pose.y, ")");
}

PictureOptions titled(PictureOptions options, const std::string& title) {
  if (options.title.empty()) options.title = title;
  return options;
}

void check_shape(const Heatmap& heatmap) {
  detail::require(heatmap.options.window && heatmap.options.stride >= 1 && !heatmap.values.empty() &&
                      heatmap.values.size() == std::size_t(heatmap.width) * heatmap.height * heatmap.depth,
                  "a picture needs a heat map that an engine has made");
}

/// The part of a window's lowest slice in which anything is known, with a margin. It reads every step-th
/// cell.
Box explored_part(const Map& map, Box window, int step) {
  window.depth = 1;
  const int width = detail::divide_up(window.width, step);
  std::vector<CellState> states(width);
  Box known;
  for (int y = window.y; y < window.y + window.height; y += step) {
    detail::check_cancelled();
    detail::read_states(map, {window.x, y, window.z}, step, width, states.data());
    int first = 0;
    int last = width - 1;
    while (first <= last && states[first] == CellState::unknown) ++first;
    while (first <= last && states[last] == CellState::unknown) --last;
    if (first <= last)
      known = detail::hull(known, {window.x + first * step, y, (last - first) * step + 1, 1, window.z, 1});
  }
  if (known.empty()) return window;
  return detail::intersection(window,
                              detail::grown(known, std::max(known.width, known.height) / 40 + step + 1));
}

/// A free cell takes the value of the nearest free sample among the four around it.
float value_at(const Map& map, const Heatmap& heatmap, const CellIndex& at, CellState state) {
  const Box& window = *heatmap.options.window;
  if (state != CellState::free || !detail::contains(window, at)) return Figure::kNoValue;
  const auto [x, y, z] = at;
  const int stride = heatmap.options.stride;
  if (stride == 1) return heatmap.at(x - window.x, y - window.y, z - window.z);
  float value = Figure::kNoValue;
  int nearest = 2 * stride + 1;
  for (int corner = 0; corner < 4 && nearest > 0; ++corner) {
    const int column = std::min((x - window.x) / stride + corner % 2, heatmap.width - 1);
    const int row = std::min((y - window.y) / stride + corner / 2, heatmap.height - 1);
    const CellIndex cell{window.x + column * stride, window.y + row * stride, z};
    const int distance = std::abs(cell.x - x) + std::abs(cell.y - y);
    if (distance >= nearest || !map.is_free(cell)) continue;
    nearest = distance;
    value = heatmap.at(column, row, (z - window.z) / stride);
  }
  return value;
}

/// Seen from above, on the slice at height z.
Box cells_under(const Map& map, const std::vector<Pose>& poses, int z) {
  Box box;
  for (const Pose& pose : poses)
    box = detail::hull(box, {map.cell_at(pose).x, map.cell_at(pose).y, 1, 1, z, 1});
  return box;
}

/// The robot, and the way to each goal.
std::vector<Pose> poses_to_show(const Reachable& reachable, const Goals& goals) {
  std::vector<Pose> poses{reachable.start().value_or(Pose())};
  for (const Goal& goal : goals.goals) {
    poses.push_back(goal.pose);
    poses.insert(poses.end(), goal.route.begin(), goal.route.end());
  }
  return poses;
}

/// Widens the explored part to hold those poses, and as much of the region as is not far off.
Box with_poses_and_region(const Map& map, const Box& explored, const std::vector<Pose>& poses,
                          const GoalOptions& zones) {
  const int size = std::max(explored.width, explored.height);
  Box box = cells_under(map, poses, explored.z);
  const Box near = detail::grown_in(2, explored, size);
  const CellIndex last = detail::last_cell(near);
  for (const Vector3& corner : zones.region) {
    const CellIndex cell = map.cell_at({corner.x, corner.y});
    box = detail::hull(
        box, {std::clamp(cell.x, near.x, last.x), std::clamp(cell.y, near.y, last.y), 1, 1, explored.z, 1});
  }
  return detail::hull(explored, detail::grown_in(2, box, size / 40 + 1));
}

std::optional<ScoredPose> best_to_show(const Map& map, const Heatmap& heatmap,
                                       const PictureOptions& options) {
  if (map.dimensions() == 3 && !options.reachable) return best_free_pose(map, heatmap);
  return best_reachable_pose(map, heatmap,
                             options.reachable ? *options.reachable : Reachable(map, {}, options.zones));
}

Picture draw(const Map& map, const Heatmap& heatmap, const std::vector<float>& yaws,
             const PictureOptions& options) {
  check_shape(heatmap);
  const std::optional<ScoredPose> best = best_to_show(map, heatmap, options);
  const std::optional<ScoredPose> top = best ? best : best_free_pose(map, heatmap);
  const std::size_t area = std::size_t(heatmap.width) * heatmap.height;
  const std::size_t first = top ? top->index / area * area : 0;  // of the slice that is shown
  Box slice = *heatmap.options.window;
  slice.z = heatmap.cell(first).z;
  const Box cells = explored_part(map, slice, heatmap.options.stride);
  Figure figure(
      map, cells,
      [&](int x, int y, CellState state) {
        return value_at(map, heatmap, {x, y, slice.z}, state);
      },
      ColourScale{top ? top->mi : 0}, options);

  const int every =
      std::max(1, std::max(2, std::max(cells.width, cells.height) / 40) / heatmap.options.stride);
  const int spacing = every * heatmap.options.stride;
  for (std::size_t i = first; i < first + area && !yaws.empty(); ++i) {
    const CellIndex cell = heatmap.cell(i);
    if (i % heatmap.width % every != 0 || i % area / heatmap.width % every != 0 || heatmap.values[i] == 0 ||
        !map.is_free(cell))
      continue;
    Pose pose = heatmap.pose(map, i);
    pose.yaw = yaws[i];
    figure.arrow(pose, 0.7 * spacing, heatmap.values[i]);
  }

  std::string words = detail::text(beam_directions(heatmap.sensor, map.dimensions()).size(), " beams, ",
                                   label(heatmap.sensor.range), " m");
  if (heatmap.options.max_beams > 0) words.insert(0, std::to_string(heatmap.options.max_beams) + " of ");
  if (map.dimensions() == 3) words += ", z = " + label(heatmap.pose(map, first).z) + " m";
  if (best && options.marks.empty()) {
    words += "; best " + label(best->mi, 4) + " nats at " + place(best->pose);
    figure.mark(best->pose,
                map.dimensions() == 2 || options.reachable ? "best reachable pose" : "best free pose");
  }
  figure.subtitle(best ? words : words + (top ? "; the robot reaches no cell" : "; no cell is free"));
  return figure.finish();
}

Picture draw(const Map& map, const Heatmap& heatmap, const Reachable& reachable, const Goals& goals,
             const Sensor& sensor, const PictureOptions& options) {
  check_shape(heatmap);
  const Box window = *heatmap.options.window;
  detail::require(heatmap.depth == 1, "a picture of goals needs the heat map of a grid, or of one slice");
  const std::optional<Pose>& robot = reachable.start();
  if (!robot) detail::refuse("a picture of goals needs the robot's start");
  PictureOptions used = titled(options, goals.done() ? "Exploration is done" : "Where to go next");
  for (const Goal& goal : goals.goals) used.marks.push_back(goal.pose);
  if (!goals.goals.empty())
    used.trajectory.insert(used.trajectory.end(), goals.goals[0].route.begin(), goals.goals[0].route.end());
  const auto shade = [&](int x, int y, CellState state) {
    const float value = value_at(map, heatmap, {x, y, window.z}, state);
    return value != Figure::kNoValue && !reachable.has_cell({x, y, window.z}) ? Figure::kOutOfReach : value;
  };
  const Box cells = with_poses_and_region(map, explored_part(map, window, heatmap.options.stride),
                                          poses_to_show(reachable, goals), options.zones);
  const std::optional<ScoredPose> best = best_reachable_pose(map, heatmap, reachable);
  Figure figure(map, cells, shade, ColourScale{best ? best->mi : 0}, used);
  figure.legend_for_out_of_reach();
  figure.mark(goals.goals.empty() || goals.goals[0].route.empty() ? *robot : goals.goals[0].route.front(),
              "robot");
  // A sensor that looks all round has no heading worth showing.
  if (!is_full_circle(sensor)) {
    for (const Goal& goal : goals.goals)
      figure.field_of_view(planar_pose(goal.pose.x, goal.pose.y, goal.pose.yaw + sensor.mount.yaw),
                           std::clamp(sensor.fov, radians(15), radians(300)));
  }
  figure.subtitle(goals.outcome != Outcome::exploring || goals.goals.empty()
                      ? goals.reason
                      : "goal 1 is at " + place(goals.goals[0].pose) + ", " + label(goals.goals[0].distance) +
                            " m away for a robot of radius " + label(reachable.radius()) + " m" +
                            (map.dimensions() == 3 ? "; z = " + label(heatmap.pose(map, 0).z) + " m" : ""));
  return figure.finish();
}

/// The height at which an octree has the most free voxels, and the box of its leaves there.
Box fullest_slice(const Map& map) {
  const Box bounds = map.bounds();
  if (bounds.empty()) return {0, 0, 1, 1};
  const std::vector<Leaf> leaves = map.octree().leaves();
  std::vector<double> free(bounds.depth);
  for (const Leaf& leaf : leaves) {
    const Box cube = detail::intersection(bounds, detail::cube_at(leaf.corner, leaf.level));
    const double area = map.is_free(leaf.corner) ? double(cube.width) * cube.height : 0;
    for (int z = cube.z; z < cube.z + cube.depth; ++z) free[z - bounds.z] += area;
  }
  Box layer = bounds;
  layer.z += int(std::max_element(free.begin(), free.end()) - free.begin());
  layer.depth = 1;
  Box known;
  for (const Leaf& leaf : leaves)
    known = detail::hull(known, detail::intersection(layer, detail::cube_at(leaf.corner, leaf.level)));
  return known.empty() ? layer : detail::grown_in(2, known, std::max(known.width, known.height) / 40 + 1);
}

}  // namespace

Picture draw_map(const Map& map, const PictureOptions& options) {
  const bool is_flat = map.dimensions() == 2;
  const Box cells = is_flat ? explored_part(map, map.bounds(), 1) : fullest_slice(map);
  const PictureOptions used = titled(options, "Occupancy map");
  Figure figure(
      map, cells, [](int, int, CellState) { return Figure::kNoValue; }, std::nullopt, used);
  figure.subtitle(is_flat ? "cells of " + label(map.resolution()) + " m"
                          : "voxels of " + label(map.resolution()) +
                                " m, at z = " + label(map.centre({cells.x, cells.y, cells.z}).z) + " m");
  return figure.finish();
}

Picture draw_heatmap(const Map& map, const Heatmap& heatmap, const PictureOptions& options) {
  return draw(map, heatmap, {}, titled(options, "Mutual information of one scan"));
}

Picture draw_headings(const Map& map, const Headings& headings, const PictureOptions& options) {
  detail::require(headings.yaw.size() == headings.heatmap.values.size(),
                  "headings need one yaw for each value");
  return draw(map, headings.heatmap, headings.yaw, titled(options, "Mutual information at the best heading"));
}

Picture draw_goals(const Map& map, const Heatmap& heatmap, const Reachable& reachable, const Goals& goals,
                   const PictureOptions& options) {
  return draw(map, heatmap, reachable, goals, {2, radians(60)},
              options);  // the real sensor is not known here
}

Picture draw_goals(Engine& engine, const Reachable& reachable, const Goals& goals, const Sensor& sensor,
                   const GoalOptions& options) {
  const Map& map = engine.map();
  std::optional<double> z;
  std::optional<Box> window;
  if (map.dimensions() == 3) {
    constexpr int kMostVoxelsAway = 512;  // a stray voxel can make the bounds vast
    z = (goals.done() ? reachable.start().value_or(Pose()) : goals.goals.at(0).pose).z;
    const Box bounds = map.bounds();
    const Box near =
        detail::grown_in(2, cells_under(map, poses_to_show(reachable, goals), 0), kMostVoxelsAway);
    window = detail::intersection(bounds, {near.x, near.y, near.width, near.height, bounds.z, bounds.depth});
  }
  PictureOptions picture;
  picture.zones = options;
  return draw(map, engine.goal_heatmap(sensor, options, z, window), reachable, goals, sensor, picture);
}

Picture draw_explanation(const Map& map, const Explanation& explanation, const PictureOptions& options) {
  const CellIndex centre = map.grid().cell_at(explanation.pose.x, explanation.pose.y);
  double top = 0;
  for (const CellShare& share : explanation.cells) top = std::max(top, share.mi);
  // A beam's share halves with each unknown cell, so on a linear scale nearly all would be black.
  const ColourScale colours{top, 4};
  const double faintest = top / std::pow(10, colours.decades);
  Box cells{centre.x, centre.y, 1, 1};
  for (const auto& [cell, share] : explanation.cells)
    if (share > faintest) cells = detail::hull(cells, {cell.x, cell.y, 1, 1});
  // With nothing to show, the walls around the pose are the answer.
  cells = detail::grown_in(2, cells, std::max(top > 0 ? 10 : 100, std::max(cells.width, cells.height) / 20));

  const auto share_at = [&](int x, int y, CellState /*state*/) {
    const auto found = std::partition_point(
        explanation.cells.begin(), explanation.cells.end(),
        [&](const CellShare& share) { return std::pair(share.cell.y, share.cell.x) < std::pair(y, x); });
    if (found == explanation.cells.end() || found->cell.x != x || found->cell.y != y || found->mi <= faintest)
      return Figure::kNoValue;
    return float(found->mi);
  };
  const PictureOptions used = titled(options, "Each cell's share of one scan, on a log scale");
  Figure figure(map, cells, share_at, colours, used);
  figure.subtitle(label(explanation.mi, 4) + " nats from " + place(explanation.pose) +
                  (top > 0 ? "" : ": no beam reaches an uncertain cell"));
  figure.mark(explanation.pose, "sensor");
  return figure.finish();
}

}  // namespace fsmi
