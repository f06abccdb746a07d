// Scores of scattered poses.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, PosesOnGrids) {
  for_models(15, [](Random& random, const Model& model) {
    const Grid grid = odd_grid(random, 151);
    const std::vector<Pose> poses = random.poses(grid, 24);
    check_scores(grid, poses, random.sensor(grid), model);
  });
}

TEST_P(Agreement, PosesInOctrees) {
  for_models(10, [](Random& random, const Model& model) {
    const Octree octree = random.octree();
    const std::vector<Pose> poses = random.poses(octree, 18);
    check_scores(octree, poses, random.sensor(octree), model);
  });
}

TEST_P(Agreement, PosesInSparseOctrees) {
  for_models(2, [](Random& random, const Model& model) {
    const Octree near = random.octree();
    std::vector<Leaf> leaves = near.leaves();
    leaves.push_back({{random.one_of({400, 30000}), -random.one_of({300, 32768}), 1000}, 0, 1});
    const Octree sparse(near.resolution(), leaves, near.levels());
    const std::vector<Pose> poses = random.poses(near, 18);
    check_scores(sparse, poses, random.sensor(near), model);
  });
}

// The CPU reads finely cut trees from a byte for each voxel, if their occupancies fit its palette.
TEST_P(Agreement, PosesInOctreesOfFewAndManyOccupancies) {
  for (const int kinds : {1, 20, 400}) {
    Random random(kinds);
    std::vector<float> voxels(std::size_t{21} * 18 * 10);
    for (float& voxel : voxels)
      voxel = random.integer(0, 5) > 0
                  ? 0
                  : random.one_of({1.0F, float(random.integer(1, kinds)) / float(2 * kinds)});
    Engine engine(Octree::from_array({21, 18, 10, 0.1, {-0.5, 0.3, -0.2}}, voxels), options());
    const std::vector<Pose> poses = random.poses(engine.map(), 12);
    const Sensor sensor{11, 2 * kPi, 1.5, 3, 2};
    for (const CellIndex& corner : {CellIndex{0, 6, 2}, CellIndex{16, 6, 2}, CellIndex{2, 8, 0}}) {
      for (const Overlap overlap : {Overlap::sum, Overlap::once})
        EXPECT_TRUE(agree(engine.score(poses, sensor, overlap).mi,
                          expected_scores(engine.map(), poses, sensor, {}, overlap)));
      engine.update({{corner, 1, 0.3F}});
    }
  }
}

TEST_P(Agreement, PosesFarAway) {
  Random random(1);
  const std::vector<Pose> poses{{1e300, -1e300, 1e18, 1e300, 1e300, 1e300}, {-3e7, 0, 0}, {0, 2e9, -2e9}};
  check_scores(random.grid(9, 9), poses, {8}, {});
  check_scores(random.octree(), poses, {8, 2 * kPi, 10, 3}, {});
  check_scores(Octree(0.1, {}), {{}}, {8, 2 * kPi, 10, 3}, {});
}

// Long beams through thin cells, which end in closed forms, and across the free blocks of a coarse tree.
TEST_P(Agreement, PosesInOpenSpace) {
  for_models(1, [](Random& random, const Model& model) {
    const Levels levels{0, 1, random.one_of({0.5F, 0.01F}), random.one_of({0.0F, 0.02F, 0.5F})};
    std::vector<Leaf> leaves{{{0, 0, 0}, 6, 0}, {{64, 0, 0}, 6, 0}, {{0, 64, 0}, 6, 0}};
    for (int i = 0; i < 240; ++i)
      leaves.push_back({{64 + i % 16 * 4, 64 + i / 16 * 4, random.integer(0, 63)}, 0, random.occupancy()});
    const Octree octree(0.1, leaves, levels);
    check_scores(octree, random.poses(octree, 12), {9, 2 * kPi, random.real(3, 14), 4, 2}, model);

    Grid grid({150, 120, 0.1}, std::vector<float>(std::size_t{150} * 120, levels.unknown), levels);
    grid.set({20, 0, 90, 70}, std::vector<float>(std::size_t{90} * 70, 0));
    check_scores(grid, random.poses(grid, 12), {24, 2 * kPi, random.real(3, 25)}, model);
  });
}

TEST_P(Agreement, EachCellOnce) {
  for_models(4, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const std::vector<Pose> poses = random.poses(map, 9);
    check_scores(map, poses, random.sensor(map), model, Overlap::once);
  });
}

}  // namespace
}  // namespace fsmi::test
