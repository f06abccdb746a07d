// The commands that print CSV.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "commands.hpp"
#include "terminal.hpp"

namespace fsmi::cli {
namespace {

void note_mismatch(const Map& map, const std::vector<Pose>& poses, bool has_z) {
  if (map.dimensions() == 3 && !has_z) note("the file has no column z, so the poses are at z = 0");
  if (map.dimensions() == 2 &&
      std::any_of(poses.begin(), poses.end(), [](const Pose& p) { return p.roll != 0 || p.pitch != 0; }))
    note("the map is a 2D grid, so z, roll and pitch are not used");
}

/// Poses in another frame than the map's land in the unknown, where they score highest.
void note_strays(const Map& map, const std::vector<Pose>& poses) {
  const auto strays = std::count_if(poses.begin(), poses.end(),
                                    [&](const Pose& pose) { return !map.is_free(map.cell_at(pose)); });
  if (strays > 0)
    note(std::to_string(strays) + " of " + std::to_string(poses.size()) +
         " poses are not in free space; the map covers " + describe_extent(map) +
         ". Poses must be in its frame, and those in the unknown score highest");
}

void report_best(const Map& map, const std::optional<Reachable>& reachable, const std::vector<Pose>& poses,
                 const std::vector<double>& mi) {
  std::vector<Pose> free;
  std::copy_if(poses.begin(), poses.end(), std::back_inserter(free),
               [&](const Pose& pose) { return map.is_free(map.cell_at(pose)); });
  if (free.empty()) return;
  // Those that the robot can be at are in the order of the poses.
  const std::vector<Pose> offered = reachable ? reachable->filter(std::move(free)) : std::move(free);
  std::optional<std::size_t> best;
  for (std::size_t i = 0, next = 0; next < offered.size(); ++i) {
    if (poses[i].x != offered[next].x || poses[i].y != offered[next].y || poses[i].z != offered[next].z)
      continue;
    ++next;
    if (!best || mi[i] > mi[*best]) best = i;
  }
  best ? report_best_pose(map, poses[*best], mi[*best]) : note_no_best_pose(reachable, true);
}

/// For each path: 1 if it is blocked, and 0 if not. A note says where.
std::vector<int> check_paths(const Map& map, const PathTable& table, const GoalOptions& robot) {
  constexpr int kMostNotes = 10;
  std::vector<int> blocked;
  int count = 0;
  for (const std::optional<Pose>& place : blocked_at(map, table.paths, robot.radius, robot.keepout)) {
    if (place && ++count <= kMostNotes) {
      const bool is_kept_out = !blocked_at(map, {{*place}}, robot.radius)[0];
      const char* causes[] = {is_kept_out ? "in or beside a keepout zone" : "too near a wall", "a wall",
                              "unknown", "uncertain"};  // for each CellState
      note("path " + csv_field(table.ids[blocked.size()]) + " is blocked at x = " + csv_number(place->x) +
           ", y = " + csv_number(place->y) + (map.dimensions() == 3 ? ", z = " + csv_number(place->z) : "") +
           ", which is " + causes[int(map.state(map.cell_at(*place)))]);
    }
    blocked.push_back(place ? 1 : 0);
  }
  if (count > 0)
    note(std::to_string(count) + " of " + std::to_string(blocked.size()) +
         " paths are blocked for a robot of radius " + csv_number(robot.radius) +
         " m; --blocked gives that as a column");
  return blocked;
}

std::vector<Pose> poses_in(const std::string& file, const Map& map, const Sensor& sensor,
                           const std::vector<std::string>& columns = {}) {
  if (file.empty()) return {};
  PoseTable table = load_poses(file, note, columns);
  if (!table.has_yaw) note_no_heading(sensor);
  note_mismatch(map, table.poses, table.has_z);
  return std::move(table.poses);
}

/// What each pose adds to those that are taken.
Scores added_scores(Engine& engine, const std::vector<Pose>& poses, const Sensor& sensor,
                    const Arguments& arguments) {
  std::vector<Path> paths(poses.size());
  std::transform(poses.begin(), poses.end(), paths.begin(), [](const Pose& pose) { return Path{pose}; });
  const PathScores scores = engine.score_paths(paths, sensor,
                                               {0, arguments.overlap.value_or(Overlap::once), false, 0,
                                                poses_in(arguments.taken_file, engine.map(), sensor)});
  Scores added{{}, scores.backend};
  for (const PathScore& score : scores.paths) added.mi.push_back(score.mi);
  return added;
}

}  // namespace

void run_score(const Arguments& arguments) {
  const Sensor sensor = arguments.sensor.sensor();
  const PoseTable table = load_poses(arguments.poses_file, note, arguments.columns);
  Engine engine = arguments.make_engine();
  note_mismatch(engine.map(), table.poses, table.has_z);
  if (!table.has_yaw) note_no_heading(sensor);
  note_strays(engine.map(), table.poses);
  const std::optional<Reachable> reachable =
      arguments.reachable(engine.map(), arguments.goal_options(engine.map()));
  const Summary summary;
  const auto [mi, backend] = arguments.taken_file.empty()
                                 ? engine.score(table.poses, sensor, arguments.overlap.value_or(Overlap::sum))
                                 : added_scores(engine, table.poses, sensor, arguments);
  summary.report(engine, backend, std::to_string(mi.size()) + " poses", double(mi.size()), sensor);
  report_best(engine.map(), reachable, table.poses, mi);
  print(table.header + ",mi\n");
  for (std::size_t i = 0; i < mi.size(); ++i) print(table.rows[i] + "," + csv_number(mi[i]) + "\n");
}

void run_path(const Arguments& arguments) {
  const Sensor sensor = arguments.sensor.sensor();
  const PathTable table = load_paths(arguments.poses_file, note, arguments.columns);
  Engine engine = arguments.make_engine();
  note_mismatch(engine.map(), table.paths.front(), table.has_z);
  if (!table.has_yaw) note_no_heading(sensor, "it faces along each path");
  // An octree's paths may span more than can be checked, so that has to be asked for.
  const bool checks =
      engine.map().dimensions() == 2 || arguments.blocked_column || !arguments.keepout.empty();
  const std::vector<int> blocked =
      checks ? check_paths(engine.map(), table, arguments.goal_options(engine.map())) : std::vector<int>();
  const PathOptions options{arguments.step, arguments.overlap.value_or(Overlap::once), !table.has_yaw,
                            arguments.angle_step, poses_in(arguments.taken_file, engine.map(), sensor)};
  const Summary summary;
  const auto [scores, backend] = engine.score_paths(table.paths, sensor, options);
  double scans = 0;
  for (std::size_t i = 0; i < scores.size(); ++i)
    scans +=
        options.step > 0 ? std::floor(scores[i].length / options.step) + 1 : double(table.paths[i].size());
  summary.report(engine, backend, std::to_string(scores.size()) + " paths", scans, sensor);
  print(std::string("path,mi,length,mi_per_metre") + (arguments.blocked_column ? ",blocked\n" : "\n"));
  for (std::size_t i = 0; i < scores.size(); ++i)
    print(csv_field(table.ids[i]) + "," + csv_number(scores[i].mi) + "," + csv_number(scores[i].length) +
          "," + csv_number(scores[i].mi_per_metre) +
          (arguments.blocked_column ? "," + std::to_string(blocked[i]) : "") + "\n");
}

void run_viewpoints(const Arguments& arguments) {
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine();
  const Map& map = engine.map();
  std::vector<Pose> candidates = arguments.poses_file.empty()
                                     ? viewpoint_candidates(map, sensor, arguments.spacing)
                                     : poses_in(arguments.poses_file, map, sensor, arguments.columns);
  if (const std::optional<Reachable> reachable = arguments.reachable(map, arguments.goal_options(map))) {
    const std::size_t listed = candidates.size();
    candidates = reachable->filter(std::move(candidates));
    if (candidates.size() < listed && (candidates.empty() || !arguments.poses_file.empty()))
      note(std::to_string(listed - candidates.size()) + " of " + std::to_string(listed) +
           " candidates are left out, since the robot cannot reach them; see --radius and --from");
  }
  const std::vector<Pose> taken = poses_in(arguments.taken_file, map, sensor);
  const Summary summary;
  const std::vector<ScoredPose> chosen = engine.viewpoints(candidates, arguments.count, sensor, taken);
  summary.report(engine, engine.backend(), std::to_string(candidates.size()) + " candidates",
                 double(candidates.size()), sensor);
  if (chosen.size() < arguments.count)
    note("only " + std::to_string(chosen.size()) + " candidates add any information");
  const bool flat = map.dimensions() == 2;
  print(flat ? "x,y,yaw,mi\n" : "x,y,z,roll,pitch,yaw,mi\n");
  for (const auto& [index, p, mi] : chosen) {
    for (const double value :
         flat ? std::vector{p.x, p.y, p.yaw} : std::vector{p.x, p.y, p.z, p.roll, p.pitch, p.yaw})
      print(csv_number(value, 12) + ",");
    print(csv_number(mi) + "\n");
  }
}

}  // namespace fsmi::cli
