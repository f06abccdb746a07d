// Sweeps of maps whose cells are free, occupied or unknown, which have kernels of their own.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

/// Thin walls, thick ones, open frontiers and specks, in a hall or in clutter.
Grid three_state_grid(Random& random, int width, int height, int graded_cells = 0) {
  Levels levels = random.levels();
  levels.unknown = random.one_of({0.5, 0.5, 0.5, 0.2, 0.03, 0.9, 0.001, 0.9999});
  Grid grid({width, height, 0.1}, std::vector<float>(std::size_t(width) * height, 0), levels);
  for (int patches = 1 + width * height / random.one_of({40, 300, 2000}); patches > 0; --patches) {
    const int x = random.integer(0, width - 1);
    const int y = random.integer(0, height - 1);
    const auto side = [&](int most) { return std::min(most, random.one_of({1, 1, 2, 4, 12, 40})); };
    const int across = side(width - x);
    const Box patch{x, y, across, side(height - y)};
    grid.set(patch, std::vector<float>(patch.size(), random.one_of({1.0F, NAN, NAN, 0.0F})));
  }
  for (; graded_cells > 0; --graded_cells) {
    const int x = random.integer(0, width - 1);
    grid.set({x, random.integer(0, height - 1), 1, 1}, std::vector<float>{float(random.real(0, 1))});
  }
  return grid;
}

/// From just long enough for these kernels to longer than the map.
Sensor long_sensor(Random& random, const Map& map) {
  Sensor sensor = random.sensor(map);
  sensor.beams = random.one_of({1, 2, 3, 4, 6});
  sensor.range = map.resolution() * random.one_of({16.0, random.real(16, 30), random.real(30, 70), 150.0});
  sensor.max_depth = 0;
  return sensor;
}

HeatmapOptions any_sweep(Random& random, const Map& map) {
  HeatmapOptions how{Method::sweep, random.one_of({0.0, kPi / 4, random.real(-4, 4)})};
  how.stride = random.one_of({1, 1, 3});
  how.free_only = random.integer(0, 1) == 0;
  if (random.integer(0, 3) == 0) how.window = random.window(map, how.stride);
  return how;
}

TEST_P(Agreement, SweepOfThreeStates) {
  for_models(6, [](Random& random, const Model& model) {
    const int width = random.one_of({140, 75, 7});
    const Grid grid = three_state_grid(random, width, width == 7 ? 150 : random.one_of({1, 20, 41}));
    Sensor sensor = long_sensor(random, grid);
    if (random.integer(0, 3) == 0) sensor.mount = random.mount(grid);
    check_heatmap(grid, sensor, model, any_sweep(random, grid));
  });
}

TEST_P(Agreement, SweepOfThreeStatesInAVolume) {
  for_models(2, [](Random& random, const Model& model) {
    std::vector<Leaf> leaves{{{-16, -16, 0}, 4, 0}, {{0, -16, 0}, 4, 0}, {{16, -16, 0}, 4, 0}};
    for (Leaf leaf : random.leaves(16, 60)) {
      leaf.occupancy = random.one_of({0.0F, 0.0F, 1.0F});
      leaves.push_back(leaf);
    }
    const Octree octree(0.1, leaves, random.levels());
    const Sensor sensor = long_sensor(random, octree);
    HeatmapOptions how = any_sweep(random, octree);
    how.window = Box{-20, -18, 55, 11, random.integer(-2, 12), random.one_of({1, 5})};
    check_heatmap(octree, sensor, model, how);
  });
}

TEST_P(Agreement, SweepOfThreeStatesButForAFewCells) {
  for_models(1, [](Random& random, const Model& model) {
    const Grid grid = three_state_grid(random, 90, 70, 2);
    const Sensor sensor = long_sensor(random, grid);
    check_heatmap(grid, sensor, model, any_sweep(random, grid));
  });
}

// So many beams take several passes, and their roundings must not add up, nor what is taken off endless
// beams.
TEST_P(Agreement, SweepOfThreeStatesWithManyBeams) {
  if (GetParam().options.backend != Backend::cpu) GTEST_SKIP() << "too slow to emulate";
  for_models(1, [](Random& random, Model model) {
    model.delta_occ = random.one_of({1.5, 30.0});
    const Grid grid = three_state_grid(random, 70, 60);
    check_heatmap(grid, {3000, 2 * kPi, 1.7}, model, {Method::sweep, 0.1, Overlap::sum, Box{30, 25, 3, 3}});
  });
}

// Noise carries very little through such walls, and rounding must not swamp that.
TEST_P(Agreement, SweepOfARoomWithThickWalls) {
  for (const int thickness : {1, 3, 5}) {
    Grid grid({50, 30, 0.05}, std::vector<float>(1500, 1));
    const Box room{thickness, thickness, 50 - 2 * thickness, 30 - 2 * thickness};
    grid.set(room, std::vector<float>(room.size(), 0));
    check_heatmap(grid, {6, 2 * kPi, 1.5}, {}, {Method::sweep, 0.2}, kScanFloor / 1000);
  }
}

TEST_P(Agreement, ARefreshLeavesOutOnlyWhatCannotSeeTheChange) {
  if (GetParam().options.backend != Backend::cpu) GTEST_SKIP() << "the host chooses the cells";
  if (GetParam().name == "SCALAR" && test_rounds(2) == 1) GTEST_SKIP() << "too slow under a slow tool";
  for_models(3, [](Random& random, const Model& model) {
    const Grid grid = three_state_grid(random, 60, 50);
    const bool is_flat = random.integer(0, 3) > 0;
    Engine engine(is_flat ? Map(grid) : Map(extruded(grid, 3)), options(model));
    Sensor sensor{is_flat ? 120 : 60, 2 * kPi, random.real(1, 4), 2};
    if (random.integer(0, 1) == 0) sensor.mount = {0.22, -0.13};
    const HeatmapOptions how{Method::sweep, 0.1, Overlap::sum, {}, 1, {}, random.integer(0, 1) == 0};
    Heatmap heatmap = engine.heatmap(sensor, how);
    const int x = random.integer(0, 57);
    const int y = random.integer(0, 48);
    const float value = random.one_of({0.0F, 1.0F, 0.5F});
    engine.refresh(heatmap, is_flat ? engine.update({x, y, 3, 2}, std::vector<float>(6, value))
                                    : engine.update({Leaf{{x, y, 1}, 0, value}}));
    EXPECT_TRUE(agree(heatmap.values, engine.heatmap(sensor, how).values));
  });
}

TEST_P(Agreement, BestHeadingsOnThreeStates) {
  Random random(3);
  const Grid grid = three_state_grid(random, 40, 36);
  const Sensor sensor{3, kPi / 2, 2.5};
  const auto best_on = [&](const Options& engine) {
    return Engine(grid, engine).best_headings(sensor, {Method::sweep}).heatmap.values;
  };
  EXPECT_TRUE(agree(best_on(options()), remembered([&] { return best_on(on(Backend::reference, {})); })));
}

TEST_P(Agreement, ASweepOfThreeStatesHasTheSameBitsOnAnyThreads) {
  Random random(5);
  const Grid grid = three_state_grid(random, 60, 45, 1);
  const Sensor sensor{GetParam().options.backend == Backend::cpu ? 400 : 8, 2 * kPi, 3};
  EXPECT_EQ(Engine(grid, options({}, 1)).heatmap(sensor, {Method::sweep}).values,
            Engine(grid, options({}, 3)).heatmap(sensor, {Method::sweep}).values);
}

}  // namespace
}  // namespace fsmi::test
