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
  const Octree octree = random.octree(4);
  EXPECT_TRUE(refuses([&] { draw_heatmap(octree, Engine(octree).blank_heatmap()); }, "slice"));
}

}  // namespace
}  // namespace fsmi::test
