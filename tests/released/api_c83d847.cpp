// A user's program, written against the release c83d847 and holding that release's values. Never edit it.
// It uses every public name which that release added, and writes its files into the current folder.
// Of a goal it holds what is promised, and not which goal it is.
#include <octomap/OcTree.h>

#include <cstdio>
#include <fsmi/explorer.hpp>
#include <fsmi/fsmi.hpp>
#include <fsmi/goals.hpp>
#include <fsmi/octomap.hpp>
#include <fsmi/reachable.hpp>
#include <fsmi/ros.hpp>
#include <fsmi/self_test.hpp>
#include <fstream>
#include <numeric>

namespace {

int failures = 0;

void near(double actual, double expected, double part = 3e-4, int line = __builtin_LINE()) {
  if (std::abs(actual - expected) <= part * std::abs(expected) + 1e-6) return;
  std::printf("line %d: %.7g, not %.7g\n", line, actual, expected);
  ++failures;
}

void holds(bool condition, int line = __builtin_LINE()) { near(condition ? 1 : 0, 1, 0, line); }

template <class Call>
void is_refused(Call call, int line = __builtin_LINE()) {
  try {
    call();
    holds(false, line);
  } catch (const fsmi::InvalidInput&) {
  }
}

template <class T>
double sum(const std::vector<T>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double between(const fsmi::Pose& a, const fsmi::Pose& b) {
  return std::hypot(a.x - b.x, a.y - b.y, a.z - b.z);
}

/// A hall of 8 m x 4 m in 2 m of unknown, with a door of so many cells in the middle of each end.
std::int8_t hall_cell(int x, int y, int west_door, int east_door) {
  if (x < 20 || x > 99 || y < 20 || y > 59) return -1;
  const bool is_door = std::abs(2 * y - 79) < (x == 20 ? west_door : east_door);
  return y == 20 || y == 59 || ((x == 20 || x == 99) && !is_door) ? 100 : 0;
}

fsmi::Grid hall(int west_door = 14, int east_door = 14, int width = 120) {
  std::vector<std::int8_t> cells;
  for (int y = 0; y < 80; ++y)
    for (int x = 0; x < width; ++x) cells.push_back(hall_cell(x, y, west_door, east_door));
  return {{width, 80, 0.1}, cells};
}

/// The same at twice the cell size, 3 m high, with only the east door.
fsmi::Octree tall_hall() {
  std::vector<std::int8_t> voxels;
  for (int z = 0; z < 16; ++z) {
    for (int y = 0; y < 40; ++y) {
      for (int x = 0; x < 60; ++x) {
        const std::int8_t below = hall_cell(x < 30 ? 2 * x : 2 * x + 1, y < 20 ? 2 * y : 2 * y + 1, 0, 20);
        voxels.push_back(below == 0 && (z == 0 || z == 15) ? std::int8_t{100} : below);
      }
    }
  }
  return fsmi::Octree::from_array({60, 40, 16, 0.2, {0, 0, 0}}, voxels);
}

const fsmi::Sensor kLidar{36, 2 * fsmi::kPi, 5};
const fsmi::Pose kRobot = fsmi::planar_pose(6.03, 4.02, 0.3);

void states() {
  using fsmi::CellState;
  static_assert(fsmi::kOccupiedAbove == 0.65F && fsmi::state_of(0.1F) == CellState::free);
  static_assert(fsmi::state_of(0.7F) == CellState::occupied && fsmi::state_of(0.4F) == CellState::uncertain);
  const fsmi::Thresholds thresholds;
  holds(thresholds.low == 0.25 && thresholds.high == 0.65);
  holds(fsmi::Levels().values == fsmi::Values::occupancy && !fsmi::Levels().thresholds);

  const std::vector<std::int8_t> row{0, 20, 50, 75, 100, -1};
  const fsmi::Grid costs({6, 1, 0.1}, row, {0, 1, 0.4, {}, fsmi::Values::costmap, {}});
  near(sum(costs.occupancy()), 1.4);
  const fsmi::Grid firm({6, 1, 0.1}, row, {0, 1, 0.1, {}, fsmi::Values::occupancy, {{0.25, 0.65}}});
  near(sum(firm.occupancy()), 2.6);
  holds(firm.state(5, 0) == CellState::unknown && firm.state(2, 0) == CellState::uncertain);
  const fsmi::Map map = firm;
  holds(map.is_free({1, 0}) && map.state({3, 0}) == CellState::occupied);
  holds(map.state({-1, 0}) == CellState::unknown && !map.is_free({5, 0}));
  holds(fsmi::map_notes(hall()).empty() &&
        !fsmi::map_notes(fsmi::Grid({1, 1, 1}, std::vector{0.0F})).empty());
}

void volumes() {
  fsmi::ArrayInfo info;
  info.width = 3;
  info.height = info.depth = 2;
  info.resolution = 0.5;
  info.origin = {-1, 0.5, 0};
  const std::vector<float> voxels{0, 0, 0, 0, 1, 0, 0.3F, 0, 0, 0, 0, NAN};
  const fsmi::Octree octree = fsmi::Octree::from_array(info, voxels, {0, 1, 0.4});
  holds(octree.bounds().x == -2 && octree.bounds().y == 1 && octree.bounds().size() == 12);
  holds(octree.at({-1, 2, 0}) == 1 && octree.at({-2, 1, 1}) == 0.3F && octree.at({0, 2, 1}) == 0.4F);

  fsmi::OutputFile file("volume.npy");
  fsmi::write_npy(file, voxels, {2, 2, 3});
  file.commit();
  const fsmi::LoadOptions placed{{0, 1, 0.4}, 0.5, {}, {-1, 0.5, 0}};
  holds(placed.origin.x == -1 && fsmi::changed_cells(fsmi::load_map("volume.npy", placed), octree).empty());

  fsmi::Engine engine(tall_hall());
  const fsmi::Sensor rings{8, 2 * fsmi::kPi, 3, 2};
  const fsmi::Heatmap swept = engine.heatmap(rings, {fsmi::Method::sweep, 0, {}, {}, 1, {}, true});
  near(sum(swept.values), 298.6606, 0.02);
  near(sum(engine.heatmap(rings, {fsmi::Method::cast, 0.1, {}, {}, 3}).values), 769.5316);
}

struct OctomapMessage {
  std::uint8_t binary;
  std::string id;
  double resolution;
  std::vector<std::int8_t> data;
};

void octomaps() {
  const auto [free, occupied] = fsmi::Clamps();
  holds(free == -2.0F && occupied == 3.511F);
  const fsmi::Clamps guessed = fsmi::guess_clamps(std::log(0.12F / 0.88F), 1);
  near(guessed.free + guessed.occupied, 1.51857);
  octomap::OcTree tree(0.1);
  tree.setClampingThresMin(0.2);
  near(fsmi::clamps_of(tree).free, std::log(0.25));

  OctomapMessage message{1, "OcTree", 0.1, {0, -64}};
  for (int depth = 0; depth < 11; ++depth) message.data.insert(message.data.end(), {3, 0});
  message.data.insert(message.data.end(), {-107, 21});
  holds(fsmi::count_cells(fsmi::from_ros_octomap(message, {}, {})).free == 3072);
  const std::string bytes(message.data.begin(), message.data.end());
  holds(fsmi::count_cells(fsmi::decode_octomap(bytes, true, "OcTree", 0.1, {}, {})).occupied == 512);
}

void sensors() {
  holds(fsmi::Sensor().elevation == 0 && fsmi::Sensor().max_depth == 0);
  holds(fsmi::is_full_circle(fsmi::Sensor::os1_32()) && !fsmi::is_full_circle(fsmi::Sensor::d435()));
  holds(fsmi::beam_directions(fsmi::Sensor::os1_32(), 3).size() == 32768);
  holds(fsmi::Sensor::d435().directions.size() == 3072);
  holds(fsmi::beam_directions(fsmi::Sensor::d435(), 2).size() == 64);
  near(fsmi::Sensor::mid360().elevation, fsmi::radians(22.5));
  const fsmi::Pose turned = fsmi::from_quaternion({1, 2, 3}, 0.1, 0.2, 0.3, 0.9);
  near(turned.z + turned.roll + 10 * turned.pitch + 100 * turned.yaw, 76.45214);

  fsmi::Engine engine(tall_hall());
  const fsmi::Pose pose{8.53, 4.02, 1.51, 0, 0, 0.1};
  near(engine.score({pose}, fsmi::Sensor::mid360()).mi[0], 136.2019);
  near(engine.score({pose}, {9, 1, 4, 3, 0.4, {}, 0, 0, {}, 0.2, 1.7}).mi[0], 0.4228733);
  fsmi::Sensor camera = fsmi::Sensor::d435();
  camera.mount = fsmi::from_optical(fsmi::from_quaternion({0.1, 0, 0.2}, -0.5, 0.5, -0.5, 0.5));
  camera.max_depth = 2;
  near(engine.score({pose}, camera).mi[0], 93.43565);
  near(fsmi::score(hall(), {pose}, camera).mi[0], 1.453495);
  camera.directions = {{1, 0.1, 0}};
  near(engine.score({pose}, camera).mi[0], 0.03769779);
}

void reaching() {
  static_assert(fsmi::kRobotRadius == 0.2 && fsmi::kCandidateSpacing == 0.5);
  const fsmi::Grid grid = hall();
  const fsmi::Reachable largest(grid);
  holds(!largest.start() && largest.radius() == 0.2);
  near(double(largest.cell_count()), 2588, 0);
  const fsmi::Reachable reachable(grid, kRobot, 0.3);
  near(double(reachable.cell_count()), 2388, 0);
  holds(between(reachable.start().value(), kRobot) == 0);
  holds(reachable.has_cell({60, 24}) && !reachable.has_cell({60, 23}) && !reachable.has_pose({1, 1}));
  holds(reachable.filter({{1, 1}, {3, 3}}).size() == 1 && std::isinf(reachable.distance_to({1, 1})));
  near(reachable.distance_to({9.05, 4.05}), 3, 0.03);
  const fsmi::Path route = reachable.route_to({9, 5});
  holds(between(route.front(), kRobot) < 1e-9 && between(route.back(), {9, 5}) < 1e-9);
  holds(reachable.route_to({1, 1}).empty());
  near(fsmi::Reachable(grid, fsmi::Pose{6.05, 2.15}).start().value().y, 2.35);
  is_refused([&] { fsmi::Reachable(grid, fsmi::Pose{0.2, 0.2}); });
  near(double(fsmi::Reachable(tall_hall(), fsmi::Pose{6, 4, 1.5}, 0.45).cell_count()), 4960, 0);

  const auto blocked = fsmi::blocked_at(grid, {route, {{6.05, 4}, {6.05, 9}}}, 0.3);
  holds(!blocked[0]);
  near(blocked[1].value().y, 5.65);
  holds(fsmi::viewpoint_candidates(grid, {9, 1}, 1).size() ==
        8 * fsmi::viewpoint_candidates(grid, {}, 1).size());
  const fsmi::Heatmap heatmap = fsmi::heatmap(grid, kLidar);
  const fsmi::ScoredPose best = fsmi::best_reachable_pose(grid, heatmap, reachable).value();
  holds(reachable.has_pose(best.pose) && best.mi == heatmap.values[best.index] && best.mi > 0);

  fsmi::PictureOptions picture;
  picture.reachable = reachable;
  fsmi::OutputFile file("reached.png");
  fsmi::write_heatmap(file, grid, heatmap, picture);
  file.commit();
  holds(std::ifstream("reached.png").get() == 0x89);
}

void keeps_its_promises(const fsmi::Goals& found, const fsmi::Map& map, const fsmi::Pose& robot,
                        const fsmi::GoalOptions& options) {
  const auto& [goals, outcome, reason] = found;
  holds(!found.done() && outcome == fsmi::Outcome::exploring && reason.empty());
  holds(!goals.empty() && goals.size() <= options.count);
  const fsmi::Reachable reachable(map, robot, options.radius);
  for (const auto& [pose, mi, worth, distance, route] : goals) {
    holds(reachable.has_pose(pose) && mi > 0 && worth >= options.done_below && worth < 1.01);
    holds(between(route.front(), robot) < 1e-9 && between(route.back(), pose) < 1e-9);
    holds(!fsmi::blocked_at(map, {route}, options.radius)[0]);
    double length = 0;
    for (std::size_t i = 1; i < route.size(); ++i) {
      holds(between(route[i - 1], route[i]) < 1.001 * map.resolution());
      length += between(route[i - 1], route[i]);
    }
    near(distance, length);
    for (const fsmi::Pose& avoided : options.avoid) holds(between(pose, avoided) > options.avoid_radius);
  }
}

void goals() {
  const fsmi::GoalOptions usual;
  holds(usual.count == 1 && usual.radius == 0.2 && usual.avoid_radius == 1.5 && usual.done_below == 0.03);
  holds(usual.avoid.empty() && usual.region.empty() && usual.mask.empty());
  fsmi::Engine engine(hall());
  const auto first_x = [&](const fsmi::GoalOptions& options) {
    const fsmi::Goals found = engine.goals(kRobot, kLidar, options);
    keeps_its_promises(found, engine.map(), kRobot, options);
    return found.goals.at(0).pose.x;
  };
  holds(first_x({3, 0.25}) == first_x({3, 0.25}));
  holds(first_x({1, 0.2, {{2, 4}}, 2.5}) > 6 && first_x({1, 0.2, {{10, 4}}, 2.5}) < 6);
  holds(first_x({1, 0.2, {}, 1.5, {{8, 0}, {12, 8}}}) > 6);
  holds(first_x({1, 0.2, {}, 1.5, {{0, 0}, {4, 0}, {4, 8}, {0, 8}}}) < 6);
  std::vector<std::uint8_t> east(9600);
  for (std::size_t i = 0; i < east.size(); ++i) east[i] = i % 120 > 60 ? 1 : 0;
  holds(first_x({1, 0.2, {}, 1.5, {}, east, 0.02}) > 6);
  is_refused([&] { engine.goals(kRobot, kLidar, {0}); });

  const fsmi::Goals avoided = engine.goals(kRobot, kLidar, {1, 0.2, {{2, 4}, {10, 4}}, 2.5});
  holds(avoided.done() && avoided.outcome == fsmi::Outcome::avoided && avoided.goals.empty());
  const fsmi::Goals closed = fsmi::Engine(hall(0, 0)).goals(kRobot);
  holds(closed.done() && closed.outcome == fsmi::Outcome::explored && !closed.reason.empty());
  holds(fsmi::name(fsmi::Outcome::unreachable) == std::string("unreachable"));
  holds(fsmi::goals_csv(closed) == "x,y,yaw,mi,distance\n" &&
        fsmi::routes_csv(closed, 3) == "path,x,y,z,yaw\n");

  const fsmi::Goals found = engine.goals(kRobot, kLidar);
  const fsmi::Heatmap worth = engine.goal_heatmap(kLidar, usual);
  holds(worth.width == 120 && worth.height == 80 && worth.at(97, 40) > worth.at(60, 40));
  const fsmi::Reachable reachable(engine.map(), kRobot);
  holds(fsmi::draw_goals(engine.map(), worth, reachable, found, {"Goals"}).width > 100);
  holds(fsmi::draw_goals(engine, reachable, found, kLidar, usual).height > 100);
  std::ofstream("routes.csv") << fsmi::routes_csv(found, 2);
  holds(fsmi::load_paths("routes.csv").paths.at(0).size() == found.goals[0].route.size());

  fsmi::Engine solid(tall_hall());
  const fsmi::Pose drone{6, 4, 1.5};
  keeps_its_promises(solid.goals(drone, kLidar), solid.map(), drone, usual);
  holds(solid.goal_heatmap(kLidar, usual, 1.5).depth == 1);
}

void exploring() {
  static_assert(fsmi::Explorer::kPatience == 30);
  fsmi::Engine engine(hall());
  fsmi::Explorer explorer(kLidar, {}, 5);
  holds(explorer.step(engine, kRobot, 0) && explorer.dropped().empty());
  keeps_its_promises(explorer.goals(), engine.map(), kRobot, {});
  holds(!explorer.step(engine, kRobot, 1));
  explorer.restart();
  holds(explorer.step(engine, kRobot, 100) && explorer.dropped().empty());
  // A robot that never moves makes it give a goal up.
  for (int second = 101; second < 130 && explorer.dropped().empty(); ++second)
    explorer.step(engine, kRobot, second);
  holds(!explorer.dropped().empty());

  fsmi::Explorer other;
  holds(other.step(engine, kRobot, 0));
  engine.follow(hall(0, 0));
  for (int second = 1; second < 100 && !other.goals().done(); ++second) other.step(engine, kRobot, second);
  holds(other.goals().done());
}

void following() {
  fsmi::Engine engine(hall(), {{}, fsmi::Backend::cpu});
  fsmi::Heatmap whole = engine.heatmap(kLidar, {fsmi::Method::cast});
  engine.follow(hall(6, 14), whole);
  near(sum(whole.values), 9700.223);
  engine.follow(hall(6, 14, 130), whole);
  holds(whole.width == 130 && engine.map().bounds().width == 130);
  fsmi::Heatmap part = engine.heatmap(kLidar, {fsmi::Method::cast, 0, {}, fsmi::Box{90, 30, 10, 20}});
  engine.follow(hall(6, 8), part);
  holds(part.width == 10 && part.options.window.value().x == 90);
  near(sum(part.values), 47.20299);
  engine.follow(tall_hall());
  holds(engine.map().dimensions() == 3 && !engine.gpu_failed());
}

void files() {
  std::ofstream("bare.tum") << "0.1 1 2 3 0 0 0.6 0.8\n0.2 2 2 3 0 0 0 1\n";
  const std::vector<std::string> columns{"_", "x", "y", "z", "qx", "qy", "qz", "qw"};
  const fsmi::PoseTable table = fsmi::load_poses("bare.tum", {}, columns);
  holds(table.has_z && table.has_yaw && table.poses.size() == 2);
  near(table.poses[0].yaw, 2 * std::atan2(0.6, 0.8));
  const fsmi::PathTable paths = fsmi::load_paths("bare.tum", {}, columns);
  holds(paths.ids == std::vector<std::string>{"1"} && paths.paths[0].size() == 2);
}

void self_test() {
  const fsmi::SelfTestOptions usual;
  holds(usual.backend == fsmi::Backend::automatic && usual.threads == 0 && usual.speeds);
  const std::vector<fsmi::SelfTest> results = fsmi::self_test({fsmi::Backend::cpu, 1, false});
  const auto& [backend, device, passed, jobs, worst_error, worst_job, failure, speeds] = results.at(0);
  holds(backend == fsmi::Backend::cpu && !device.empty() && passed && jobs > 0 && worst_error <= 1);
  holds(!worst_job.empty() && failure.empty() && speeds.empty());
  const auto [job, beams_per_second] = fsmi::JobSpeed{"2d_sweep", 1};
  holds(job == "2d_sweep" && beams_per_second == 1);
}

}  // namespace

int main() try {
  for (const auto part :
       {states, volumes, octomaps, sensors, reaching, goals, exploring, following, files, self_test})
    part();
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
