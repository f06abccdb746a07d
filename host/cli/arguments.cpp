#include "arguments.hpp"

#include <algorithm>
#include <cmath>

#include "terminal.hpp"

namespace fsmi::cli {
namespace {

bool has_uncertain_cell(const Map& map) {
  if (map.dimensions() == 3) return true;  // counting would cost more than a small job
  const std::vector<float>& cells = map.grid().occupancy();
  return std::any_of(cells.begin(), cells.end(), [](float o) { return o > 0 && o < 1; });
}

Box cells_under(const Map& map, const std::vector<double>& numbers) {
  const std::size_t axes = numbers.size() / 2;
  if ((numbers.size() != 4 && (numbers.size() != 6 || map.dimensions() == 2)) ||
      !std::all_of(numbers.begin(), numbers.end(), [](double value) { return std::isfinite(value); }))
    throw InvalidInput("--window takes XMIN,YMIN,XMAX,YMAX, or for an octree XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX");
  for (std::size_t axis = 0; axis < axes; ++axis)
    if (numbers[axis] >= numbers[axes + axis])
      throw InvalidInput("--window needs each minimum below its maximum");
  const auto corner = [&](std::size_t first) {
    return Vector3{numbers[first], numbers[first + 1], axes == 3 ? numbers[first + 2] : 0};
  };
  const Box cells = map.cells_between(corner(0), corner(axes));
  if (cells.empty()) throw InvalidInput("--window lies outside the map");
  return cells;
}

}  // namespace

Sensor SensorArguments::sensor() const {
  const bool is_camera = preset == "pinhole" || preset == "d435";
  Sensor sensor = is_camera             ? Sensor::d435()
                  : preset == "vlp16"   ? Sensor::vlp16()
                  : preset == "ust10lx" ? Sensor::ust10lx()
                  : preset == "os1_32"  ? Sensor::os1_32()
                  : preset == "mid360"  ? Sensor::mid360()
                                        : Sensor();
  sensor.beams = beams.value_or(sensor.beams);
  sensor.rings = rings.value_or(sensor.rings);
  sensor.range = range.value_or(sensor.range);
  if (fov) sensor.fov = radians(*fov);
  if (vfov.size() > 2) throw InvalidInput("--vfov takes DEG, or LOW,HIGH");
  if (vfov.size() == 1) sensor.vfov = radians(vfov[0]);
  if (vfov.size() == 2) {
    if (is_camera) throw InvalidInput("a camera's --vfov is one number; tilt it with the pitch of --mount");
    sensor.vfov = radians(vfov[1] - vfov[0]);
    sensor.elevation = radians((vfov[0] + vfov[1]) / 2);
  }
  if (!directions_file.empty()) {
    for (const Pose& pose : load_poses(directions_file, note).poses)
      sensor.directions.push_back({pose.x, pose.y, pose.z});
    if (sensor.directions.empty()) throw InvalidInput(directions_file + ": it lists no directions");
  }
  sensor.subset = subset;
  sensor.seed = seed;
  sensor.max_depth = max_depth;
  if (!mount.empty()) sensor.mount = pose_from(mount, 3, "--mount");
  if (optical) sensor.mount = from_optical(sensor.mount);
  if (!optical && is_camera && std::abs(std::cos(sensor.mount.roll)) < 0.8 &&
      std::abs(std::cos(sensor.mount.yaw)) < 0.1)
    note("this mount turns the camera on its side and sideways; if it is of an optical frame, add --optical");
  return sensor;
}

Engine Arguments::make_engine(bool region_has_the_weight) const {
  LoadOptions loading = load;
  loading.note = note;
  Map map = load_map(map_file, loading);
  if (!has_uncertain_cell(map))
    note(
        "the map has nothing unknown or uncertain, so its cells hold zero information; only beams that reach "
        "outside it can score (--outside 1 closes it)");
  Options options = engine;
  options.progress = show_progress;
  Engine made(std::move(map), options);
  if (!weights_file.empty()) {
    std::vector<float> weights = load_weights(weights_file, made.map());
    try {
      made.set_weights(std::move(weights));
    } catch (const InvalidInput& error) {
      throw InvalidInput(weights_file + ": " + error.what());
    }
  }
  if (region_has_the_weight) made.set_region(region_corners(made.map()));
  return made;
}

HeatmapOptions Arguments::heatmap_options(const Map& map) const {
  HeatmapOptions options = heatmap;
  options.overlap = overlap.value_or(Overlap::sum);
  if (!window.empty()) options.window = cells_under(map, window);
  return options;
}

Pose Arguments::robot(const Map& map) const {
  if (map.dimensions() == 2) return pose_from(from, 2, "--from");
  if (from.size() == 2) throw InvalidInput("--from takes X,Y,Z in an octree");
  return from.size() == 4 ? Pose{from[0], from[1], from[2], 0, 0, from[3]} : pose_from(from, 3, "--from");
}

std::optional<Reachable> Arguments::reachable(const Map& map, const GoalOptions& options) const {
  if (from.empty() && map.dimensions() == 3 && std::isfinite(goals.radius) && goals.radius >= 0) {
    try {
      return Reachable(map, {}, options);
    } catch (const InvalidInput& error) {
      note(std::string(error.what()) + ", so every free voxel counts as reached");
      return {};
    }
  }
  if (from.empty()) return Reachable(map, {}, options);
  const Pose given = robot(map);
  try {
    Reachable result(map, given, options, sensor.sensor());
    const Pose start = result.start().value_or(given);
    if (start.x != given.x || start.y != given.y || start.z != given.z)
      note("the robot cannot stand at --from, so it first moves to " + describe(map, start));
    return result;
  } catch (const InvalidInput& error) {
    throw InvalidInput(std::string("--from, --radius: ") + error.what());
  }
}

Pose pose_from(const std::vector<double>& numbers, int dimensions, const std::string& option) {
  const std::vector<double>& n = numbers;
  if (n.size() == 2) return {n[0], n[1]};
  if (n.size() == 3) return dimensions == 2 ? planar_pose(n[0], n[1], n[2]) : Pose{n[0], n[1], n[2]};
  if (n.size() == 6) return {n[0], n[1], n[2], n[3], n[4], n[5]};
  if (n.size() == 7) {
    if (std::abs(std::hypot(std::hypot(n[3], n[4]), n[5], n[6]) - 1) > 0.05)
      throw InvalidInput(option + ": the quaternion QX,QY,QZ,QW must have the length 1");
    return from_quaternion({n[0], n[1], n[2]}, n[3], n[4], n[5], n[6]);
  }
  throw InvalidInput(option + (dimensions == 2
                                   ? " takes X,Y or X,Y,YAW"
                                   : " takes X,Y,Z, and then perhaps ROLL,PITCH,YAW or QX,QY,QZ,QW"));
}

}  // namespace fsmi::cli
