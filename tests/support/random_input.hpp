// Seeded random maps, poses and models that are rich in edge cases.
#pragma once

#include <fsmi/fsmi.hpp>
#include <random>

namespace fsmi::test {

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  int integer(int low, int high) { return std::uniform_int_distribution<int>(low, high)(engine_); }
  double real(double low, double high) { return std::uniform_real_distribution<double>(low, high)(engine_); }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[integer(0, int(choices.size()) - 1)];
  }

  /// Often 0, 1, 0.5 or right next to 0 or 1.
  float occupancy();
  Levels levels();
  /// Free space with patches that are uniform, and patches of noise.
  Grid grid(int width, int height);
  /// Leaves of several sizes within `side` voxels of the origin, some overlapping.
  std::vector<Leaf> leaves(int side, int count);
  Octree octree(int side = 24);
  /// Inside and outside the map; some at cell centres and corners, facing multiples of 45°.
  std::vector<Pose> poses(const Map& map, int count);
  /// From shorter than the noise to longer than the map.
  Sensor sensor(const Map& map);
  /// Some put the sensor on a face of its cell.
  Pose mount(const Map& map);
  /// Any part of a grid; or a few hundred samples of an octree, which may reach outside it.
  Box window(const Map& map, int stride);
  Model model(Algorithm algorithm);
  std::vector<Run> runs(int count, int longest);

 private:
  std::mt19937 engine_;
};

/// How many rounds of random cases to run. FSMI_TEST_ROUNDS asks for fewer under slow tools, or more for a
/// long search.
int test_rounds(int usual);

constexpr Algorithm kAlgorithms[] = {Algorithm::approx, Algorithm::uniform, Algorithm::exact};

/// Two rooms at 0.1 m, joined by a door, with unknown space behind an opening in each.
Grid two_rooms();

/// A grid's cells as columns of so many voxels from z = 0, between a floor and a ceiling.
Octree extruded(const Grid& grid, int height);

}  // namespace fsmi::test
