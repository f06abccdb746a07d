// Engine::follow, and the comparison of maps behind it.
#include "map/boxes.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

const Sensor kNear{8, 2 * kPi, 0.5, 2};

TEST(Follow, LevelsThatDifferOnlyAsDoublesAreTheSame) {
  const auto grid_of = [](float first, double unknown) {
    return Grid({3, 1, 0.1}, std::vector<float>{0, first, NAN}, {0, 1, unknown});
  };
  Engine engine(grid_of(0, 0.3));
  const std::vector<Pose> poses{{0.05, 0.05}};
  engine.score(poses);
  engine.follow(grid_of(1, 0.3F));
  EXPECT_EQ(engine.score(poses).mi, score(grid_of(1, 0.3F), poses).mi);
}

TEST(Follow, ACellThatOnlyChangesItsStateCounts) {
  const auto grid_of = [](std::int8_t middle) {
    return Grid({3, 1, 0.1}, std::vector<std::int8_t>{0, middle, 50}, {0, 1, 0});
  };
  Engine engine(grid_of(-1));
  const HeatmapOptions free_only{Method::cast, 0, Overlap::sum, {}, 1, {}, true};
  Heatmap heatmap = engine.heatmap(kNear, free_only);
  EXPECT_EQ(heatmap.values[1], 0);
  engine.follow(grid_of(0), heatmap);
  EXPECT_GT(heatmap.values[1], 0);
}

TEST(Follow, OctreesAreComparedExactlyHoweverTheyAreLaidOut) {
  Random random(1);
  for (int round = 0; round < 40; ++round) {
    std::vector<Leaf> leaves = random.leaves(12, 30);
    const Octree before(0.1, leaves);
    for (const Leaf& leaf : random.leaves(12, round % 3)) leaves.push_back(leaf);
    // Far bounds make the blocks larger.
    if (round % 2 == 1) leaves.push_back({{-32768, 32767, 9000}, 0, NAN});
    const Octree after(0.1, leaves);
    Box expected;
    detail::for_each_cell({-32, -32, 64, 64, -32, 64}, [&](const CellIndex& voxel) {
      if (before.at(voxel) != after.at(voxel)) expected = detail::hull(expected, detail::box_of(voxel));
    });
    EXPECT_TRUE(detail::are_equal(changed_cells(before, after), expected)) << round;
    EXPECT_TRUE(detail::are_equal(changed_cells(after, before), expected)) << round;
  }
  const std::vector<Leaf> vast{{{-32768, 0, 0}, 15, 0}};
  EXPECT_TRUE(changed_cells(Octree(0.1, vast), Octree(0.1, vast)).empty());
}

TEST(Follow, InAnOctreeOnlyChangesAreComputedAndAWideWindowStays) {
  std::vector<Leaf> leaves{{{0, 0, 0}, 3, 0}, {{40, 0, 0}, 3, 0}};
  for (const std::optional<Box> window : {std::optional<Box>(), {{-9, -9, 70, 30, -1, 10}}}) {
    Engine engine(Octree(0.1, leaves));
    const HeatmapOptions how{Method::cast, 0, Overlap::sum, window};
    Heatmap heatmap = engine.heatmap(kNear, how);
    std::vector<Leaf> next = leaves;
    for (const Leaf& leaf : {leaves[0], Leaf{{44, 4, 4}, 1, 1}, Leaf{{48, 0, 0}, 2, 0}}) {
      next.push_back(leaf);
      const float far_away = std::exchange(heatmap.values[0], -1);
      engine.follow(Octree(0.1, next), heatmap);
      const bool has_grown = leaf.corner.x == 48 && !window;
      EXPECT_EQ(heatmap.values[0] < 0, !has_grown) << "it was computed again";
      heatmap.values[0] = far_away;
      EXPECT_TRUE(agree(heatmap.values, Engine(Octree(0.1, next)).heatmap(kNear, how).values));
    }
  }
}

TEST(Follow, ACancelledCallLeavesTheEngineAndTheHeatMapAsTheyWere) {
  Random random(2);
  bool goes_on = true;
  Options options = on(Backend::cpu);
  options.progress = [&](double /*fraction*/) { return goes_on; };
  const auto octree = [&](int side) {
    std::vector<Leaf> leaves = random.leaves(8, 20);
    leaves.insert(leaves.begin(), {{{-16, -16, -16}, 0, NAN}, {{side, 16, 16}, 0, NAN}});
    return Octree(0.1, leaves);
  };
  for (const auto& [first, second] : {std::pair<Map, Map>{random.grid(20, 9), random.grid(20, 9)},
                                      {random.grid(20, 9), random.grid(11, 30)},
                                      {octree(16), octree(16)},
                                      {octree(16), octree(20)}}) {
    Engine engine(first, options);
    const std::vector<Pose> poses = random.poses(first, 20);
    const std::vector<double> scores = engine.score(poses, kNear).mi;
    Heatmap heatmap = engine.heatmap(kNear);
    const std::vector<float> values = heatmap.values;
    goes_on = false;
    EXPECT_THROW(engine.follow(second, heatmap), Cancelled);
    goes_on = true;
    EXPECT_TRUE(changed_cells(engine.map(), first).empty());
    EXPECT_EQ(engine.score(poses, kNear).mi, scores);
    EXPECT_EQ(heatmap.values, values);
    engine.follow(second, heatmap);
    EXPECT_TRUE(agree(heatmap.values, Engine(second).heatmap(kNear, {heatmap.options.method}).values));
  }
}

}  // namespace
}  // namespace fsmi::test
