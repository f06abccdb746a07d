#include "core/hall.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

const Goal& goal_of(const Explorer& explorer) { return explorer.goals().goals.at(0); }

double apart(const Pose& a, const Pose& b) { return std::hypot(a.x - b.x, a.y - b.y); }

/// Drives half a metre along the route each second, as far as may_enter(pose) holds.
struct Driver {
  Explorer explorer;
  Pose robot = kLeftOfMiddle;
  int seconds = 0;
  int goals_sent = 0;

  template <class MapAt, class MayEnter>
  void drive(int until, MapAt map_at, MayEnter may_enter) {
    for (Engine engine(map_at(robot)); seconds < until; ++seconds) {
      engine.follow(map_at(robot));
      goals_sent += int{explorer.step(engine, robot, seconds)};
      if (explorer.goals().done()) return;
      const Path& route = goal_of(explorer).route;
      for (std::size_t i = 0; i < std::min<std::size_t>(6, route.size()) && may_enter(route[i]); ++i)
        robot = route[i];
    }
  }
};

constexpr auto kAnywhere = [](const Pose&) { return true; };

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
  EXPECT_GT(goal_of(explorer).pose.x, 11);
}

TEST(Explorer, StaysWithItsGoalWhenAnotherBecomesNearer) {
  Engine engine(hall(1.5, 1.5));
  Explorer explorer({}, {2});
  explorer.step(engine, kLeftOfMiddle, 0);
  EXPECT_FALSE(explorer.step(engine, {7.5, 1.5}, 1));
  EXPECT_LT(goal_of(explorer).pose.x, 1);
  EXPECT_EQ(goal_of(explorer).route.front().x, 7.5);
  EXPECT_GT(explorer.goals().goals.at(1).pose.x, 11);
}

/// The hall with one open end, and so many metres of unknown behind that. There may be a wall across those.
Grid hall_before_the_unknown(double metres, std::optional<double> wall = {}) {
  const int more = int(std::lround(10 * metres));
  const Grid known = hall(0, 2.8);
  std::vector<std::int8_t> cells;
  for (int y = 0; y < 30; ++y)
    for (int x = 0; x < 120 + more; ++x)
      cells.push_back(std::int8_t(x < 120                                ? 100 * known.at(x, y)
                                  : wall && x == std::lround(10 * *wall) ? 100
                                                                         : -1));
  return {{120 + more, 30, 0.1}, cells};
}

Explorer bold_explorer() {
  ExplorerOptions policy;
  policy.beyond_frontier = 1.5;
  return {{}, {}, policy};
}

TEST(Explorer, GoesBeyondTheFrontierOnlyIfAskedAndNeverOffTheMap) {
  for (const double unknown : {4.0, 0.8}) {
    Engine engine(hall_before_the_unknown(unknown));
    Explorer plain;
    Explorer bold = bold_explorer();
    plain.step(engine, kLeftOfMiddle, 0);
    bold.step(engine, kLeftOfMiddle, 0);
    EXPECT_LT(goal_of(plain).pose.x, 12);
    EXPECT_GT(goal_of(bold).pose.x, 12.2);
    EXPECT_LT(goal_of(bold).pose.x, 12 + unknown - 0.15);
    EXPECT_LE(apart(goal_of(bold).pose, goal_of(plain).pose), 1.5 + 1e-9);
    EXPECT_FALSE(bold.step(engine, {6, 1.5}, 4));
    EXPECT_EQ(goal_of(bold).route.front().x, 6);
    EXPECT_EQ(goal_of(bold).route.back().x, goal_of(bold).pose.x);
  }
}

TEST(Explorer, FallsBackOnTheViewIfTheWayBeyondItIsShut) {
  for (const std::string how : {"aborts", "stands", "is mapped"}) {
    Engine engine(hall_before_the_unknown(4));
    Explorer explorer = bold_explorer();
    explorer.step(engine, kLeftOfMiddle, 0);
    if (how == "aborts") explorer.failed();
    if (how == "is mapped") engine.follow(hall_before_the_unknown(4, 12.7));
    EXPECT_TRUE(explorer.step(engine, kLeftOfMiddle, how == "stands" ? 2 : 1)) << how;
    EXPECT_LT(goal_of(explorer).pose.x, 12.5) << how;
    EXPECT_GT(goal_of(explorer).pose.x, 11) << how;
    EXPECT_TRUE(explorer.dropped().empty()) << how;
  }
}

TEST(Explorer, KeepsItsGoalUnlessNewOptionsRuleThatOut) {
  GoalOptions avoiding;
  avoiding.avoid = {{0.5, 1.5}};
  GoalOptions kept_out;
  kept_out.keepout.zones = {{{2, 0}, {3, 3}}};
  for (const GoalOptions& options : {avoiding, kept_out}) {
    Engine engine(hall(1.5, 1.5));
    Explorer explorer;
    explorer.step(engine, kLeftOfMiddle, 0);
    explorer.set_options({2});
    EXPECT_FALSE(explorer.step(engine, {4.5, 1.5}, 1));
    EXPECT_EQ(explorer.goals().goals.size(), explorer.options().count);
    explorer.set_options(options);
    EXPECT_TRUE(explorer.step(engine, {4.5, 1.5}, 2));
    EXPECT_GT(goal_of(explorer).pose.x, 11);
    EXPECT_EQ(explorer.trail().front().x, kLeftOfMiddle.x);
    EXPECT_TRUE(explorer.dropped().empty());
  }
}

TEST(Explorer, ActsOnTheNavigatorsReportsAtOnce) {
  for (const bool has_failed : {false, true}) {
    Engine engine(hall(1.5, 1.5));
    Explorer explorer;
    explorer.failed();  // of no goal
    explorer.step(engine, kLeftOfMiddle, 0);
    EXPECT_FALSE(explorer.step(engine, {2, 1.5}, 1));
    has_failed ? explorer.failed() : explorer.reached();
    EXPECT_TRUE(explorer.step(engine, {1.5, 1.5}, 2));
    EXPECT_GT(goal_of(explorer).pose.x, 11);
    EXPECT_EQ(explorer.dropped().size(), 1U);
  }
}

TEST(Explorer, NoticesAnArrivalByItself) {
  for (const auto& [short_by, seconds] : {std::pair{0.25, 1}, {0.5, 4}}) {
    Engine engine(hall(1.5, 1.5));
    Explorer explorer;
    explorer.step(engine, kLeftOfMiddle, 0);
    const Pose there{goal_of(explorer).pose.x + short_by, goal_of(explorer).pose.y};
    for (int second = 1; second <= seconds; ++second)
      EXPECT_EQ(explorer.step(engine, there, second), second == seconds);
  }
}

TEST(Explorer, WaitsAtAGoalForAMapThatIsDue) {
  Engine engine(hall(1.5, 1.5));
  Explorer explorer;
  for (int second = 0; second <= 10; second += 5) {
    engine.update({60 + second, 1, 1, 1}, std::vector<float>{1});
    explorer.step(engine, {5 - 0.3 * second, 1.5}, second);
  }
  const Pose goal = goal_of(explorer).pose;
  explorer.reached();
  EXPECT_FALSE(explorer.step(engine, goal, 12));
  engine.follow(hall(0, 1.5));
  EXPECT_TRUE(explorer.step(engine, goal, 15));
  EXPECT_TRUE(explorer.dropped().empty());
}

TEST(Explorer, SendsNoGoalTooNearForTheMapper) {
  Engine engine(hall(1.5, 0));
  const Pose robot{0.6, 1.5};
  const auto first_goal = [&](const Sensor& sensor, const ExplorerOptions& policy) {
    Explorer explorer(sensor, {}, policy);
    explorer.step(engine, robot, 0);
    return goal_of(explorer).pose;
  };
  EXPECT_GE(apart(first_goal({}, {}), robot), 1);
  EXPECT_GE(apart(first_goal({}, {30, 2.5}), robot), 2.5);
  EXPECT_LT(apart(first_goal({}, {30, 0.0}), robot), 0.5);
  EXPECT_LT(apart(first_goal({46, radians(60), 5}, {}), robot), 0.5);

  Grid blob({40, 40, 0.05}, std::vector<float>(1600, NAN));
  blob.set({12, 12, 16, 16}, std::vector<float>(256, 0));
  engine.follow(blob);
  Explorer explorer;
  explorer.step(engine, {1, 1}, 0);
  EXPECT_GE(apart(goal_of(explorer).pose, {1, 1}), 1);
  EXPECT_EQ(engine.map().state(engine.map().cell_at(goal_of(explorer).pose)), CellState::unknown);
}

TEST(Explorer, GoesBeyondTheMapButNotIntoAKeepoutZoneThere) {
  Engine engine(Grid({16, 16, 0.05, {2.35, 2.35}}, std::vector<float>(256, 0)));
  GoalOptions options;
  options.keepout.zones = {{{3.3, -5}, {9, 9}}, {{-5, 3.3}, {9, 9}}};
  Explorer explorer({}, options);
  explorer.step(engine, planar_pose(2.75, 2.75, 0.8), 0);
  EXPECT_GE(apart(goal_of(explorer).pose, {2.75, 2.75}), 1);
  EXPECT_LT(std::max(goal_of(explorer).pose.x, goal_of(explorer).pose.y), 3.15);
}

TEST(Explorer, CountsTheTimeOfTurning) {
  Engine engine(hall(1.5, 1.5));
  const auto first_x = [&](double turn_cost) {
    Explorer explorer({46, radians(60), 5}, {}, {30, {}, turn_cost});
    explorer.step(engine, planar_pose(5.5, 1.5, 0), 0);
    return goal_of(explorer).pose.x;
  };
  EXPECT_LT(first_x(0), 1);
  EXPECT_GT(first_x(1), 11);
}

TEST(Explorer, DoesNotCrossABuildingForACrumb) {
  Grid floor({600, 100, 0.1}, std::vector<float>(60000, 0), {0, 1, 0.5, 1});
  floor.set({560, 45, 10, 10}, std::vector<float>(100, NAN));
  Engine engine(floor);
  const auto goes_from = [&](double x) { return Explorer().step(engine, {x, 5}, 0); };
  EXPECT_FALSE(engine.goals({2, 5}).done() || goes_from(2));
  EXPECT_TRUE(goes_from(53.5));
  // Many are no crumbs.
  for (int i = 0; i < 40; ++i)
    engine.update({200 + i / 2 * 20, 20 + i % 2 * 50, 10, 10}, std::vector<float>(100, NAN));
  EXPECT_TRUE(goes_from(2));
}

TEST(Explorer, TriesADroppedGoalAgainBeforeItGivesUp) {
  for (const int opens_at : {25, 1000}) {
    Driver driver{Explorer({}, {}, 10)};
    driver.drive(
        600, [](const Pose& robot) { return hall(robot.x < 1.5 ? 0 : 1.5, 0); },
        [&](const Pose& pose) { return pose.x > 3 || driver.seconds >= opens_at; });
    EXPECT_FALSE(driver.explorer.dropped().empty());
    EXPECT_EQ(driver.explorer.goals().outcome, opens_at < 1000 ? Outcome::explored : Outcome::avoided);
    EXPECT_EQ(driver.explorer.goals().reason.find("gave up") != std::string::npos, opens_at == 1000);
  }
}

TEST(Explorer, FindsAWayRoundGlass) {
  Driver driver{Explorer({}, {}, 5)};
  driver.drive(
      300, [](const Pose& robot) { return hall(robot.x < 1.5 ? 0 : 1.5, 0); },
      [](const Pose& pose) { return std::abs(pose.x - 3) > 0.15 || pose.y > 2.2; });
  EXPECT_EQ(driver.explorer.goals().outcome, Outcome::explored);
}

TEST(Explorer, GivesUpOnEndsThatAreWallsOnlyFromNearby) {
  Driver driver;
  driver.drive(
      1000, [](const Pose& robot) { return hall(robot.x < 2 ? 0 : 2.8, robot.x > 10 ? 0 : 2.8); }, kAnywhere);
  EXPECT_EQ(driver.explorer.goals().outcome, Outcome::avoided);
  EXPECT_LT(driver.goals_sent, 16);
  const std::vector<Pose>& dropped = driver.explorer.dropped();
  EXPECT_TRUE(std::any_of(dropped.begin(), dropped.end(), [](const Pose& goal) { return goal.x < 2; }));
  EXPECT_TRUE(std::any_of(dropped.begin(), dropped.end(), [](const Pose& goal) { return goal.x > 10; }));
}

TEST(Explorer, ARobotThatNeverMovesIsNotDone) {
  for (const bool flickers : {false, true}) {
    Driver driver{Explorer({}, {}, 10)};
    const auto map_at = [&](const Pose&) {
      return flickers && driver.seconds % 2 == 1 ? hall(0, 1.5) : hall(1.5, 0);
    };
    driver.drive(13, map_at, [](const Pose&) { return false; });
    EXPECT_FALSE(driver.explorer.dropped().empty());
    driver.drive(200, map_at, [](const Pose&) { return false; });
    EXPECT_EQ(driver.explorer.goals().outcome, Outcome::shut_in);
    EXPECT_THAT(driver.explorer.goals().reason, testing::HasSubstr("navigator"));
    driver.drive(
        600, [](const Pose& robot) { return hall(robot.x < 1.5 ? 0 : 1.5, 0); }, kAnywhere);
    EXPECT_EQ(driver.explorer.goals().outcome, Outcome::explored);
  }
}

TEST(Explorer, IsShutInByADoorThatClosesButNotByNoise) {
  for (const int gap : {0, 3, 2}) {
    Driver driver;
    bool has_closed = false;
    const auto map_at = [&](const Pose& robot) {
      has_closed = has_closed || robot.x < 1.5;
      Grid grid = hall(has_closed ? 0 : 1.5, robot.x > 10.5 ? 0 : 1.5);
      for (int y = 0; y < 30 && has_closed && driver.seconds < 100; ++y)
        if (std::abs(y - 14) >= gap - 1) grid.set({35, y, 1, 1}, std::vector<float>{1});
      // With a speck on the trail itself.
      if (gap == 2 && has_closed && driver.seconds < 100)
        grid.set({35, 12, 1, 6}, std::vector<float>{0, 0, 1, 1, 0, 0});
      return grid;
    };
    driver.drive(100, map_at, kAnywhere);
    EXPECT_EQ(driver.explorer.goals().outcome, gap == 0 ? Outcome::shut_in : Outcome::explored);
    EXPECT_LT(driver.goals_sent, 8);
    driver.drive(200, map_at, kAnywhere);
    EXPECT_TRUE(driver.explorer.goals().done() && driver.robot.x > 10);
  }
}

/// The hall's left end has been seen from `has_closed` on, and a wall then stands between it and the rest.
Grid hall_with_a_door(bool has_closed, bool is_shut, const Pose& robot) {
  Grid grid = hall(has_closed ? 0 : 1.5, robot.x > 10.5 ? 0 : 1.5);
  if (has_closed && is_shut) grid.set({35, 0, 1, 30}, std::vector<float>(30, 1));
  return grid;
}

TEST(Explorer, SeesADoorOpenThroughAMapperThatScansOnlyAfterTravel) {
  Driver driver;
  bool has_closed = false;
  Pose scanned_at = driver.robot;
  Grid published = hall(1.5, 1.5);
  const auto map_at = [&](const Pose& robot) {
    has_closed = has_closed || robot.x < 1.5;
    if (apart(robot, scanned_at) >= 0.45)
      published = hall_with_a_door(has_closed, driver.seconds < 40, scanned_at = robot);
    return published;
  };
  driver.drive(80, map_at, kAnywhere);
  EXPECT_EQ(driver.explorer.goals().outcome, Outcome::shut_in);
  driver.drive(200, map_at, kAnywhere);
  EXPECT_TRUE(driver.explorer.goals().outcome == Outcome::explored && driver.robot.x > 10);
}

TEST(Explorer, GivesUpWhenShutInOnlyIfItsPoseHasJumped) {
  for (const bool jumps : {false, true}) {
    Driver driver;
    bool has_closed = false;
    const auto map_at = [&](const Pose& robot) {
      return hall_with_a_door(has_closed = has_closed || robot.x < 2, true, robot);
    };
    driver.drive(2, map_at, kAnywhere);
    if (jumps) driver.robot.x -= 2.2;
    driver.drive(450, map_at, kAnywhere);
    EXPECT_EQ(driver.explorer.goals().outcome, Outcome::shut_in);
    driver.drive(520, map_at, kAnywhere);
    const int goals_sent = driver.goals_sent;
    driver.drive(1000, map_at, kAnywhere);
    EXPECT_EQ(driver.goals_sent, goals_sent);
    EXPECT_EQ(driver.explorer.goals().outcome, jumps ? Outcome::avoided : Outcome::shut_in);
    EXPECT_EQ(driver.explorer.goals().reason.find("jumped by 2.7 m") != std::string::npos, jumps);
  }
}

TEST(Explorer, ReturnsToItsStart) {
  ExplorerOptions policy;
  policy.return_to_start = true;
  Driver driver{Explorer({}, {}, policy)};
  bool has_seen = false;
  const auto map_at = [&](const Pose& robot) {
    return hall((has_seen = has_seen || robot.x < 1.5) ? 0 : 1.5, 0);
  };
  driver.drive(10, map_at, kAnywhere);
  EXPECT_TRUE(driver.explorer.goals().outcome == Outcome::returning && !driver.explorer.goals().done());
  driver.drive(100, map_at, kAnywhere);
  EXPECT_EQ(driver.explorer.goals().outcome, Outcome::explored);
  EXPECT_LE(apart(driver.robot, kLeftOfMiddle), 0.3);
  const Path& trail = driver.explorer.trail();
  EXPECT_TRUE(trail.front().x == 5 &&
              std::any_of(trail.begin(), trail.end(), [](const Pose& pose) { return pose.x < 1.5; }));
}

TEST(Explorer, CrossesSpecksAndACamerasBlindZone) {
  Grid grid = hall(0, 2, 0.05);
  grid.set({140, 1, 2, 58}, std::vector<float>(116, NAN));
  Engine engine(grid);
  Explorer explorer({}, {2});
  explorer.step(engine, kLeftOfMiddle, 0);
  EXPECT_GT(explorer.goals().goals.back().pose.x, 11);

  grid.set({104, 1, 24, 58}, std::vector<float>(1392, NAN));
  engine.follow(grid);
  Explorer camera({46, radians(87), 4}, {9});
  camera.step(engine, kLeftOfMiddle, 0);
  const std::vector<Goal>& goals = camera.goals().goals;
  EXPECT_TRUE(std::any_of(goals.begin(), goals.end(), [](const Goal& goal) { return goal.pose.x > 11; }));
}

TEST(Explorer, AStepThatThrowsChangesNothingAndACopyGoesItsOwnWay) {
  bool cancels = false;
  Options options;
  options.progress = [&](double /*fraction*/) { return !cancels; };
  Engine engine(hall(1.5, 1.5), options);
  Explorer explorer;
  EXPECT_TRUE(refuses([&] { explorer.step(engine, {50, 50}, 0); }, "outside the map"));
  explorer.step(engine, kLeftOfMiddle, 0);
  explorer.failed();
  const Explorer copy = explorer;
  cancels = true;
  EXPECT_THROW(explorer.step(engine, {4, 1.5}, 1), Cancelled);
  EXPECT_TRUE(explorer.dropped().empty() && explorer.trail().size() == 1);
  cancels = false;
  EXPECT_TRUE(explorer.step(engine, kLeftOfMiddle, 1) && explorer.dropped().size() == 1 &&
              copy.dropped().empty());
}

TEST(Explorer, TakesAMapOfAnotherResolution) {
  Engine engine(hall(1.5, 1.5));
  Explorer explorer({}, {}, 5);
  explorer.step(engine, kLeftOfMiddle, 0);
  explorer.step(engine, kLeftOfMiddle, 6);
  engine.follow(hall(1.5, 1.5, 0.05));
  EXPECT_FALSE(explorer.step(engine, {5.5, 1.5}, 7));
  explorer.step(engine, {5.5, 1.5}, 20);
  EXPECT_EQ(explorer.dropped().size(), 2U);
}

TEST(Explorer, HasAGoalJustAsLongAsItIsNotDoneWhateverHappens) {
  const int seeds = 3 * test_rounds(4);
  int steps = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto any_map = [&]() -> Map {
      if (seed % 3 == 0) return random.octree(8);
      return seed % 3 == 1 ? random.grid(random.one_of({1, 9, 70}), random.one_of({2, 26}))
                           : hall(random.real(0, 2), random.real(0, 2), 0.2);
    };
    Engine engine(any_map(), on(Backend::cpu, {}, 1));
    const auto any_pose = [&] {
      const std::vector<Pose> free = free_poses(engine.map());
      return free.empty() ? Pose() : free[random.integer(0, int(free.size()) - 1)];
    };
    GoalOptions options{std::size_t(random.integer(1, 3)), random.one_of({0.0, 0.05, 0.2})};
    const auto any_box = [&] {
      const Pose corner = any_pose();
      return std::vector<Vector3>{{corner.x, corner.y}, {corner.x + random.real(0, 3), corner.y + 0.3}};
    };
    if (random.integer(0, 2) == 0) options.region = any_box();
    if (random.integer(0, 2) == 0) options.keepout.zones = {any_box()};
    if (random.integer(0, 2) == 0) options.avoid = {any_pose()};
    Explorer explorer({12, random.one_of({1.0, 2 * kPi}), 2, 3}, options, {3, {}, {}, seed % 2 == 0});
    Pose robot = any_pose();
    for (int second = 0; second < 25; ++second) {
      if (random.integer(0, 9) == 0) engine.follow(any_map());
      try {
        explorer.step(engine, robot, second);
      } catch (const InvalidInput& error) {
        ASSERT_TRUE(explorer.trail().empty()) << error.what();
        robot = any_pose();
        continue;
      }
      ++steps;
      const Goals& goals = explorer.goals();
      ASSERT_EQ(goals.done(), goals.goals.empty());
      ASSERT_EQ(goals.reason.empty(), goals.outcome == Outcome::exploring);
      for (const Goal& goal : goals.goals)
        ASSERT_TRUE(std::isfinite(goal.distance + goal.worth + goal.pose.yaw) &&
                    apart(goal.route.back(), goal.pose) == 0);
      const int event = random.integer(0, 9);
      if (event == 0) robot = any_pose();
      if (event == 1) explorer.failed();
      if (event == 2) explorer.reached();
      if (event > 5 && !goals.done())
        robot = goals.goals[0].route[goals.goals[0].route.size() * (event - 5) / 5];
    }
  }
  EXPECT_GT(steps, 17 * seeds);
}

TEST(Explorer, BadOptionsAreRefused) {
  EXPECT_TRUE(refuses([] { Explorer({}, {}, 0); }, "patience"));
  EXPECT_TRUE(refuses([] { Explorer({}, {}, {30, -1.0}); }, "min_goal_distance"));
  EXPECT_TRUE(refuses([] { Explorer({}, {}, {30, {}, double{NAN}}); }, "turn_cost"));
}

}  // namespace
}  // namespace fsmi::test
