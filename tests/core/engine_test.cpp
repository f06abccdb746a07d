#include <cfenv>
#include <cfloat>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

TEST(Engine, CastEqualsScoreAtItsPoses) {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const Map map = seed % 2 == 0 ? Map(random.grid(23, 17)) : Map(random.octree(8));
    Sensor sensor{9, 2 * kPi, 2, 2};
    if (seed >= 4) sensor.mount = random.mount(map);
    HeatmapOptions how{Method::cast, random.one_of({0.0, 0.2}), Overlap::sum, {}, random.integer(1, 3)};
    how.window = random.window(map, how.stride);
    if (seed % 4 == 3) how.z = random.one_of({0.3, 0.123});
    Engine engine(map);
    const Heatmap heatmap = engine.heatmap(sensor, how);
    std::vector<Pose> poses;
    for (std::size_t i = 0; i < heatmap.values.size(); ++i) poses.push_back(heatmap.pose(map, i));
    EXPECT_TRUE(agree(std::vector<double>(heatmap.values.begin(), heatmap.values.end()),
                      engine.score(poses, sensor).mi))
        << "seed " << seed;
  }
}

TEST(Engine, AFollowedWindowKeepsItsPlaceInTheWorld) {
  Engine engine(two_rooms());
  const Map& map = engine.map();
  Heatmap heatmap = engine.heatmap({8}, {Method::cast, 0, Overlap::sum, Box{20, 30, 10, 5}});
  engine.follow(Grid({130, 60, 0.1, {-3, 0}}, std::vector<float>(7800, NAN)), heatmap);
  EXPECT_TRUE(heatmap.cell(0).x == 50 && heatmap.cell(0).y == 30 && heatmap.width == 10);
  // Noise of 0.05 m is too wide for these cells.
  EXPECT_TRUE(refuses([&] { engine.follow(Grid({1, 1, 1e-6}, std::vector<float>{0})); }, "limit"));
  EXPECT_TRUE(map.bounds().width == 130 && engine.score({{}}).mi[0] > 0);
}

TEST(Engine, WithNoNoiseAllAlgorithmsAgreeAndAWallHidesWhatIsBehindIt) {
  for (const Algorithm algorithm : kAlgorithms) {
    const Model model{algorithm, 0};
    EXPECT_NEAR(beam_information({0, 0.5, 1}, 0.1, model), std::log(1.2) - 0.4 * std::log(1.5), 1e-15);
    EXPECT_EQ(run_information({{1, 1}, {0.5F, 9}}, 0.1, model), 0);
    EXPECT_EQ(score(Grid({3, 1, 0.1}, std::vector<float>{0, 1, NAN}), {{0.05, 0.05}}, {1}, {model}).mi[0], 0);
  }
  EXPECT_NEAR(uneven_beam_information({0.3, 0.5}, {0, 0.1, 0.4}, {Algorithm::approx, 0}),
              beam_information({0.3, 0.5}, 0.1, {Algorithm::exact, 0}), 1e-15);
  EXPECT_TRUE(refuses(
      [] {
        baseline_information({0.5}, 0.1, {Baseline::smi, {Algorithm::exact, 0}});
      },
      "sigma"));
}

void check_sweep_against_cast(const Map& map, const Sensor& sensor, bool free_only, double most) {
  Engine engine(map);
  HeatmapOptions how{Method::sweep};
  how.free_only = free_only;
  if (map.dimensions() == 3) how.window = {14, 14, 20, 32, 2, 2};
  const Heatmap sweep = engine.heatmap(sensor, how);
  how.method = Method::cast;
  const double difference = difference_between(sweep.values, engine.heatmap(sensor, how).values);
  EXPECT_GT(difference, 0);
  EXPECT_LT(difference, most);
}

TEST(Engine, SweepIsCloseToCast) { check_sweep_against_cast(two_rooms(), {180}, false, 0.015); }

TEST(Engine, SweepOfFreeCellsIsCloseToCast) {
  Sensor sensor;
  sensor.mount = {0.2, -0.1};
  check_sweep_against_cast(two_rooms(), sensor, true, 0.03);
  check_sweep_against_cast(extruded(two_rooms(), 6), {180, 2 * kPi, 2, 16}, true, 0.03);
}

TEST(Engine, AnOffsetSweepIsThePlainOneShifted) {
  Engine engine(two_rooms());
  Sensor sensor{16};
  const Heatmap plain = engine.heatmap(sensor, {Method::sweep, kPi / 2});
  sensor.mount = {0.32, 0.08};  // 3 cells up the map, and 1 to the left
  const Heatmap offset = engine.heatmap(sensor, {Method::sweep, kPi / 2, Overlap::sum, Box{1, 0, 99, 57}, 2});
  for (std::size_t i = 0; i < offset.values.size(); ++i)
    ASSERT_TRUE(agree(offset.values[i], plain.at(offset.cell(i).x - 1, offset.cell(i).y + 3)));
}

TEST(Engine, AutomaticCastsAFewSamplesAndSweepsMany) {
  Engine engine(extruded(two_rooms(), 20));
  EXPECT_EQ(engine.blank_heatmap().options.method, Method::sweep);
  EXPECT_EQ(engine.blank_heatmap({}, {Method::automatic, 0, Overlap::sum, {}, 15}).options.method,
            Method::cast);
}

TEST(Engine, TilesJoinWithoutASeam) {
  Random random(3);
  Engine engine(random.grid(70000, 2));  // thin, so that few cells make several tiles
  const Sensor sensor{3, 2 * kPi, 1};
  for (const Method method : {Method::sweep, Method::cast}) {
    const Heatmap whole = engine.heatmap(sensor, {method});
    const Heatmap part = engine.heatmap(sensor, {method, 0, Overlap::sum, Box{34900, 0, 200, 2}});
    for (std::size_t i = 0; i < part.values.size(); ++i)
      ASSERT_TRUE(agree(part.values[i], whole.at(part.cell(i).x, part.cell(i).y)));
  }
}

TEST(Engine, AWindowEqualsThatPartOfTheWhole) {
  Engine engine(two_rooms());
  const Heatmap whole = engine.heatmap({16, 2 * kPi, 2});
  const Heatmap part = engine.heatmap({16, 2 * kPi, 2}, {Method::sweep, 0, Overlap::sum, Box{31, 12, 20, 9}});
  ASSERT_EQ(part.values.size(), 180U);
  for (std::size_t i = 0; i < part.values.size(); ++i)
    EXPECT_TRUE(agree(part.values[i], whole.at(part.cell(i).x, part.cell(i).y)));
}

TEST(Engine, TheBestPoseIsFreeThoughUnknownCellsScoreMore) {
  const Heatmap result = heatmap(two_rooms(), {36});
  const ScoredPose best = best_free_pose(two_rooms(), result).value();
  EXPECT_LT(best.pose.x, 1.4);
  EXPECT_EQ(two_rooms().occupancy()[best.index], 0);
  EXPECT_LT(best.mi, result.at(0, 0));
  const Grid unknown({2, 2, 1}, std::vector<float>(4, NAN));
  EXPECT_FALSE(best_free_pose(unknown, heatmap(unknown)));
}

TEST(Engine, FreeOnlyLeavesTheOtherCellsAtZero) {
  Random random(2);
  for (const Map& map : {Map(two_rooms()), Map(random.octree(8))}) {
    Engine engine(map);
    HeatmapOptions options{Method::sweep};
    if (map.dimensions() == 3) options.z = 0.123;
    Heatmap expected = engine.heatmap({4, 2 * kPi, 2, 2}, options);
    for (std::size_t i = 0; i < expected.values.size(); ++i)
      expected.values[i] *= map.at(expected.cell(i)) < kFreeBelow ? 1 : 0;
    options.free_only = true;
    EXPECT_TRUE(agree(engine.heatmap({4, 2 * kPi, 2, 2}, options).values, expected.values, 1e-7));
  }
}

TEST(Engine, UtmOriginsGiveTheSameValues) {
  const Grid near = two_rooms();
  const Grid far({near.width(), near.height(), 0.1, planar_pose(691234.5, 9876543.25)}, near.occupancy());
  std::vector<Pose> poses = free_poses(near, 7);
  const std::vector<double> expected = score(near, poses, {16}).mi;
  for (Pose& pose : poses) pose = planar_pose(pose.x + 691234.5, pose.y + 9876543.25);
  EXPECT_TRUE(agree(score(far, poses, {16}).mi, expected));
}

TEST(Engine, LeavesTheFloatingPointModeAlone) {
  heatmap(two_rooms(), {4}, on(Backend::cpu));
  const volatile float least = FLT_MIN;
  EXPECT_GT(least / 4, 0);
}

TEST(Engine, SaysWhyItIsNotOnTheGpu) {
  if (!system_info().devices.empty()) GTEST_SKIP() << "there is a GPU";
  const Engine engine(two_rooms());
  EXPECT_EQ(engine.backend(), Backend::cpu);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("CUDA"));
  EXPECT_TRUE(refuses<DeviceError>([] { Engine(two_rooms(), on(Backend::cuda)); }, engine.fallback_reason()));
}

TEST(Engine, RefusesBadInput) {
  Engine engine(two_rooms());
  const auto check = [&](const HeatmapOptions& options, const char* cause) {
    return refuses([&] { engine.heatmap({}, options); }, cause);
  };
  EXPECT_TRUE(check({Method::sweep, 0, Overlap::once}, "use cast"));
  EXPECT_TRUE(check({Method::cast, NAN}, "yaw"));
  EXPECT_TRUE(check({Method::cast, 0, Overlap::sum, Box{90, 0, 11, 1}}, "window"));
  EXPECT_TRUE(check({Method::cast, 0, Overlap::sum, {}, 0}, "stride"));
  EXPECT_TRUE(check({Method::cast, 0, Overlap::sum, {}, 1, 1.0}, "2D grid"));
  EXPECT_TRUE(refuses([&] { engine.score({{}, {0, INFINITY}}); }, "pose 1"));
  EXPECT_TRUE(refuses([&] { engine.update(std::vector<Leaf>{}); }, "octree"));
  EXPECT_TRUE(refuses([] { Engine(two_rooms(), on(Backend::cpu, {}, -1)); }, "threads"));
  Heatmap unmade;
  EXPECT_TRUE(refuses([&] { engine.refresh(unmade, {0, 0, 1, 1}); }, "heat map"));
}

TEST(Heatmap, ASampleOfTheBeamsIsNearlyTheWhole) {
  Engine engine(extruded(two_rooms(), 12));
  for (const Sensor& sensor : {Sensor{120, 2 * kPi, 4, 15}, Sensor::pinhole(48, 36, 1.5, 1, 4)}) {
    HeatmapOptions options{Method::sweep, 0, Overlap::sum, {}, 1, 0.65, true};
    const Heatmap whole = engine.heatmap(sensor, options);
    options.max_beams = 201;
    const Heatmap sampled = engine.heatmap(sensor, options);
    EXPECT_EQ(sampled.options.max_beams, is_full_circle(sensor) ? 200 : 201);
    double total = 0;
    double bias = 0;
    double error = 0;
    for (std::size_t i = 0; i < whole.values.size(); ++i) {
      total += whole.values[i];
      bias += sampled.values[i] - whole.values[i];
      error += std::abs(sampled.values[i] - whole.values[i]);
    }
    EXPECT_TRUE(error > 0 && error < 0.08 * total) << error / total;
    EXPECT_LT(std::abs(bias), 0.02 * total);
    EXPECT_EQ(engine.heatmap(sensor, sampled.options).values, sampled.values);  // as refreshing needs
    options.max_beams = 5000;
    EXPECT_EQ(engine.heatmap(sensor, options).values, whole.values);
    options.max_beams = 1;
    EXPECT_EQ(engine.heatmap(sensor, options).options.max_beams, 1);
    EXPECT_THROW(engine.best_headings(sensor, options), InvalidInput);
    options.max_beams = -1;
    EXPECT_THROW(engine.heatmap(sensor, options), InvalidInput);
  }
}

}  // namespace
}  // namespace fsmi::test
