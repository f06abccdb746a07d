#include "support/random_input.hpp"

#include <cmath>
#include <cstdlib>

namespace fsmi::test {

int test_rounds(int usual) {
  const char* asked = std::getenv("FSMI_TEST_ROUNDS");
  return asked != nullptr ? std::max(1, std::atoi(asked)) : usual;
}

float Random::occupancy() {
  return one_of({0.0F, 0.0F, 1.0F, 0.5F, 0.5F, 1e-6F, 1e-9F, 0.999999F, float(real(0, 1)),
                 float(std::pow(10, real(-4, -1)))});
}

Levels Random::levels() {
  Levels levels;
  if (integer(0, 1) == 0) levels.outside = one_of({0.0, 1.0, 0.01, 0.3});
  return levels;
}

Grid Random::grid(int width, int height) {
  std::vector<float> cells(std::size_t(width) * height, one_of({0.0F, 0.0F, 1e-6F, 0.002F}));
  for (int patches = 2 + width * height / 150; patches > 0; --patches) {
    const Box patch{integer(0, width - 1), integer(0, height - 1), integer(1, 12), integer(1, 12)};
    const bool noisy = integer(0, 3) == 0;
    const float value = occupancy();
    for (int y = patch.y; y < std::min(height, patch.y + patch.height); ++y)
      for (int x = patch.x; x < std::min(width, patch.x + patch.width); ++x)
        cells[std::size_t(y) * width + x] = noisy ? occupancy() : value;
  }
  const Pose origin = one_of({Pose(), planar_pose(real(-9, 9), real(-9, 9), real(-4, 4))});
  return {{width, height, one_of({0.05, 0.1, 0.25}), origin}, cells, levels()};
}

std::vector<Leaf> Random::leaves(int side, int count) {
  std::vector<Leaf> leaves;
  for (int i = 0; i < count; ++i) {
    const int level = i < 12 ? 4 : one_of({0, 0, 0, 0, 1, 1, 2, 3});
    const auto corner = [&] { return integer(-side, side - 1) & -(1 << level); };
    leaves.push_back({{corner(), corner(), corner()}, level, i < 12 ? 0 : occupancy()});
  }
  return leaves;
}

Octree Random::octree(int side) { return {one_of({0.05, 0.1, 0.25}), leaves(side, 25 * side), levels()}; }

std::vector<Pose> Random::poses(const Map& map, int count) {
  const Box box = map.bounds();
  const bool flat = map.dimensions() == 2;
  const double turn = flat ? map.grid().info().origin.yaw : 0;
  std::vector<Pose> poses;
  for (int i = 0; i < count; ++i) {
    const int margin = one_of({0, 0, 0, 3, 30});
    const auto along = [&](int low, int size) { return integer(low - margin, low + size - 1 + margin); };
    const CellIndex cell{along(box.x, box.width), along(box.y, box.height),
                         flat ? 0 : along(box.z, box.depth)};
    Pose pose = map.centre(cell);
    const double side = map.resolution();
    if (i % 3 == 0) {
      pose = {pose.x + real(-side, side),
              pose.y + real(-side, side),
              pose.z + real(-side, side),
              real(-4, 4),
              real(-4, 4),
              real(-9, 9)};
    } else {
      if (i % 3 == 1 && turn == 0) pose = {cell.x * side, cell.y * side, cell.z * side};
      pose.yaw = turn + integer(-8, 8) * kPi / 4;
      pose.pitch = one_of({0, 0, 1, 2}) * kPi / 4;
    }
    poses.push_back(pose);
  }
  return poses;
}

Sensor Random::sensor(const Map& map) {
  Sensor sensor{one_of({1, 2, 7, 8, 16, 19}), one_of({2 * kPi, 2 * kPi, kPi / 2, 4.0})};
  sensor.range = map.resolution() * one_of({0.2, 2.0, real(3, 15), real(15, 45), real(45, 110)});
  sensor.rings = one_of({1, 2, 3});
  sensor.vfov = one_of({0.5, kPi / 2, kPi});
  sensor.max_depth = sensor.range * one_of({0.0, 0.0, real(0.1, 1)});
  return sensor;
}

Pose Random::mount(const Map& map) {
  const auto offset = [&] { return map.resolution() * one_of({0.0, 2.0, -1.5, real(-4, 4), real(-40, 40)}); };
  return {offset(), offset(), offset(), 0, one_of({0.0, 0.1}), one_of({0.0, 1.0})};
}

Box Random::window(const Map& map, int stride) {
  const Box box = map.bounds();
  if (map.dimensions() == 2) {
    const CellIndex corner{integer(0, box.width - 1), integer(0, box.height - 1)};
    return {corner.x, corner.y, integer(1, box.width - corner.x), integer(1, box.height - corner.y)};
  }
  const auto corner = [&](int low, int size) { return integer(low - 6, low + size - 1); };
  return {corner(box.x, box.width), corner(box.y, box.height), stride * integer(1, 19),
          stride * integer(1, 9),   corner(box.z, box.depth),  stride * integer(1, 5)};
}

Model Random::model(Algorithm algorithm) {
  return {algorithm, one_of({0.0, 0.004, 0.03, 0.05, 0.11, 0.31}),
          one_of({kAutoTruncation, 0, 1, 3, 3, 5, 8, 13}), one_of({1.5, 1.5, 1.01, 3.0, 50.0}),
          one_of({NoReturn::clears, NoReturn::ignored})};
}

std::vector<Run> Random::runs(int count, int longest) {
  std::vector<Run> runs(count);
  for (Run& run : runs)
    run = {occupancy(), std::uint32_t(one_of({integer(0, 5), integer(1, 40), integer(1, longest)}))};
  return runs;
}

Grid two_rooms() {
  constexpr int kWidth = 100;
  constexpr int kHeight = 60;
  std::vector<std::int8_t> cells;
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const bool inside = x >= 10 && x < 90 && y >= 10 && y < 50;
      const bool wall = x < 14 || x >= 86 || y < 14 || y >= 46 || (x >= 48 && x < 52);
      const bool gap = (x < 14 && y >= 20 && y < 40) || (x >= 86 && y >= 26 && y < 34) ||
                       (x >= 48 && x < 52 && y >= 14 && y < 18);
      cells.push_back(std::int8_t(!inside ? -1 : wall && !gap ? 100 : 0));
    }
  }
  return {{kWidth, kHeight, 0.1}, cells};
}

Octree extruded(const Grid& grid, int height) {
  std::vector<float> voxels(grid.occupancy().size(), 1);
  for (int z = 0; z < height; ++z)
    voxels.insert(voxels.end(), grid.occupancy().begin(), grid.occupancy().end());
  voxels.resize(voxels.size() + grid.occupancy().size(), 1);
  return Octree::from_array(
      {grid.width(), grid.height(), height + 2, grid.resolution(), {0, 0, -grid.resolution()}}, voxels);
}

}  // namespace fsmi::test
