// Makes examples/maps/office.png: a generated floor, as a robot has mapped it part of the way through.
// The picture there is from `make_office examples/maps 4 28`.
#include "mapper.hpp"
#include "record.hpp"
#include "routes.hpp"

namespace {

void make_office(const RunArguments& arguments) {
  World world(24, 11, 0.05, arguments.number);
  Mapper mapper(world);
  const fsmi::Sensor lidar{1440, 2 * fsmi::kPi, 6};
  std::vector<fsmi::Pose> visited{World::start()};
  mapper.scan(World::start(), lidar);
  for (double metres = 0; metres < arguments.most_metres;) {
    const Routes routes(mapper.grid(), visited.back());
    const std::vector<int> goals = routes.frontier_goals(visited);
    if (goals.empty()) break;
    for (const fsmi::Pose& pose : fsmi::sample_path(routes.path_to(goals[goals.size() * 4 / 5]), {0.5}))
      mapper.scan(visited.emplace_back(pose), lidar);
    metres += routes.distance_to(goals[goals.size() * 4 / 5]);
  }

  // What the robot has seen, without the noise, in the three greys of ROS's map savers.
  const fsmi::Grid grid = mapper.grid();
  fsmi::Picture picture{grid.width(), grid.height(), {}};
  for (int y = grid.height() - 1; y >= 0; --y) {
    for (int x = 0; x < grid.width(); ++x) {
      const bool is_wall = world.height_at(grid.centre(x, y).x, grid.centre(x, y).y) > 0;
      const std::uint8_t grey = grid.at(x, y) == 0.5F ? 205 : is_wall ? 0 : 254;
      picture.pixels.push_back({grey, grey, grey});
    }
  }
  fsmi::save_png(arguments.folder + "/office.png", picture);
}

}  // namespace

int main(int argc, char** argv) { return run_example(argc, argv, "SEED", 4, make_office); }
