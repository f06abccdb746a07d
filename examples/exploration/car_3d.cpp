// The paper's car in 3D: it builds an OctoMap from VLP-16 scans, and scores paths with 100 random beams.
#include <octomap/OcTree.h>

#include <cstdio>
#include <fsmi/octomap.hpp>

#include "car.hpp"
#include "mapper.hpp"

namespace {

constexpr double kResolution = 0.1;
constexpr double kSensorHeight = 0.35;

void insert_scan(World& world, const fsmi::Pose& pose, const fsmi::Sensor& lidar, octomap::OcTree& tree) {
  const fsmi::Vector3 from{pose.x, pose.y, kSensorHeight};
  octomap::Pointcloud cloud;
  for (const fsmi::Vector3& beam : fsmi::beam_directions(lidar, 3)) {
    const fsmi::Vector3 d = turned(beam, pose.yaw);
    const double reading = world.measure(from, d, lidar.range).value_or(2 * lidar.range);
    cloud.push_back(float(from.x + reading * d.x), float(from.y + reading * d.y),
                    float(from.z + reading * d.z));
  }
  tree.insertPointCloud(cloud, {float(from.x), float(from.y), float(from.z)}, lidar.range, false, true);
}

double entropy_in(const fsmi::Octree& octree, const fsmi::Box& room) {
  double sum = 0;
  for (int z = 0; z < room.depth; ++z)
    for (int y = 0; y < room.height; ++y)
      for (int x = 0; x < room.width; ++x) sum += entropy_of(octree.at({x, y, z}));
  return sum;
}

void explore(const RunArguments& arguments) {
  World world(10, 10, kResolution, arguments.number);
  const fsmi::Box room{
      0, 0, world.info().width, world.info().height, 0, int(World::kWallHeight / kResolution)};
  octomap::OcTree tree(kResolution);

  fsmi::Sensor lidar = fsmi::Sensor::vlp16();
  lidar.fov = fsmi::radians(270);  // the car's frame hides the rest
  lidar.beams = 675;
  lidar.range = 8;
  // OctoMap counts one update for each scan, so the car turns on the spot until its surroundings are free.
  for (int i = 0; i < 6; ++i)
    insert_scan(world, fsmi::planar_pose(World::start().x, World::start().y, i * fsmi::kPi / 3), lidar, tree);
  fsmi::Engine engine(fsmi::from_octomap(tree), {{fsmi::Algorithm::approx, World::kNoise, 3}});

  const auto scan_at = [&](const fsmi::Pose& pose) {
    insert_scan(world, pose, lidar, tree);
    fsmi::update_after_scan(engine, tree, {float(pose.x), float(pose.y), float(pose.z)}, lidar.range);
    return entropy_in(engine.map().octree(), room);
  };
  Car car{engine, lidar, scan_at};
  car.planning_beams.subset = 100;
  car.planning_beams.mount.z = kSensorHeight;
  car.view.window = room;
  car.view.z = kSensorHeight;
  car.view.free_only = true;

  const Record record = drive(world, car, arguments.number, arguments.most_metres);
  record.save(arguments.folder + "/car_3d");
  std::printf("entropy fell from %.0f to %.0f nats in %.1f m\n", record.entropy_at(0),
              record.entropy_at(HUGE_VAL), record.distance());
}

}  // namespace

int main(int argc, char** argv) { return run_example(argc, argv, "SEED", 1, explore); }
