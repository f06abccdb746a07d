// Where a sphere can fly in an octree, and where it should.
#include <set>
#include <tuple>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

/// Voxels of 0.2 m, from a corner below the origin.
class Volume {
 public:
  static constexpr Box kBox{-5, -3, 34, 20, -4, 21};

  explicit Volume(float occupancy) : voxels_(kBox.size(), occupancy) {}

  float& at(const CellIndex& voxel) {
    return voxels_.at(((voxel.z - kBox.z) * kBox.height + voxel.y - kBox.y) * kBox.width + voxel.x - kBox.x);
  }
  void fill(const Box& box, float occupancy) {
    for (int z = box.z; z < box.z + box.depth; ++z)
      for (int y = box.y; y < box.y + box.height; ++y) std::fill_n(&at({box.x, y, z}), box.width, occupancy);
  }
  double count(float occupancy) const {
    return double(std::count(voxels_.begin(), voxels_.end(), occupancy));
  }
  Octree octree() const {
    return Octree::from_array({kBox.width, kBox.height, kBox.depth, 0.2, {-1, -0.6, -0.8}}, voxels_);
  }

 private:
  std::vector<float> voxels_;
};

constexpr Box kUpstairs{-4, -2, 32, 18, 7, 9};
const Pose kDownstairs{0.1, 0.1, 0.3};

/// Two storeys, joined by a hatch so many voxels wide in a far corner.
Volume house(int hatch) {
  Volume volume(1);
  volume.fill({-4, -2, 32, 18, -3, 9}, 0);
  volume.fill(kUpstairs, 0);
  volume.fill({21, 9, hatch, hatch, 6, 1}, 0);
  return volume;
}

Volume house_with_unknown_upstairs(int hatch) {
  Volume volume = house(hatch);
  volume.fill({-4, -2, 16, 18, 7, 9}, NAN);
  return volume;
}

void expect_flyable(const Map& map, const Goal& goal, const Pose& robot, double radius) {
  EXPECT_FALSE(blocked_at(map, {goal.route}, radius)[0]);
  EXPECT_EQ(goal.route.front().z, robot.z);
  EXPECT_EQ(goal.route.back().z, goal.pose.z);
  double length = 0;
  for (std::size_t i = 1; i < goal.route.size(); ++i) {
    const Pose& a = goal.route[i - 1];
    const Pose& b = goal.route[i];
    const double step = std::hypot(b.x - a.x, b.y - a.y, b.z - a.z);
    EXPECT_LT(step, 1.001 * map.resolution());
    length += step;
  }
  EXPECT_NEAR(goal.distance, length, 1e-9);
}

TEST(Flying, ReachesWhatAPlainSearchDoes) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const Map map = random.octree(8);
    const double cells = random.one_of({0.0, 1.0, 1.8});
    const auto can_hover = [&](const CellIndex& at) {
      for (int i = 0; i < 27; ++i) {
        const CellIndex by{i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
        if (std::hypot(by.x, by.y, by.z) <= cells &&
            map.state({at.x + by.x, at.y + by.y, at.z + by.z}) == CellState::occupied)
          return false;
      }
      return map.is_free(at);
    };
    const Reachable largest(map, {}, cells * map.resolution());
    const Pose start = largest.filter(free_poses(map)).at(0);
    std::set<std::tuple<int, int, int>> found;
    for (std::vector<CellIndex> open{map.cell_at(start)}; !open.empty();) {
      const auto [x, y, z] = open.back();
      open.pop_back();
      if (found.count({x, y, z}) != 0 || !can_hover({x, y, z})) continue;
      found.insert({x, y, z});
      open.insert(open.end(),
                  {{x - 1, y, z}, {x + 1, y, z}, {x, y - 1, z}, {x, y + 1, z}, {x, y, z - 1}, {x, y, z + 1}});
    }
    const Reachable from_start(map, start, cells * map.resolution());
    EXPECT_EQ(largest.cell_count(), found.size());
    EXPECT_EQ(from_start.cell_count(), found.size());
    for (const auto& [x, y, z] : found)
      ASSERT_TRUE(largest.has_cell({x, y, z}) && from_start.has_cell({x, y, z}));
  }
}

TEST(Flying, DistancesCountHeight) {
  const Reachable reachable(house(5).octree(), kDownstairs);
  EXPECT_NEAR(reachable.distance_to({0.1, 0.1, 0.9}), 0.6, 1e-9);
  EXPECT_GT(reachable.distance_to({0.1, 0.1, 2.1}), 9);  // by the hatch
  EXPECT_EQ(Reachable(house(2).octree(), kDownstairs).distance_to({0.1, 0.1, 2.1}), HUGE_VAL);
}

TEST(Flying, TwoRoomsThreeKilometresApartHaveTheirOwnRegions) {
  const Octree octree(0.1, {{{0, 0, 0}, 3, 0}, {{30000, 30000, 0}, 4, 0}});
  EXPECT_EQ(Reachable(octree).cell_count(), 4096U);
  EXPECT_EQ(Reachable(octree, Pose{0.4, 0.4, 0.4}).cell_count(), 512U);
  EXPECT_FALSE(Engine(octree).goals({0.4, 0.4, 0.4}, {36, 2 * kPi, 2}).done());
}

TEST(Flying, TheGoalIsUpstairsAndFacesTheUnknown) {
  Engine engine(house_with_unknown_upstairs(5).octree());
  const Goals goals = engine.goals(kDownstairs, Sensor::pinhole(12, 8, radians(87), radians(58), 5));
  ASSERT_FALSE(goals.done());
  const Goal& goal = goals.goals[0];
  EXPECT_GT(goal.pose.z, 1.4);
  EXPECT_NEAR(goal.pose.x, 2.8, 0.6);
  EXPECT_GT(std::abs(goal.pose.yaw), 2.4);
  expect_flyable(engine.map(), goal, kDownstairs, kRobotRadius);
}

TEST(Flying, SaysWhyItIsDone) {
  const Sensor sensor{36, 2 * kPi, 5};
  EXPECT_EQ(Engine(house(5).octree()).goals(kDownstairs, sensor).outcome, Outcome::explored);
  EXPECT_EQ(Engine(house_with_unknown_upstairs(2).octree()).goals(kDownstairs, sensor).outcome,
            Outcome::unreachable);
  Engine engine(house_with_unknown_upstairs(5).octree());
  GoalOptions options;
  options.region = {{-1, -1, -1}, {7, 4, 1.2}};
  EXPECT_EQ(engine.goals(kDownstairs, sensor, options).outcome, Outcome::explored);
  options.region[1].z = 4;
  EXPECT_FALSE(engine.goals(kDownstairs, sensor, options).done());
  options.avoid = {{2.6, 1.4, 2.3}};
  options.avoid_radius = 3;
  EXPECT_EQ(engine.goals(kDownstairs, sensor, options).outcome, Outcome::avoided);
  options.mask = {1};
  EXPECT_TRUE(refuses([&] { engine.goals(kDownstairs, sensor, options); }, "mask"));
}

// One scan by OctoMap leaves its free voxels at 0.4, and its walls at 0.7.
TEST(Flying, AFirstScanIsEnoughEvenForALidarThatShowsNoKnownAir) {
  for (const int layers : {9, 1}) {
    Volume seen(NAN);
    seen.fill({-4, -2, 32, 18, 1 - layers / 2, layers}, 0.4F);
    seen.fill({-5, -3, 1, 20, -4, 11}, 0.7F);
    Engine engine(seen.octree());
    const Pose robot{2.1, 1.5, 0.3};
    const Goal goal = engine.goals(robot).goals.at(0);
    EXPECT_GT(goal.distance, 0.5);
    EXPECT_TRUE(layers > 1 || (goal.pose.z == robot.z && goal.distance < 1.2))
        << "only a short, level flight";
    Explorer explorer;
    EXPECT_TRUE(explorer.step(engine, robot, 0) && explorer.goals().goals.at(0).distance >= 1);
  }
}

TEST(Flying, SeesAWholeHouseAndStops) {
  Volume truth = house(5);
  Volume seen(NAN);
  const Sensor sensor{72, 2 * kPi, 4, 19, radians(100)};
  const std::vector<Vector3> beams = beam_directions(sensor, 3);
  const Map frame = truth.octree();
  const auto scan = [&](const Pose& from) {
    for (const Vector3& d : beams) {
      for (int step = 0; step < 50; ++step) {
        const auto along = [&](double start, double part) {
          return int(std::floor(start / 0.2 + 0.4 * step * part));
        };
        const CellIndex voxel{along(from.x, d.x), along(from.y, d.y), along(from.z, d.z)};
        if ((seen.at(voxel) = truth.at(voxel)) == 1) break;
      }
    }
  };
  Pose robot = kDownstairs;
  Explorer explorer(sensor, {}, 5);
  for (int round = 0; round == 0 || !explorer.goals().done(); ++round) {
    ASSERT_LT(round, 60);
    scan(robot);
    Engine engine(seen.octree());
    explorer.step(engine, robot, round);
    if (explorer.goals().done()) break;
    const Path& route = explorer.goals().goals[0].route;
    robot = route[std::min<std::size_t>(8, route.size() - 1)];
    ASSERT_TRUE(frame.is_free(frame.cell_at(robot)));
  }
  EXPECT_GT(seen.count(0) / truth.count(0), 0.98);
}

}  // namespace
}  // namespace fsmi::test
