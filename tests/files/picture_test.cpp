#include "io/image.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

/// The mean position of the pixels of one colour, left of the colour bar.
Vector3 where(const Picture& picture, const Colour& colour) {
  Vector3 sum;
  for (int y = 0; y < picture.height; ++y)
    for (int x = 0; x < picture.width - 130; ++x)
      if (picture.pixels[std::size_t(y) * picture.width + x] == colour)
        sum = {sum.x + x, sum.y + y, sum.z + 1};
  return {sum.x / sum.z, sum.y / sum.z, sum.z};
}

TEST(Picture, TheColourScaleGetsSteadilyLighter) {
  const auto luminance = [](double fraction) {
    const Colour c = heat_colour(fraction);
    return 0.2126 * std::pow(c[0], 2.2) + 0.7152 * std::pow(c[1], 2.2) + 0.0722 * std::pow(c[2], 2.2);
  };
  for (int i = 0; i < 32; ++i) EXPECT_LT(luminance(i / 32.0), luminance((i + 1) / 32.0));
  EXPECT_EQ(heat_colour(NAN), heat_colour(-1));
}

TEST(Picture, ColoursFreeCellsOnlyWithTheBottomRowLowest) {
  const Grid grid({2, 2, 1}, std::vector<float>{0, 0.5F, 1, 0});
  Heatmap heatmap = Engine(grid).blank_heatmap();
  heatmap.values = {2, 99, 99, 1};
  const Picture picture = draw_heatmap(grid, heatmap);
  const Vector3 best = where(picture, heat_colour(1));
  const Vector3 half = where(picture, heat_colour(0.5));
  EXPECT_NEAR(best.z, 500 * 500, 2000);
  EXPECT_NEAR(half.x - best.x, 500, 1);
  EXPECT_NEAR(best.y - half.y, 500, 1);
}

TEST(Picture, OddMapsAndEveryKindOfFigureEncode) {
  Random random(1);
  for (const Grid& grid : {random.grid(1, 1), random.grid(1, 3000),
                           Grid({3, 3, 1e-3}, std::vector<float>(9, 0.5F)), two_rooms()}) {
    Engine engine(grid);
    const Sensor sensor{5, 1, 9 * grid.resolution()};
    const PictureOptions options{"A title \xC3\xA9", 200, {}, {{0, 0}, {1e200, 5}}, {{1, 1}}};
    const Picture board = storyboard(
        {draw_heatmap(grid, engine.heatmap(sensor, {Method::cast, 0, Overlap::sum, {}, 3}), options),
         draw_headings(grid, engine.best_headings(sensor), options),
         draw_explanation(grid, engine.explain(grid.centre(12, 30), sensor), options)},
        2);
    const detail::GreyImage image = detail::decode_image(encode_png(board));
    EXPECT_EQ(std::pair(image.width, image.height), std::pair(board.width, board.height));
    EXPECT_EQ(image.pixels[0], 255);
  }
  for (const Octree& octree : {random.octree(4), Octree(0.1, {})}) EXPECT_GT(draw_map(octree).width, 700);
  EXPECT_TRUE(refuses([&] { draw_heatmap(two_rooms(), {}); }, "an engine has made"));
}

TEST(Picture, AVolumeShowsTheSliceOfItsBestPoseAndAnOctreeItsFullest) {
  const Octree octree = Octree::from_array({2, 1, 3, 1}, std::vector<float>{1, 1, 0, 0, 1, 0});
  Heatmap heatmap = Engine(octree).blank_heatmap();
  heatmap.values = {9, 9, 1, 1, 9, 2};
  const Picture picture = draw_heatmap(octree, heatmap);
  EXPECT_NEAR(where(picture, heat_colour(1)).z, 500 * 500 - 500 * 3, 3000);
  EXPECT_EQ(where(picture, heat_colour(0.5)).z, 0);
  EXPECT_GT(where(draw_map(octree), {252, 252, 255}).z, 1.5 * 250 * 250);  // two cells, and not one
}

TEST(Picture, ArrowsAreDarkOnBrightCellsAndLightOnDarkOnes) {
  const Grid grid({4, 2, 1}, std::vector<float>(8, 0));
  Headings headings{Engine(grid).blank_heatmap(), std::vector<float>(8, 0)};
  headings.heatmap.values = {0.01F, 0, 1, 0, 0, 0, 0, 0};
  PictureOptions options;
  options.marks = {{99, 99}};  // no ring on the best pose
  const Picture picture = draw_headings(grid, headings, options);
  const auto at_centre = [&](int cell) {
    return picture.pixels[(99 + 375) * picture.width + 33 + 125 + 250 * cell][0];
  };
  EXPECT_GT(at_centre(0), 200);
  EXPECT_LT(at_centre(2), 80);
}

TEST(Picture, AnExplanationHasALogarithmicScale) {
  const Grid grid({3, 1, 1}, std::vector<float>{0, 0.5F, 0.5F});
  Explanation explanation;
  explanation.pose = {0.5, 0.5};
  explanation.cells = {{{1, 0}, 1}, {{2, 0}, 0.1}};
  const Picture picture = draw_explanation(grid, explanation);
  EXPECT_GT(where(picture, heat_colour(0.75)).z, 1500);
  EXPECT_GT(where(picture, {252, 252, 255}).z, 1000);  // the free cell
}

TEST(Picture, AGoalShowsAFieldOfViewOnlyIfTheSensorHasOne) {
  Engine engine(two_rooms());
  const Reachable reachable(engine.map(), engine.map().grid().centre(12, 30));
  Goals ahead;
  ahead.goals.emplace_back().pose = *reachable.start();
  Goals behind = ahead;
  behind.goals[0].pose.yaw = kPi;
  const auto differ = [&](const Sensor& sensor) {
    return draw_goals(engine, reachable, ahead, sensor).pixels !=
           draw_goals(engine, reachable, behind, sensor).pixels;
  };
  EXPECT_TRUE(differ({9, 1, 3}));
  EXPECT_FALSE(differ({9, 2 * kPi, 3}));
}

}  // namespace
}  // namespace fsmi::test
