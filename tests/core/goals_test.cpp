#include "core/hall.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

TEST(Goals, AreAtTheOpeningWhateverTheResolutionAndLevels) {
  for (const auto& [resolution, unknown] : {std::pair{0.02, 0.5}, {0.05, 0.0}, {0.1, 0.9}, {0.25, 0.2}}) {
    const Grid grid = hall(0, 2, resolution, {}, {0, 1, unknown});
    const Goals goals = Engine(grid).goals(kLeftOfMiddle, {}, {3});
    ASSERT_EQ(goals.goals.size(), 1U);
    const Goal& goal = goals.goals[0];
    EXPECT_TRUE(goal.pose.x > 11.3 && std::abs(goal.pose.y - 1.5) < 0.6 && !goals.done() &&
                goals.reason.empty());
    EXPECT_NEAR(goal.distance, std::hypot(goal.pose.x - 5, goal.pose.y - 1.5), 1e-6);
    EXPECT_FALSE(blocked_at(grid, {goal.route})[0]);
    EXPECT_NEAR(goal.worth, 0.38, 0.07);
  }
}

TEST(Goals, AreTheSameForAnyLevelsInGridsAndOctrees) {
  const auto goals_for = [](const Levels& levels, double opening, int dimensions) {
    const Grid flat = hall(0, opening, 0.25);
    std::vector<std::int8_t> cells;
    for (int z = 0; z < (dimensions == 2 ? 1 : 8); ++z)
      for (const float cell : flat.occupancy()) cells.push_back(cell == 1 || z == 1 || z == 7 ? 100 : 0);
    const Map map = dimensions == 2
                        ? Map(Grid(flat.info(), cells, levels))
                        : Octree::from_array({flat.width(), flat.height(), 8, 0.25}, cells, levels);
    const Goals goals = Engine(map).goals({5, 1.5, 1.1});
    const Goal best = goals.done() ? Goal() : goals.goals[0];
    return std::tuple(goals.outcome, best.pose.x, best.pose.y, best.pose.z, best.worth);
  };
  for (const int dimensions : {2, 3}) {
    for (const double opening : {0, 2}) {
      const auto expected = goals_for({}, opening, dimensions);
      EXPECT_EQ(std::get<Outcome>(expected), opening > 0 ? Outcome::exploring : Outcome::explored);
      for (const Levels& levels : {Levels{0, 0.65}, {0.3}, {0.5}, {0, 0.5}, {0, 1, 0}, {0, 1, 1}, {0.7, 0.2}})
        EXPECT_EQ(goals_for(levels, opening, dimensions), expected)
            << dimensions << "D: " << levels.free << ", " << levels.occupied << ", " << levels.unknown;
    }
    EXPECT_TRUE(refuses([&] { goals_for({0.4, 0.4}, 2, dimensions); }, "both 0.4"));
  }
}

TEST(Goals, FollowTheGridsOriginAndYaw) {
  // A whole number of blocks from the world's origin, along the grid's own axes.
  const Grid turned =
      hall(0, 2, 0.1,
           planar_pose(5e5 * std::cos(2) + 4e6 * std::sin(2), 5e5 * std::sin(2) - 4e6 * std::cos(2), 2));
  const Goal plain = Engine(hall(0, 2)).goals({5.05, 1.55}, {31, 1}).goals.at(0);
  const Goal goal = Engine(turned).goals(turned.centre(50, 15), {31, 1}).goals.at(0);
  EXPECT_NEAR(goal.distance, plain.distance, 0.1);
  EXPECT_NEAR(goal.mi, plain.mi, 0.01 * plain.mi);
  EXPECT_NEAR(goal.pose.yaw, 2, 0.9);
}

TEST(Goals, TheBackEndsAgreeAndThreadsChangeNothing) {
  const auto best = [](const Options& options) {
    return Engine(two_rooms(), options).goals({3, 3}, {40}).goals.at(0);
  };
  const Goal reference = best(on(Backend::reference));
  const Goal one = best(on(Backend::cpu, {}, 1));
  const Goal three = best(on(Backend::cpu, {}, 3));
  EXPECT_TRUE(agree(one.mi, reference.mi) && agree(one.worth, reference.worth));
  EXPECT_TRUE(one.mi == three.mi && one.pose.x == three.pose.x && one.pose.y == three.pose.y);
}

TEST(Goals, ANarrowSensorFacesTheOpeningHoweverItIsMounted) {
  Engine engine(hall(2, 0));
  Sensor camera{46, radians(60), 5};
  EXPECT_GT(std::abs(engine.goals(kLeftOfMiddle, camera).goals.at(0).pose.yaw), 2.2);
  camera.mount.yaw = kPi;
  const Goal backwards = engine.goals(kLeftOfMiddle, camera).goals.at(0);
  EXPECT_LT(std::abs(backwards.pose.yaw), 0.95);
  EXPECT_EQ(backwards.route.back().yaw, backwards.pose.yaw);
}

TEST(Goals, DoneSaysWhy) {
  EXPECT_EQ(Engine(hall(0, 0)).goals(kLeftOfMiddle).outcome, Outcome::explored);
  EXPECT_EQ(Engine(hall(2, 2, 0.1, {}, {0, 1, 0.5, 1})).goals(kLeftOfMiddle).outcome, Outcome::explored);
  Grid barred = hall(0, 2);
  barred.set({80, 2, 1, 26}, std::vector<float>(26, 1));
  const Goals goals = Engine(barred).goals(kLeftOfMiddle);
  EXPECT_TRUE(goals.done() && goals.goals.empty() && goals.outcome == Outcome::unreachable);
  EXPECT_THAT(goals.reason, testing::HasSubstr("radius 0.2 m"));
}

TEST(Goals, AvoidedGoalsRegionsAndMasksSendTheRobotElsewhere) {
  Engine engine(hall(1.5, 1.5));
  const auto x_of = [&](const GoalOptions& options) {
    return engine.goals(kLeftOfMiddle, {}, options).goals.at(0).pose.x;
  };
  const Goals both = engine.goals(kLeftOfMiddle, {}, {5});
  ASSERT_EQ(both.goals.size(), 2U);
  EXPECT_LT(both.goals[0].pose.x, 1);
  EXPECT_GT(x_of({1, 0.2, {both.goals[0].pose}}), 11);
  EXPECT_EQ(engine.goals(kLeftOfMiddle, {}, {1, 0.2, {both.goals[0].pose, both.goals[1].pose}}).outcome,
            Outcome::avoided);

  GoalOptions options;
  options.region = {{6, 1.5}, {30, -20}, {30, 20}};
  EXPECT_GT(x_of(options), 11);
  options.region = {{0, 0}, {12, 3}};
  EXPECT_THAT(engine.goals(kLeftOfMiddle, {}, options).reason, testing::HasSubstr("in the region"));

  engine.update({100, 1, 20, 28}, std::vector<float>(560, NAN));
  options = {};
  options.mask.assign(3600, 1);  // and so nothing outside the map
  EXPECT_GT(x_of(options), 9);
  for (std::size_t i = 0; i < 3600; ++i) options.mask[i] = std::uint8_t{i % 120 < 100};
  EXPECT_TRUE(engine.goals(kLeftOfMiddle, {}, options).done());
}

TEST(Goals, DrivingTowardsAGoalNeverTurnsBack) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    Random random(seed);
    Grid grid({120, 90, 0.1}, std::vector<float>(10800, 0), {0, 1, 0.5, 1});
    for (int i = 0; i < 14; ++i)
      grid.set({random.integer(0, 110), random.integer(0, 80), 8, 8},
               std::vector<float>(64, i % 4 == 0 ? 1 : NAN));
    Engine engine(grid);
    Pose robot = Reachable(grid).filter(free_poses(grid, 7)).at(random.integer(0, 80));
    Goal goal = engine.goals(robot).goals.at(0);
    const double first = goal.distance;
    for (int steps = 0; goal.distance > 0.6; ++steps) {
      ASSERT_LT(steps * 0.3, first + 3) << seed;
      goal = engine.goals(robot = goal.route.at(4)).goals.at(0);
    }
  }
}

TEST(Goals, TheirHeatMapHasTheirValues) {
  Engine engine(hall(0, 2));
  const Goal goal = engine.goals(kLeftOfMiddle).goals.at(0);
  const CellIndex cell = engine.map().cell_at(goal.pose);
  EXPECT_NEAR(engine.goal_heatmap().at(cell.x, cell.y), goal.mi, 0.03 * goal.mi);
}

TEST(Goals, BadInputIsRefused) {
  Engine engine(hall(0, 2));
  const auto refused = [&](const GoalOptions& options, const char* cause) {
    return refuses([&] { engine.goals(kLeftOfMiddle, {}, options); }, cause);
  };
  EXPECT_TRUE(refused({0}, "count") && refused({1, NAN}, "radius") && refused({1, 9}, "cannot stand"));
  EXPECT_TRUE(refused({1, 0.2, {{NAN}}}, "avoid") && refused({1, 0.2, {}, -1}, "avoid_radius"));
  EXPECT_TRUE(refused({1, 0.2, {}, 1, {{}}}, "corners") && refused({1, 0.2, {}, 1, {}, {1}}, "120 x 30"));
  EXPECT_TRUE(refused({1, 0.2, {}, 1, {}, {}, 0}, "done_below"));
  EXPECT_TRUE(refuses([] { Engine(Octree(0.1, {})).goals({}); }, "cannot stand"));
  Options stopping;
  stopping.progress = [](double /*fraction*/) { return false; };
  EXPECT_TRUE(refuses<Cancelled>([&] { Engine(hall(0, 2), stopping).goals(kLeftOfMiddle); }, "cancelled"));
}

Grid patchy_floor(unsigned seed, int padding = 0, double resolution = 0.05) {
  Random random(seed);
  const int width = 200 + 2 * padding;
  const int height = 150 + 2 * padding;
  Grid grid({width, height, resolution, {-padding * resolution, -padding * resolution}},
            std::vector<float>(std::size_t(width) * height, NAN));
  grid.set({padding, padding, 200, 150}, std::vector<float>(30000, 1));
  grid.set({padding + 2, padding + 2, 196, 146}, std::vector<float>(28616, 0));
  for (int i = 0; i < 12; ++i)
    grid.set({padding + random.integer(20, 180), padding + random.integer(0, 130), 20, 20},
             std::vector<float>(400, i % 3 == 0 ? 1 : NAN));
  return grid;
}

TEST(Goals, AreTheSameWithAnyPaddingAndOnATabletop) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Pose plain = Engine(patchy_floor(seed)).goals({0.52, 3.52}).goals.at(0).pose;
    for (const int padding : {1, 2, 67}) {
      const Pose padded = Engine(patchy_floor(seed, padding)).goals({0.52, 3.52}).goals.at(0).pose;
      EXPECT_NEAR(std::hypot(padded.x - plain.x, padded.y - plain.y), 0, 1e-9) << seed;
    }
    for (const double scale : {0.1, 5.0}) {
      const Goals goals =
          Engine(patchy_floor(seed, 0, 0.05 * scale))
              .goals({0.52 * scale, 3.52 * scale}, {360, 2 * kPi, 10 * scale}, {1, 0.2 * scale});
      EXPECT_NEAR(
          std::hypot(goals.goals.at(0).pose.x / scale - plain.x, goals.goals[0].pose.y / scale - plain.y), 0,
          1e-6)
          << seed;
    }
  }
}

TEST(Goals, KeepOutOfZonesAndMasksThatBeamsPass) {
  Engine engine(hall(1.5, 1.5));
  GoalOptions options;
  options.keepout.zones = {{{2, 0}, {2.001, 3}}, {{7, 0}, {9, 0}, {8, 2}}};
  const Goal goal = engine.goals(kLeftOfMiddle, {}, options).goals.at(0);
  EXPECT_GT(goal.pose.x, 11);
  EXPECT_FALSE(blocked_at(engine.map(), {goal.route}, kRobotRadius, options.keepout)[0]);
  EXPECT_TRUE(blocked_at(engine.map(), {{kLeftOfMiddle, goal.pose}}, kRobotRadius, options.keepout)[0]);
  for (const Pose& pose : goal.route) EXPECT_GT(std::hypot(pose.x - 8, pose.y - 2), 0.15);

  // A finer mask, with a line across the hall that holds no cell's centre.
  options.keepout.masks = {Grid({1, 150, 0.02, {10.62, 0}}, std::vector<float>(150, 1))};
  EXPECT_NEAR(engine.goals(kLeftOfMiddle, {}, options).goals.at(0).pose.x, 6.3, 4.1);
  options.keepout = {{{{2, 0}, {8, 3}}}};
  EXPECT_TRUE(refuses([&] { engine.goals(kLeftOfMiddle, {}, options); }, "in a keepout zone"));
  options.keepout.zones[0].pop_back();
  EXPECT_TRUE(refuses([&] { engine.goals(kLeftOfMiddle, {}, options); }, "a keepout zone needs"));
}

TEST(Goals, LeadToARegionJustAsLongAsThereIsAWay) {
  GoalOptions options;
  for (const double x : {14.0, 40.0, 4000.0}) {
    options.region = {{x, 0}, {x + 3, 3}};
    EXPECT_GT(Engine(hall(1.5, 1.5)).goals(kLeftOfMiddle, {}, options).goals.at(0).pose.x, 11) << x;
    EXPECT_LT(Engine(hall(1.5, 0)).goals(kLeftOfMiddle, {}, options).goals.at(0).pose.x, 1)
        << "round the outside";
    EXPECT_TRUE(Engine(hall(0, 0)).goals(kLeftOfMiddle, {}, options).done());
  }
  Grid with_vault = hall(1.5, 0);
  with_vault.set({90, 0, 1, 30}, std::vector<float>(30, 1));
  with_vault.set({91, 1, 28, 28}, std::vector<float>(784, NAN));
  options.region = {{9, 0}, {12, 3}};
  EXPECT_TRUE(Engine(with_vault).goals(kLeftOfMiddle, {}, options).done());
}

TEST(Goals, APocketIsLeftButNeverThroughAWall) {
  Grid grid = hall(0, 2);
  grid.set({45, 10, 11, 11}, std::vector<float>(121, NAN));
  grid.set({50, 15, 1, 1}, std::vector<float>{0});
  EXPECT_GT(Engine(grid).goals({5.05, 1.55}, {}, {2}).goals.back().distance, 5);
  grid.set({45, 10, 11, 11}, std::vector<float>(121, 1));
  grid.set({47, 12, 7, 7}, std::vector<float>(49, 0));
  const Goals goals = Engine(grid).goals({5.05, 1.55});
  EXPECT_TRUE(goals.outcome == Outcome::shut_in && !goals.done() && goals.goals.at(0).distance == 0);
  EXPECT_THAT(goals.reason, testing::HasSubstr("shut in"));
}

}  // namespace
}  // namespace fsmi::test
