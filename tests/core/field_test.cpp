#include <numeric>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

/// Anywhere in free cells, and facing any way.
std::vector<Pose> poses_in_free_space(const Map& map, int stride) {
  Random random(1);
  std::vector<Pose> poses = free_poses(map, stride);
  for (Pose& pose : poses)
    pose = planar_pose(pose.x + random.real(-0.03, 0.03), pose.y + random.real(-0.03, 0.03),
                       random.real(-20, 20));
  return poses;
}

Grid turned_rooms() {
  const Grid rooms = two_rooms();
  return {{rooms.width(), rooms.height(), 0.1, planar_pose(-300000, 5000000, 0.7)}, rooms.occupancy()};
}

TEST(Field, FollowsTheScoreOfAnySensor) {
  Sensor mounted{46, kPi / 2, 4};
  mounted.mount = {0.25, -0.1, 0, 0, 0, 2};
  Sensor camera = Sensor::d435();
  camera.max_depth = 3;
  const struct {
    Sensor sensor;
    double most_difference;
  } cases[] = {{{}, 0.1},       {{46, kPi / 2, 3}, 0.2}, {{91, radians(270), 5}, 0.15},
               {mounted, 0.25}, {camera, 0.3},           {{3, kPi, 4}, 0.6},
               {{1, 1, 4}, 0.7}};
  for (const Grid& grid : {two_rooms(), turned_rooms()}) {
    Engine engine(grid);
    const std::vector<Pose> poses = poses_in_free_space(grid, 1);
    for (const auto& [sensor, most_difference] : cases) {
      SCOPED_TRACE(sensor.beams);
      const std::vector<double> scores = engine.score(poses, sensor).mi;
      const std::vector<double> looked_up = engine.field(sensor)(poses);
      const double total = std::accumulate(scores.begin(), scores.end(), 0.0);
      EXPECT_NEAR(std::accumulate(looked_up.begin(), looked_up.end(), 0.0) / total, 1, 0.05);
      EXPECT_LT(difference_between({looked_up.begin(), looked_up.end()}, {scores.begin(), scores.end()}),
                most_difference);
    }
  }
}

TEST(Field, IsZeroWhereTheRobotCannotBe) {
  const Grid grid = two_rooms();
  Sensor sensor{36, 2 * kPi, 3};
  sensor.mount.x = 0.3;
  Engine engine(grid);
  const Box window{5, 5, 20, 15};
  const Field field = engine.field(sensor, window);
  int scored = 0;
  for (int y = -8; y < grid.height() + 8; ++y) {
    for (int x = -8; x < grid.width() + 8; ++x) {
      const double mi = field(grid.centre(x, y));
      scored += int{mi > 0};
      if (x < 5 || x >= 25 || y < 5 || y >= 20 || grid.state(x, y) != CellState::free)
        ASSERT_EQ(mi, 0) << x << ", " << y;
    }
  }
  EXPECT_GT(scored, 50);
  EXPECT_EQ(field({1e300, -1e300}), 0);
  EXPECT_EQ(field.view()(1.0F, 1.0F, NAN), 0);
}

TEST(Field, CatchesUpWithTheMapAndTheWeights) {
  const Grid grid = two_rooms();
  Sensor sensor{20, kPi / 2, 1.8};
  sensor.mount.y = 0.2;
  Engine engine(grid);
  Field field = engine.field(sensor);
  const auto expect_current = [&] {
    const std::vector<Pose> poses = poses_in_free_space(engine.map(), 1);
    const std::vector<double> stale = field(poses);
    engine.refresh(field);
    EXPECT_NE(field(poses), stale);
    EXPECT_TRUE(agree(field(poses), engine.field(sensor)(poses), 1e-3));
  };
  engine.update({0, 0, 14, 12}, std::vector<float>(168, 0));
  expect_current();
  engine.update({8, 8, 5, 9}, std::vector<float>(45, NAN));
  expect_current();
  engine.set_region({{0, 0}, {2, 2}});
  expect_current();
  engine.follow(Grid({grid.width(), grid.height(), 0.1, {-0.5, 0.3}}, grid.occupancy()));
  expect_current();
}

TEST(Field, RefusesWhatItCannotDo) {
  Engine engine(two_rooms());
  EXPECT_TRUE(refuses([&] { engine.field({}, Box{-1, 0, 5, 5}); }, "not inside the grid"));
  EXPECT_TRUE(refuses([&] { engine.field({0}); }, "beams"));
  EXPECT_TRUE(refuses([&] { engine.field({4})(std::vector<Pose>{{}, {NAN}}); }, "pose 1"));
  EXPECT_TRUE(refuses([&] { Engine(extruded(two_rooms(), 2)).field(); }, "2D grid"));
}

}  // namespace
}  // namespace fsmi::test
