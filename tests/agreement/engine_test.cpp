// An engine over time: changing maps, threads and cancellation.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, AnEngineThatFollowsItsMap) {
  for_models(1, [](Random& random, const Model& model) {
    Grid grid = random.grid(19, 14);
    const Sensor sensor{7, 2 * kPi, 0.6};
    Engine engine(grid, options(model));
    Heatmap heatmap = engine.heatmap(sensor, {Method::cast});
    for (int step = 0; step < 4; ++step) {
      if (step == 1) {
        grid = random.grid(23, 11);
      } else if (step != 2) {
        grid.set({random.integer(0, 15), random.integer(0, 7), 3, 3},
                 std::vector<float>(9, random.occupancy()));
      }
      engine.follow(grid, heatmap);
      const std::vector<Pose> poses = random.poses(grid, 6);
      EXPECT_TRUE(agree(heatmap.values, expected_heatmap(grid, sensor, model, {Method::cast})));
      EXPECT_TRUE(agree(engine.score(poses, sensor).mi, expected_scores(engine.map(), poses, sensor, model)));
    }
  });
}

TEST_P(Agreement, AnEngineThatFollowsItsOctree) {
  Random random(3);
  const Sensor sensor{7, 2 * kPi, 1, 2};
  std::vector<Leaf> leaves{{{-16, -16, -16}, 0, NAN}, {{16, 16, 16}, 0, NAN}};
  Engine engine(Octree(0.1, leaves), options({}));
  for (const int added : {60, 0, 2, 40}) {
    // At the front, so that the same voxels get other nodes.
    for (const Leaf& leaf : random.leaves(8, added)) leaves.insert(leaves.begin(), leaf);
    engine.follow(Octree(0.1, leaves));
    for (int updates = 0; updates < 2; ++updates) {
      const std::vector<Pose> poses = random.poses(engine.map(), 8);
      EXPECT_TRUE(agree(engine.score(poses, sensor).mi, expected_scores(engine.map(), poses, sensor, {})));
      engine.update(random.leaves(8, 1));
    }
  }
}

TEST_P(Agreement, UpdatedGridsEqualNewOnes) {
  for_models(1, [](Random& random, const Model& model) {
    Engine engine(random.grid(150, 7), options(model));
    const std::vector<Pose> poses = random.poses(engine.map(), 30);
    const Sensor sensor{8, 2 * kPi, random.one_of({9, 140}) * engine.map().resolution()};
    Heatmap heatmap = engine.heatmap(sensor, {random.one_of({Method::sweep, Method::cast})});
    engine.score(poses, sensor);
    for (int i = 0; i < 2; ++i) {
      const Box patch{random.integer(0, 140), random.integer(0, 1), 10, 6};
      engine.refresh(heatmap, engine.update(patch, random.grid(10, 6).occupancy()));
    }
    EXPECT_TRUE(agree(heatmap.values, expected_heatmap(engine.map(), sensor, model, heatmap.options)));
    EXPECT_TRUE(agree(engine.score(poses, sensor).mi, expected_scores(engine.map(), poses, sensor, model)));
  });
}

TEST_P(Agreement, UpdatedOctreesEqualNewOnes) {
  for_models(1, [](Random& random, const Model& model) {
    Engine engine(random.octree(), options(model));
    const Sensor sensor{8, 2 * kPi, random.one_of({6, 50}) * engine.map().resolution(), 3, 2};
    Heatmap heatmap =
        engine.heatmap(sensor, {random.one_of({Method::sweep, Method::cast}), 0, Overlap::sum, {}, 9});
    for (const int side : {4, 16, 40}) {
      std::vector<Leaf> leaves = random.leaves(side, 40);
      leaves.erase(leaves.begin(), leaves.begin() + 12);
      engine.refresh(heatmap, engine.update(leaves));
      EXPECT_TRUE(agree(heatmap.values, expected_heatmap(engine.map(), sensor, model, heatmap.options)));
    }
  });
}

TEST_P(Agreement, SameBitsWhateverTheThreadCount) {
  Random random(5);
  const Grid grid = random.grid(50, 35);
  const Octree octree = random.octree();
  const std::vector<Pose> poses = random.poses(grid, 200);
  const std::vector<Pose> poses3d = random.poses(octree, 60);
  const Sensor sensor{12, 2 * kPi, 2, 4};
  const auto results = [&](int threads) {
    Engine engine(grid, options({}, threads));
    Engine solid(octree, options({}, threads));
    const Box box{0, 0, 9, 7, 0, 5};
    return std::tuple(engine.heatmap(sensor).values, engine.heatmap(sensor, {Method::cast}).values,
                      engine.score(poses, sensor).mi, engine.score(poses, sensor, Overlap::once).mi,
                      solid.score(poses3d, sensor).mi,
                      solid.heatmap(sensor, {Method::sweep, 0, Overlap::sum, box}).values,
                      solid.heatmap(sensor, {Method::cast, 0, Overlap::sum, box}).values);
  };
  const auto expected = results(1);
  for (const int threads : {2, 5}) EXPECT_TRUE(results(threads) == expected) << threads << " threads";
}

TEST_P(Agreement, ACancelledEngineStaysUsable) {
  bool go_on = false;
  std::vector<double> fractions;
  Options watched = options();
  watched.progress = [&](double fraction) {
    fractions.push_back(fraction);
    return go_on;
  };
  Engine engine(two_rooms(), watched);
  const std::vector<Pose> poses = free_poses(engine.map(), 4);
  const Sensor sensor{8};
  EXPECT_THROW(engine.heatmap(sensor), Cancelled);
  EXPECT_THROW(engine.score(poses, sensor), Cancelled);
  go_on = true;
  fractions.clear();
  EXPECT_TRUE(
      agree(engine.score(poses, sensor).mi, score(two_rooms(), poses, sensor, on(Backend::reference)).mi));
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_EQ(fractions.back(), 1);
}

INSTANTIATE_TEST_SUITE_P(, Agreement, testing::ValuesIn(variants()), testing::PrintToStringParamName());

}  // namespace
}  // namespace fsmi::test
