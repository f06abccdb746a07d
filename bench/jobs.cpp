#include "jobs.hpp"

#include <fstream>
#include <numeric>
#include <random>

namespace bench {

std::string real_map_file(const std::string& name) {
  static const std::map<std::string, std::string> files{
      {"building31", "2d_rangemi_building31/building_31_incomplete.yaml"},
      {"warehouse", "2d_robotnik_warehouse_4000/rbk_warehouse.yaml"},
      {"willow", "2d_willow/willow-2010-02-18-0.10.yaml"},
      {"depot", "2d_nav2_depot/depot.yaml"},
      {"willow", "2d_willow/willow-2010-02-18-0.10.yaml"},
      {"geb079", "3d_geb079/geb079.bt"},
      {"power_plant", "3d_rotors_power_plant/power_plant.bt"}};
  std::string path = FSMI_REAL_MAPS "/" + files.at(name);
  if (!std::ifstream(path)) throw Skipped("needs " + files.at(name) + " under FSMI_REAL_MAPS");
  return path;
}

fsmi::Grid generated_floor(int side, bool graded) {
  constexpr int kRoom = 120;  // cells
  std::mt19937 random(side);
  std::uniform_real_distribution<float> unit;
  std::vector<float> cells;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      const int along = x % kRoom < 2 ? y % kRoom : x % kRoom;
      const bool wall = (x % kRoom < 2 || y % kRoom < 2) && (along < 40 || along > 75);
      const bool explored = std::sin(x / 61.0) + std::sin(y / 47.0) + std::sin((x + y) / 83.0) > -0.8;
      const float doubt = graded ? 1e-4F * std::pow(200.0F, unit(random)) : 0;
      cells.push_back(!explored ? 0.5F : wall ? 1 - 10 * doubt : doubt);
    }
  }
  return {{side, side, 0.05}, cells};
}

fsmi::Map map_named(const std::string& name) {
  if (name == "graded" || name == "plain") return generated_floor(640, name == "graded");
  return fsmi::load_map(real_map_file(name));
}

std::vector<fsmi::Pose> scattered_poses(const fsmi::Map& map, std::size_t count) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> centred(-0.5, 0.5);
  const fsmi::Box box = map.bounds();
  std::vector<fsmi::Pose> poses;
  while (poses.size() < count) {
    const fsmi::CellIndex cell{box.x + int(random() % box.width), box.y + int(random() % box.height),
                               box.z + int(random() % box.depth)};
    if (!map.is_free(cell)) continue;
    fsmi::Pose& pose = poses.emplace_back(map.centre(cell));
    for (double* coordinate : {&pose.x, &pose.y, &pose.z}) *coordinate += centred(random) * map.resolution();
    pose.yaw = 2 * fsmi::kPi * centred(random);
  }
  return poses;
}

std::vector<fsmi::Pose> cell_centres(const fsmi::Grid& grid, int stride) {
  std::vector<fsmi::Pose> poses;
  for (int y = 0; y < grid.height(); y += stride)
    for (int x = 0; x < grid.width(); x += stride) poses.push_back(grid.centre(x, y));
  return poses;
}

fsmi::Options cpu_options(int threads) {
  return {{fsmi::Algorithm::approx, 0.05, 3}, fsmi::Backend::cpu, threads};
}

Job heatmap_job(const fsmi::Map& map, fsmi::Method method, const fsmi::Sensor& sensor, int threads,
                int stride) {
  return [=] {
    const fsmi::Heatmap heatmap = fsmi::Engine(map, cpu_options(threads)).heatmap(sensor, {method});
    double sum = 0;
    double count = 0;
    for (int y = 0; y < heatmap.height; y += stride)
      for (int x = 0; x < heatmap.width; x += stride, ++count) sum += heatmap.at(x, y);
    return Done{double(heatmap.values.size()) * sensor.beams, sum / count};
  };
}

Job score_job(const fsmi::Map& map, const std::vector<fsmi::Pose>& poses, const fsmi::Sensor& sensor,
              int threads) {
  const auto beams = double(poses.size() * fsmi::beam_directions(sensor, map.dimensions()).size());
  return [=] {
    const std::vector<double> mi = fsmi::score(map, poses, sensor, cpu_options(threads)).mi;
    return Done{beams, std::accumulate(mi.begin(), mi.end(), 0.0) / double(mi.size())};
  };
}

Job unchecked(const Job& job) {
  return [=] {
    Done done = job();
    done.mean = NAN;
    return done;
  };
}

}  // namespace bench
