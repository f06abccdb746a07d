// The examples' robot in a house, behind a pipe, for the drivers of either ROS.
// usage: simulated_robot ground|drone
//
// Each line of input is one of these:
//   goal X Y Z YAW...  sets a goal; the poses before the last are its route
//   drive              for a second; prints the navigator's report, the pose, and whether it has touched
//   map SECONDS        prints the part seen, the resolution, a grid's size and origin, and its cells
//   binary, full       print an octree as the data of an Octomap message
#include <iostream>
#include <sstream>

#include "examples/exploration/drone.hpp"
#include "examples/exploration/ground_robot.hpp"

namespace {

void go_to(Robot& robot, std::istream& words) {
  fsmi::Goal goal;
  while (words >> goal.pose.x >> goal.pose.y >> goal.pose.z >> goal.pose.yaw) goal.route.push_back(goal.pose);
  robot.go_to(goal, true);
}

void drive(Robot& robot) {
  int report = 0;
  for (int tick = 0; tick < std::lround(1 / Robot::kTick); ++tick) report |= int(robot.tick());
  const fsmi::Pose pose = robot.pose_on_map();
  std::cout << report << ' ' << pose.x << ' ' << pose.y << ' ' << pose.z << ' ' << pose.yaw << ' '
            << robot.has_touched();
}

void print_map(const Robot& robot, const fsmi::Map& map) {
  std::cout << robot.part_seen() << ' ' << map.resolution();
  if (map.dimensions() == 3) return;
  const fsmi::GridInfo& info = map.grid().info();
  std::cout << ' ' << info.width << ' ' << info.height << ' ' << info.origin.x << ' ' << info.origin.y;
  for (int y = 0; y < info.height; ++y)
    for (int x = 0; x < info.width; ++x) {
      const fsmi::CellState state = map.grid().state(x, y);
      std::cout << (state == fsmi::CellState::unknown ? " -1"
                    : state == fsmi::CellState::free  ? " 0"
                                                      : " 100");
    }
}

void print_octomap(const octomap::OcTree& tree, bool is_binary) {
  std::ostringstream bytes;
  is_binary ? tree.writeBinaryData(bytes) : tree.writeData(bytes);
  for (const char byte : bytes.str()) std::cout << int(std::int8_t(byte)) << ' ';
}

std::unique_ptr<Robot> make_robot(bool flies) {
  if (flies)
    return std::make_unique<Drone>(Volume({World(9, 6, 0.2, 1)}), fsmi::Pose{1.3, 1.3, 1},
                                   fsmi::Sensor{150, 2 * fsmi::kPi, 6, 16, fsmi::radians(30)}, 0);
  World house(12, 8, 0.05, 1);
  house.set_noise(0.01);
  return std::make_unique<GroundRobot>(
      house, World::start(),
      GroundRobot::Kind{{360, 2 * fsmi::kPi, 3.5}, 0.4, SlamMapper::kSlamToolbox, 0, 0.15});
}

}  // namespace

int main(int argc, char** argv) try {
  const std::unique_ptr<Robot> robot = make_robot(argc == 2 && argv[1] == std::string("drone"));
  fsmi::Engine engine(fsmi::Octree(1, {}), {{}, fsmi::Backend::cpu, 1});
  std::cout.precision(10);
  for (std::string line, command; std::getline(std::cin, line); std::cout << std::endl) {
    std::istringstream words(line);
    words >> command;
    if (command == "goal") {
      go_to(*robot, words);
    } else if (command == "drive") {
      drive(*robot);
    } else if (double seconds = 0; command == "map" && words >> seconds) {
      robot->publish(engine, seconds);
      print_map(*robot, engine.map());
    } else {
      print_octomap(dynamic_cast<const Drone&>(*robot).tree(), command == "binary");
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
