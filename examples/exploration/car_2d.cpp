// The paper's car in an 8 m x 8 m world, with a lidar cut to 230° and 3 m.
#include <cstdio>

#include "car.hpp"
#include "mapper.hpp"

namespace {

void explore(const RunArguments& arguments) {
  World world(8, 8, 0.05, arguments.number);
  Mapper mapper(world);
  mapper.clear_around(World::start(), 0.5);
  fsmi::Engine engine(mapper.grid(), {{fsmi::Algorithm::approx, World::kNoise, 3}});

  const auto scan_at = [&](const fsmi::Pose& pose) {
    mapper.scan(pose, {920, fsmi::radians(230), 3});
    const fsmi::Grid grid = mapper.grid();
    engine.update(grid.bounds(), grid.occupancy());
    return entropy_of(grid);
  };
  const Record record =
      drive(world, {engine, {50, fsmi::radians(230), 3}, scan_at}, arguments.number, arguments.most_metres);
  record.save(arguments.folder + "/car_2d");
  std::printf("entropy fell from %.0f to %.0f nats in %.1f m\n", record.entropy_at(0),
              record.entropy_at(HUGE_VAL), record.distance());
}

}  // namespace

int main(int argc, char** argv) { return run_example(argc, argv, "SEED", 1, explore); }
