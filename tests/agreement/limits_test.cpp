// Very long beams, very wide noise and very many beams.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, VeryLongBeams) {
  for (const float occupancy : {3e-8F, 5e-5F}) {
    const Levels levels{0, 1, occupancy};
    std::vector<float> cells(12000, occupancy);
    for (std::size_t i = 0; i < cells.size(); i += 2) cells[i] *= 1.5F;
    const Grid grid({12000, 1, 0.1}, cells, levels);
    const Sensor sensor{3, 0, 1100, 1};
    check_scores(grid, {grid.centre(3, 0)}, sensor, {});
    check_scores(grid, {grid.centre(3, 0)}, {1, 0, 1100}, {}, Overlap::once);
    check_scores(Octree(0.1, {{{0, 0, 0}, 14, occupancy}}, levels), {{1, 2, 3, 0, -0.3, 0.2}}, sensor, {});
    for (const Method method : {Method::sweep, Method::cast})
      check_heatmap(grid, {1, 0, 1100}, {}, {method, 0, Overlap::sum, Box{0, 0, 3, 1}}, kBeamFloor);
  }
}

TEST_P(Agreement, VeryWideNoise) {
  Random random(2);
  const Grid grid = random.grid(9, 5);
  for (const Algorithm algorithm : kAlgorithms) {
    const Model model{algorithm, 25 * grid.resolution()};
    const Sensor sensor{3, 2 * kPi, 60 * grid.resolution()};
    check_scores(grid, random.poses(grid, 3), sensor, model);
    for (const Method method : {Method::sweep, Method::cast}) check_heatmap(grid, sensor, model, {method});
  }
}

TEST_P(Agreement, ManyBeams) {
  Random random(3);
  const Grid grid = random.grid(2, 1);
  const Sensor sensor{2200, 2 * kPi, 6 * grid.resolution(), 1};
  check_scores(grid, random.poses(grid, 2), sensor, {});
  const Octree octree = random.octree();
  check_scores(octree, random.poses(octree, 2), sensor, {});
  for (const Method method : {Method::sweep, Method::cast}) check_heatmap(grid, sensor, {}, {method});
}

}  // namespace
}  // namespace fsmi::test
