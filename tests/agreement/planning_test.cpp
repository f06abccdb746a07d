// Paths, headings, explanations and best poses.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, Paths) {
  for_models(3, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const Sensor sensor = random.sensor(map);
    const std::vector<Path> paths{random.poses(map, 1), random.poses(map, 4), random.poses(map, 2)};
    const PathOptions how{random.one_of({0.0, 9 * map.resolution()}),
                          random.one_of({Overlap::once, Overlap::once, Overlap::sum})};
    EXPECT_TRUE(agree(values_of(Engine(map, options(model)).score_paths(paths, sensor, how)),
                      values_of(Engine(map, on(Backend::reference, model)).score_paths(paths, sensor, how))));
  });
}

TEST_P(Agreement, Headings) {
  for_models(1, [](Random& random, const Model& model) {
    const auto check = [&](const Map& map, const Sensor& sensor, const HeatmapOptions& how) {
      EXPECT_TRUE(
          agree(Engine(map, options(model)).best_headings(sensor, how).heatmap.values, remembered([&] {
                  return Engine(map, on(Backend::reference, model)).best_headings(sensor, how).heatmap.values;
                })));
    };
    const Grid grid = odd_grid(random, 29);
    HeatmapOptions how{random.one_of({Method::sweep, Method::cast})};
    check(grid, {4, kPi / 2, 14 * grid.resolution()}, how);

    const Octree octree = random.octree(8);
    Sensor sensor{3, kPi / 2, 9 * octree.resolution(), 3, 1};
    sensor.mount = {octree.resolution(), 0, 0.03};
    how = {how.method,
           1,
           Overlap::sum,
           Box{-2, 0, 5, 3, 0, 3},
           random.integer(1, 2),
           {},
           random.integer(0, 1) == 0};
    check(octree, sensor, how);
  });
}

TEST_P(Agreement, Explanations) {
  for_models(2, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const Pose pose = random.poses(map, 1)[0];
    const Sensor sensor = random.sensor(map);
    EXPECT_TRUE(agree(Engine(map, options(model)).explain(pose, sensor).dense(map.bounds()),
                      Engine(map, on(Backend::reference, model)).explain(pose, sensor).dense(map.bounds()),
                      10 * kBeamFloor));
  });
}

TEST_P(Agreement, BestPosesAreTheTopOfTheScores) {
  Random random(4);
  const Grid grid = random.grid(60, 60);
  std::vector<Pose> poses = random.poses(grid, 150);
  poses.insert(poses.end(), poses.begin(), poses.end());
  Engine engine(grid, options());
  const std::vector<double> mi = engine.score(poses, {12}).mi;
  std::vector<std::size_t> order(poses.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return mi[a] > mi[b]; });
  for (const std::size_t k : {0, 7, 1000}) {
    const std::vector<ScoredPose> best = engine.best(poses, k, {12});
    ASSERT_EQ(best.size(), std::min(k, poses.size()));
    for (std::size_t i = 0; i < best.size(); ++i)
      EXPECT_EQ(std::pair(best[i].index, best[i].mi), std::pair(order[i], mi[order[i]]));
  }
}

}  // namespace
}  // namespace fsmi::test
