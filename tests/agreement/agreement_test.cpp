#include <map>

#include "agreement/variant.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

class Agreement : public testing::TestWithParam<Variant> {
 protected:
  void SetUp() override {
    calls = 0;
    if (GetParam().activate) GetParam().activate(true);
    if (GetParam().options.backend == Backend::cuda && system_info().devices.empty())
      GTEST_SKIP() << "no GPU: " << system_info().cuda_problem;
  }
  void TearDown() override {
    if (GetParam().activate) GetParam().activate(false);
  }

  static Options options(const Model& model = {}, int threads = 0) {
    Options options = GetParam().options;
    options.model = model;
    options.threads = threads;
    return options;
  }

  /// Calls check(random, model) for each algorithm, `cases` times a round.
  static void for_models(int cases, const std::function<void(Random&, const Model&)>& check) {
    const char* asked = std::getenv("FSMI_TEST_ROUNDS");  // fewer under slow tools, or more for a long search
    const int rounds = asked != nullptr ? std::max(1, std::atoi(asked)) : GetParam().rounds;
    for (int seed = 0; seed < 3 * cases * rounds && !HasFailure(); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      Random random(seed);
      check(random, random.model(kAlgorithms[seed % 3]));
    }
  }

  /// The reference takes most of the time, and every variant asks it the same questions in the same order.
  template <class Compute>
  static auto remembered(Compute compute) {
    static std::map<std::pair<std::string, int>, decltype(compute())> answers;
    const std::string name = testing::UnitTest::GetInstance()->current_test_info()->name();
    const std::pair key(name.substr(0, name.find('/')), calls++);
    if (answers.count(key) == 0) answers[key] = compute();
    return answers[key];
  }
  static inline int calls = 0;

  static std::vector<double> expected_scores(const Map& map, const std::vector<Pose>& poses,
                                             const Sensor& sensor, const Model& model,
                                             Overlap overlap = Overlap::sum) {
    return remembered(
        [&] { return Engine(map, on(Backend::reference, model)).score(poses, sensor, overlap).mi; });
  }

  static std::vector<float> expected_heatmap(const Map& map, const Sensor& sensor, const Model& model,
                                             const HeatmapOptions& how) {
    return remembered([&] { return Engine(map, on(Backend::reference, model)).heatmap(sensor, how).values; });
  }

  static Grid odd_grid(Random& random, int longest) {
    const auto side = [&] {
      return random.one_of({1, 2, random.integer(3, longest), random.integer(3, longest), longest});
    };
    const int width = side();
    return random.grid(width, side());
  }

  static Map any_map(Random& random) {
    return random.integer(0, 1) == 0 ? Map(odd_grid(random, 71)) : Map(random.octree());
  }

  static void check_scores(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                           const Model& model, Overlap overlap = Overlap::sum) {
    const Scores scores = Engine(map, options(model)).score(poses, sensor, overlap);
    // Counting cells once is left to the host unless the map is on the device.
    if (overlap == Overlap::sum || GetParam().options.route == Route::resident)
      EXPECT_EQ(scores.backend, GetParam().options.backend);
    EXPECT_TRUE(agree(scores.mi, expected_scores(map, poses, sensor, model, overlap)));
  }

  static void check_heatmap(const Map& map, const Sensor& sensor, const Model& model,
                            const HeatmapOptions& how, double floor = kScanFloor) {
    EXPECT_TRUE(agree(Engine(map, options(model)).heatmap(sensor, how).values,
                      expected_heatmap(map, sensor, model, how), floor));
  }

  /// With any window, stride, mount and choice of cells.
  static void check_random_heatmap(Random& random, const Model& model, const Map& map, Method method) {
    const bool flat = map.dimensions() == 2;
    HeatmapOptions how{
        method, random.one_of({0.0, flat ? map.grid().info().origin.yaw : kPi / 4, random.real(-4, 4)})};
    how.stride = random.one_of({1, 1, 1, 2, 3});
    how.free_only = random.integer(0, 2) == 0;
    if (!flat || random.integer(0, 2) == 0) how.window = random.window(map, how.stride);
    if (!flat && random.integer(0, 2) == 0)
      how.z = map.resolution() * random.one_of({2.0, random.real(-20, 20)});
    Sensor sensor = random.sensor(map);
    if (random.integer(0, 2) == 0) sensor.mount = random.mount(map);
    check_heatmap(map, sensor, model, how);
  }

  static void check_random_heatmaps(Method method) {
    for_models(5, [&](Random& random, const Model& model) {
      check_random_heatmap(random, model, odd_grid(random, 37), method);
    });
  }

  static void check_random_volumes(Method method) {
    for_models(3, [&](Random& random, const Model& model) {
      check_random_heatmap(random, model, random.octree(random.one_of({8, 24})), method);
    });
  }
};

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

TEST_P(Agreement, PosesFarAway) {
  Random random(1);
  const std::vector<Pose> poses{{1e300, -1e300, 1e18, 1e300, 1e300, 1e300}, {-3e7, 0, 0}, {0, 2e9, -2e9}};
  check_scores(random.grid(9, 9), poses, {8}, {});
  check_scores(random.octree(), poses, {8, 2 * kPi, 10, 3}, {});
  check_scores(Octree(0.1, {}), {{}}, {8, 2 * kPi, 10, 3}, {});
}

TEST_P(Agreement, Cast) { check_random_heatmaps(Method::cast); }

TEST_P(Agreement, SweepOnItsOwnRays) { check_random_heatmaps(Method::sweep); }

TEST_P(Agreement, CastOfVolumes) { check_random_volumes(Method::cast); }

TEST_P(Agreement, SweepOfVolumesOnItsOwnRays) { check_random_volumes(Method::sweep); }

TEST_P(Agreement, SweepOfAVolumeOverManyStripsAndBlocks) {
  const Octree octree = Random(7).octree(24);
  check_heatmap(octree, {3, 2 * kPi, 19 * octree.resolution(), 2, 0.3}, {},
                {Method::sweep, 0.3, Overlap::sum, Box{-30, -20, 50, 37, -2, 5}});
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

TEST_P(Agreement, HeatmapsByScoring) {
  for_models(1, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    Sensor sensor = random.sensor(map);
    sensor.mount = {0.1, -0.05, 0.2, 0, 0.1, 1};
    check_heatmap(map, sensor, model,
                  {Method::cast, 0.5, random.one_of({Overlap::sum, Overlap::once}), {}, 13});
  });
}

TEST_P(Agreement, RunsEqualTheirDenseTwins) {
  for_models(4, [](Random& random, const Model& model) {
    BeamBatch batch;
    for (int i = 0; i < 37; ++i)
      batch.add(random.runs(random.integer(0, 9), 150), random.one_of({0.1, random.real(0.03, 0.2)}));
    const std::vector<double> expected = BeamScorer(on(Backend::reference, model)).score(batch);
    BeamScorer scorer(options(model));
    for (const RunMethod method : {RunMethod::automatic, RunMethod::closed_form, RunMethod::dense})
      EXPECT_TRUE(agree(scorer.score(batch, method), expected, kBeamFloor));
  });
}

TEST_P(Agreement, RunsOfAHundredThousandCells) {
  BeamBatch batch;
  for (const float first : {0.0F, 1e-9F, 1e-5F, 0.5F, 0.999999F, 1.0F})
    batch.add({{first, 100000}, {first < 0.1F ? 0.5F : 1e-9F, 300}, {1, 2}}, 0.1);
  for (const Algorithm algorithm : kAlgorithms) {
    for (const NoReturn rule : {NoReturn::clears, NoReturn::ignored}) {
      const Model model{algorithm, 0.07, 3, 1.5, rule};
      EXPECT_TRUE(agree(BeamScorer(options(model)).score(batch),
                        remembered([&] { return BeamScorer(on(Backend::reference, model)).score(batch); }),
                        kBeamFloor));
    }
  }
}

TEST_P(Agreement, EachCellOnce) {
  for_models(4, [](Random& random, const Model& model) {
    const Map map = any_map(random);
    const std::vector<Pose> poses = random.poses(map, 9);
    check_scores(map, poses, random.sensor(map), model, Overlap::once);
  });
}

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
