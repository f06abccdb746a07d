#include <map>

#include "map/prepared_map.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

using testing::ElementsAre;

auto fields(const Box& box) { return std::tuple(box.x, box.y, box.z, box.width, box.height, box.depth); }

TEST(Grid, TurnsValuesIntoLevels) {
  const Levels levels{0.125, 0.875, 0.25, 1};
  const Grid grid({2, 2, 0.1}, std::vector<std::int8_t>{0, 100, -1, 75}, levels);
  EXPECT_THAT(grid.occupancy(), ElementsAre(0.125, 0.875, 0.25, 0.75));
  EXPECT_EQ(grid.at(1, 0), 0.875);
  EXPECT_EQ(grid.at(2, 0), 1);
  EXPECT_THAT(Grid({2, 1, 0.1}, std::vector<float>{NAN, 0}, levels).occupancy(), ElementsAre(0.25, 0));
}

TEST(Grid, NegativeZeroIsFree) {
  const Grid grid({2, 1, 0.1}, std::vector<float>{-0.0F, 0.5F}, {0, 1, 0.5, -0.0});
  const Grid plain({2, 1, 0.1}, std::vector<float>{0, 0.5F}, {0, 1, 0.5, 0});
  EXPECT_EQ(heatmap(grid).values, heatmap(plain).values);
}

TEST(Grid, CentresFollowTheOriginsYaw) {
  const Grid grid({4, 4, 0.5, planar_pose(10, 20, kPi / 2)}, std::vector<float>(16));
  EXPECT_NEAR(grid.centre(2, 0).x, 9.75, 1e-12);
  EXPECT_NEAR(grid.centre(2, 0).y, 21.25, 1e-12);
  EXPECT_EQ(grid.cell_at(9.75, 21.25).x, 2);
  EXPECT_EQ(grid.cell_at(10.1, 21.25).y, -1);
}

TEST(Grid, CopiesDoNotSeeChanges) {
  const Grid original = two_rooms();
  Grid copy = original;
  copy.set({20, 21, 2, 1}, std::vector<std::int8_t>{100, -1});
  EXPECT_EQ(original.at(20, 21), 0);
  EXPECT_EQ(copy.at(21, 21), 0.5);
  EXPECT_EQ(fields(changed_cells(original, copy)), fields({20, 21, 2, 1}));
  EXPECT_TRUE(changed_cells(original, original).empty());
}

TEST(Grid, RefusesBadInputAndKeepsItsCells) {
  EXPECT_TRUE(refuses([] { Grid({2, 2, 0.1}, std::vector<float>(3)); }, "2 x 2"));
  EXPECT_TRUE(refuses([] { Grid({0, 2, 0.1}, std::vector<float>()); }, "at least one cell"));
  EXPECT_TRUE(refuses([] { Grid({1 << 16, 1 << 16, 0.1}, std::vector<float>()); }, "limit"));
  EXPECT_TRUE(refuses([] { Grid({1, 1, 0}, std::vector<float>(1)); }, "resolution"));
  EXPECT_TRUE(refuses([] { Grid({1, 1, 1, {NAN}}, std::vector<float>(1)); }, "origin"));
  EXPECT_TRUE(refuses([] { Grid({1, 1, 1}, std::vector<std::int8_t>{101}); }, "101"));
  EXPECT_TRUE(refuses([] { Grid({1, 1, 1}, std::vector<float>(1), {0, 2}); }, "occupied"));
  Grid grid = two_rooms();
  EXPECT_TRUE(refuses([&] { grid.set({20, 20, 2, 1}, std::vector<float>{1, 2}); }, "cell 1"));
  EXPECT_TRUE(refuses([&] { grid.set({99, 0, 2, 1}, std::vector<float>{1, 1}); }, "not inside"));
  EXPECT_EQ(grid.occupancy(), two_rooms().occupancy());
}

TEST(Octree, HoldsTheLastLeafWrittenToEachVoxel) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    std::vector<Leaf> leaves = random.leaves(16, 200);
    if (seed % 2 == 0) leaves.push_back({{9000, 9000, 9000}, 0, 1});  // makes the tree deep
    Octree octree(0.1, {leaves.begin(), leaves.begin() + 100});
    octree.set({leaves.begin() + 100, leaves.end()});
    const Octree rebuilt(0.1, octree.leaves());
    for (int i = 0; i < 3000; ++i) {
      const CellIndex at{random.integer(-18, 18), random.integer(-18, 18), random.integer(-18, 18)};
      float expected = 0.5;
      for (const auto& [corner, level, occupancy] : leaves)
        if (((at.x ^ corner.x) | (at.y ^ corner.y) | (at.z ^ corner.z)) >> level == 0) expected = occupancy;
      ASSERT_EQ(octree.at(at), expected);
      ASSERT_EQ(rebuilt.at(at), expected);
    }
  }
}

TEST(Octree, PrunedAndExpandedTreesScoreTheSame) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const std::vector<Leaf> pruned = random.leaves(16, 100);
    std::vector<Leaf> voxels;
    for (const auto& [corner, level, occupancy] : pruned)
      for (int i = 0, side = 1 << level; i < side * side * side; ++i)
        voxels.push_back(
            {{corner.x + i % side, corner.y + i / side % side, corner.z + i / side / side}, 0, occupancy});
    const Octree octree(0.1, pruned);
    const std::vector<Pose> poses = random.poses(octree, 20);
    const Sensor sensor{9, 2 * kPi, 4, 3};
    EXPECT_TRUE(agree(score(octree, poses, sensor).mi,
                      score(Octree(0.1, voxels), poses, sensor, on(Backend::reference)).mi));
  }
}

TEST(Octree, MemoryFollowsTheLeavesAndNotTheirBounds) {
  const Octree octree(0.05, {{{-30000, -30000, -30000}, 0, 0}, {{30000, 30000, 30000}, 0, 1}});
  EXPECT_LT(octree.memory_bytes(), 1U << 20);
  EXPECT_EQ(octree.bounds().width, 60001);
  EXPECT_EQ(octree.at({30000, 30000, 30000}), 1);
  EXPECT_EQ(count_cells(octree).free, 1U);
  EXPECT_EQ(free_poses(octree).size(), 1U);
  EXPECT_TRUE(refuses([&] { heatmap(octree); }, "stride"));
}

/// Against the definition: one more than the lesser of the neighbours' skip distances, if both equal the
/// cell.
void check_skips(const detail::GridView& grid, int step_x, int step_y) {
  const detail::SkipDistance* plane = grid.skips + grid.plane_start(step_x, step_y);
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      const auto beyond = [&](int next_x, int next_y) {
        if (grid.at(next_x, next_y) != grid.at(x, y)) return 0;
        return grid.inside(next_x, next_y) ? std::abs(plane[grid.index(next_x, next_y)]) : 127;
      };
      const int length = 1 + std::min({beyond(x + step_x, y), beyond(x, y + step_y), 126});
      ASSERT_EQ(plane[grid.index(x, y)], grid.at(x, y) == 0 ? length : -length) << x << ", " << y;
    }
  }
}

TEST(Grid, ItsSkipDistancesAreAsLongAsTheyCanBe) {
  Random random(4);
  for (const auto& [width, height] : {std::pair(1, 9), {9, 1}, {37, 21}, {330, 140}}) {
    Map map(Grid({width, height, 0.1}, std::vector<float>(std::size_t(width) * height, 0), {0, 1, 0.5, 0}));
    detail::PreparedMap prepared(map);
    for (int round = 0; round < 4; ++round) {
      for (const int quadrant : {0, 1, 2, 3})
        check_skips(prepared.grid_view(), quadrant % 2 * 2 - 1, quadrant / 2 * 2 - 1);
      const Box patch{random.integer(0, width * 3 / 4), random.integer(0, height / 2), (width + 7) / 8,
                      (height + 1) / 2};
      map.grid().set(patch, random.grid(patch.width, patch.height).occupancy());
      prepared.updated(patch);
    }
  }
}

TEST(Octree, ReportsWhatChanged) {
  const Octree before(0.1, {{{0, 0, 0}, 3, 0}});
  Octree after = before;
  EXPECT_EQ(fields(after.set({{{2, 4, 6}, 1, NAN}})), fields({2, 4, 2, 2, 6, 2}));
  EXPECT_EQ(fields(changed_cells(before, after)), fields({2, 4, 2, 2, 6, 2}));
  EXPECT_EQ(count_cells(after).unknown, 8U);
  EXPECT_EQ(count_cells(before).unknown, 0U);
}

TEST(Octree, RefusesBadLeaves) {
  EXPECT_TRUE(refuses([] { Octree(0.1, {{{1, 0, 0}, 1, 0}}); }, "multiple"));
  EXPECT_TRUE(refuses([] { Octree(0.1, {{{32768, 0, 0}, 0, 0}}); }, "32767"));
  EXPECT_TRUE(refuses([] { Octree(0.1, {{{}, 16, 0}}); }, "level"));
  EXPECT_TRUE(refuses([] { Octree(0.1, {{{}, 0, 2}}); }, "occupancy"));
  EXPECT_TRUE(refuses([] { Map(Octree(0.1, {})).grid(); }, "octree"));
}

}  // namespace
}  // namespace fsmi::test
