#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

/// A hall of 12 m x 3 m, with walls of one cell. Its ends open on the unknown, each as widely as is given.
Grid hall(double left, double right, double resolution = 0.1, const Pose& origin = {},
          const Levels& levels = {}) {
  const int width = int(std::lround(12 / resolution));
  const int height = int(std::lround(3 / resolution));
  std::vector<std::int8_t> cells;
  for (int y = 0; y < height; ++y) {
    const double aside = std::abs((y + 0.5) * resolution - 1.5);
    for (int x = 0; x < width; ++x) {
      const bool wall =
          y == 0 || y == height - 1 || (x == 0 && aside > left / 2) || (x == width - 1 && aside > right / 2);
      cells.push_back(wall ? 100 : 0);
    }
  }
  return {{width, height, resolution, origin}, cells, levels};
}

constexpr Pose kLeftOfMiddle{5, 1.5};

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
  const Grid turned = hall(0, 2, 0.1, planar_pose(5e5, -4e6, 2));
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

TEST(Goals, ShareAReachablesDistancesOnlyIfThoseStillHold) {
  Engine engine(hall(0, 2));
  const auto outcome_beside_a_reachable = [&](const Pose& robot, double radius, const auto& change) {
    const Reachable held(engine.map(), kLeftOfMiddle);
    change();
    return engine.goals(robot, {360, 2 * kPi, 2}, {1, radius}).outcome;
  };
  EXPECT_EQ(outcome_beside_a_reachable(kLeftOfMiddle, kRobotRadius, [] {}), Outcome::exploring);
  EXPECT_TRUE(refuses([&] { outcome_beside_a_reachable(kLeftOfMiddle, 3, [] {}); }, "cannot stand"));
  const auto wall = [&] { engine.update({60, 0, 1, 30}, std::vector<float>(30, 1)); };
  EXPECT_EQ(outcome_beside_a_reachable(kLeftOfMiddle, kRobotRadius, wall), Outcome::unreachable);
  EXPECT_EQ(outcome_beside_a_reachable({8, 1.5}, kRobotRadius, [] {}), Outcome::exploring);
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

TEST(Explorer, KeepsAGoalWhileThereIsProgressAndThenDropsIt) {
  Engine engine(hall(1.5, 1.5));
  Explorer explorer({}, {}, 10);
  EXPECT_TRUE(explorer.step(engine, {5, 1.5}, 0));
  EXPECT_FALSE(explorer.step(engine, {4.5, 1.5}, 9));
  EXPECT_FALSE(explorer.step(engine, {4.4, 1.5}, 18));
  explorer.restart();
  EXPECT_TRUE(explorer.step(engine, {4.4, 1.5}, 100));
  EXPECT_FALSE(explorer.step(engine, planar_pose(4.4, 2.1, 2), 109));  // it moves, but gets no nearer
  EXPECT_TRUE(explorer.dropped().empty());
  EXPECT_TRUE(explorer.step(engine, {4.4, 1.5}, 111));
  EXPECT_LT(explorer.dropped().at(0).x, 1);
  EXPECT_GT(explorer.goals().goals.at(0).pose.x, 11);
  EXPECT_TRUE(explorer.step(engine, {4.4, 1.5}, 122));
  EXPECT_EQ(explorer.goals().outcome, Outcome::avoided);
  EXPECT_FALSE(explorer.step(engine, {4.4, 1.5}, 123));
}

TEST(Explorer, AStepThatThrowsDropsNoGoal) {
  int plans_left = 2;
  Options options;
  options.progress = [&](double fraction) { return fraction < 1 || --plans_left >= 0; };
  Engine engine(hall(1.5, 1.5), options);
  Explorer explorer;
  explorer.step(engine, kLeftOfMiddle, 0);
  EXPECT_THROW(explorer.step(engine, kLeftOfMiddle, 100), Cancelled) << "in the plan without that goal";
  EXPECT_TRUE(explorer.dropped().empty());
}

TEST(Explorer, AFlickeringGoalDoesNotHideAStuckRobot) {
  Engine engine(hall(0, 0));
  Explorer explorer({}, {}, 10);
  for (int second = 0; second < 13; ++second) {
    engine.follow(second % 2 == 0 ? hall(1.5, 0) : hall(0, 1.5));
    explorer.step(engine, kLeftOfMiddle, second);
  }
  EXPECT_EQ(explorer.dropped().size(), 1U);
}

}  // namespace
}  // namespace fsmi::test
