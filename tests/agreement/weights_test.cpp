// Weights, regions and taken poses.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

struct Weighting {
  std::vector<float> cells;
  std::vector<Vector3> region;

  /// A region may reach beyond the map, or miss it.
  Weighting(Random& random, const Map& map) {
    const int kind = random.integer(0, 3);
    const double heaviest = random.one_of({1.0, 1.0, 20.0, 1e-3});
    for (std::size_t i = 0; kind < 2 && i < map.bounds().size(); ++i)
      cells.push_back(random.integer(0, 3) == 0 ? 0
                                                : float(random.one_of({heaviest, random.real(0, heaviest)})));
    for (int i = kind == 0 ? 0 : random.one_of({2, 2, 3, 5}); i > 0; --i) {
      const Box box = map.bounds();
      const Pose at = map.centre({box.x + random.integer(-12, box.width + 12),
                                  box.y + random.integer(-12, box.height + 12),
                                  box.z + random.integer(-5, box.depth + 5)});
      region.push_back({at.x + random.real(0.1, 0.4) * map.resolution(), at.y + 0.3 * map.resolution(),
                        at.z + 0.3 * map.resolution()});
    }
  }

  Engine engine(const Map& map, const Options& options) const {
    Engine made(map, options);
    made.set_weights(cells);
    made.set_region(region);
    return made;
  }
};

TEST_P(Agreement, WeightedScores) {
  for_models(4, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const Weighting weighting(random, map);
    const std::vector<Pose> poses = random.poses(map, 6);
    const Sensor sensor = random.sensor(map);
    for (const Overlap overlap : {Overlap::sum, Overlap::once}) {
      const auto on_back_end = [&](const Options& how) {
        return weighting.engine(map, how).score(poses, sensor, overlap);
      };
      const Scores scores = on_back_end(options(model));
      EXPECT_TRUE(
          agree(scores.mi, remembered([&] { return on_back_end(on(Backend::reference, model)).mi; })));
      if (GetParam().options.route == Route::resident) EXPECT_EQ(scores.backend, Backend::cuda);
    }
  });
}

TEST_P(Agreement, WeightedHeatmaps) {
  for_models(4, [](Random& random, const Model& model) {
    const Map map = random.integer(0, 2) > 0 ? Map(odd_grid(random, 29)) : Map(random.octree(8));
    const Weighting weighting(random, map);
    HeatmapOptions how{random.one_of({Method::sweep, Method::cast}), random.real(-4, 4)};
    how.stride = random.one_of({1, 1, 2});
    how.free_only = random.integer(0, 2) == 0;
    if (map.dimensions() == 3 || random.integer(0, 2) == 0) how.window = random.window(map, how.stride);
    Sensor sensor = random.sensor(map);
    if (random.integer(0, 2) == 0) sensor.mount = random.mount(map);
    const auto on_back_end = [&](const Options& engine) {
      return weighting.engine(map, engine).heatmap(sensor, how).values;
    };
    EXPECT_TRUE(agree(on_back_end(options(model)),
                      remembered([&] { return on_back_end(on(Backend::reference, model)); })));
  });
}

TEST_P(Agreement, WhatPathsAddToTakenPoses) {
  for_models(2, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const Weighting weighting(random, map);
    const bool is_weighted = random.integer(0, 1) == 0;
    const std::vector<Path> paths{random.poses(map, 1), random.poses(map, 3)};
    PathOptions how{0};
    how.taken = random.poses(map, 3);
    how.taken.push_back(paths[1][0]);
    const Sensor sensor = random.sensor(map);
    const auto on_back_end = [&](const Options& engine) {
      return values_of((is_weighted ? weighting.engine(map, engine) : Engine(map, engine))
                           .score_paths(paths, sensor, how));
    };
    const std::vector<double> expected =
        remembered([&] { return on_back_end(on(Backend::reference, model)); });
    // A difference has the tolerance of what it is taken from.
    const std::vector<double> added = on_back_end(options(model));
    how.taken.clear();
    const std::vector<double> whole = remembered([&] { return on_back_end(on(Backend::reference, model)); });
    for (std::size_t i = 0; i < paths.size(); ++i)
      EXPECT_TRUE(agree(added[i], expected[i], kScanFloor + 1e-4 * whole[i]));
  });
}

TEST_P(Agreement, WeightsCanBeChangedAndCleared) {
  const Grid grid = two_rooms();
  Engine engine(grid, options());
  const Sensor sensor{8, 2 * kPi, 3};
  const std::vector<Pose> poses = free_poses(grid, 12);
  const std::vector<double> plain = engine.score(poses, sensor).mi;
  for (const float weight : {3.0F, 0.25F, 0.0F}) {
    engine.set_weights(std::vector<float>(grid.bounds().size(), weight));
    const std::vector<double> weighted = engine.score(poses, sensor).mi;
    engine.set_weights(std::vector<float>(grid.bounds().size(), 1));
    std::vector<double> expected = engine.score(poses, sensor).mi;
    for (double& mi : expected) mi *= weight;
    EXPECT_TRUE(agree(weighted, expected));
  }
  engine.set_weights({});
  EXPECT_EQ(engine.score(poses, sensor).mi, plain);
}

}  // namespace
}  // namespace fsmi::test
