// Heat maps of grids and volumes, by both methods.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, Cast) { check_random_heatmaps(Method::cast); }

TEST_P(Agreement, SweepOnItsOwnRays) { check_random_heatmaps(Method::sweep); }

TEST_P(Agreement, CastOfVolumes) { check_random_volumes(Method::cast); }

TEST_P(Agreement, SweepOfVolumesOnItsOwnRays) { check_random_volumes(Method::sweep); }

TEST_P(Agreement, SweepOfAVolumeOverManyStripsAndBlocks) {
  const Octree octree = Random(7).octree(24);
  check_heatmap(octree, {3, 2 * kPi, 19 * octree.resolution(), 2, 0.3}, {},
                {Method::sweep, 0.3, Overlap::sum, Box{-30, -20, 50, 37, -2, 5}});
}

// So much lies in range that the kernels do without a copy of it.
TEST_P(Agreement, AWindowOfAVastOctree) {
  Random random(6);
  std::vector<Leaf> leaves = random.leaves(8, 200);
  leaves.insert(leaves.end(), {{{30000, 30000, 900}, 0, 0}, {{-9000, -900, -900}, 0, 1}});
  const Octree octree(0.1, leaves);
  for (const Method method : {Method::sweep, Method::cast})
    check_heatmap(octree, {5, 2 * kPi, 40, 3, 2}, {}, {method, 0.2, Overlap::sum, Box{-2, 0, 4, 3, 1, 2}});
}

TEST_P(Agreement, SweepOfFreeCellsFarApart) {
  Grid grid({330, 3, 0.1}, std::vector<float>(990, 0.3F), {0, 1, 0.5, 0.01});
  for (const int x : {0, 60, 75, 190, 320}) grid.set({x, 0, 9, 3}, std::vector<float>(27, 0.001F));
  for (const double range : {2.0, 12.0})
    check_heatmap(grid, {6, 2 * kPi, range}, {}, {Method::sweep, 0, Overlap::sum, {}, 1, {}, true});
}

TEST_P(Agreement, SweepOverManyBlocks) {
  for_models(1, [](Random& random, const Model& model) {
    const Grid grid = random.grid(83, 19);
    check_heatmap(grid, {6, 2 * kPi, grid.resolution() * 23}, model, {Method::sweep, 0.3});
  });
}

// A frontier just out of range is where subtracting endless beams would fail.
TEST_P(Agreement, SweepOfNearlyFreeCellsBeforeAFrontier) {
  const Grid grid({260, 1, 0.05}, std::vector<float>(260, 1e-6F));
  check_heatmap(grid, {1, 0, 10}, {Algorithm::approx, 0.05, 3}, {Method::sweep}, kScanFloor / 360);
}

TEST_P(Agreement, PaddingAroundASmallExploredArea) {
  for (const float outside : {0.5F, 0.0F}) {
    Grid grid({170, 3, 0.1}, std::vector<float>(std::size_t{170} * 3, outside), {0, 1, 0.5, outside});
    grid.set({80, 1, 3, 2}, std::vector<float>{0, 1, 0.2F, 0, 0, 0.7F});
    for (const Method method : {Method::sweep, Method::cast})
      check_heatmap(grid, {8, 2 * kPi, 7}, {}, {method});
  }
}

TEST_P(Agreement, HeatmapsByScoring) {
  for_models(1, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    Sensor sensor = random.sensor(map);
    sensor.mount = {0.1, -0.05, 0.2, 0, 0.1, 1};
    check_heatmap(map, sensor, model,
                  {Method::cast, 0.5, random.one_of({Overlap::sum, Overlap::once}), {}, 13});
  });
}

}  // namespace
}  // namespace fsmi::test
