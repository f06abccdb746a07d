#include <fsmi/ros.hpp>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

// The fields that the messages of ROS 1 and ROS 2 have in common.
struct PoseMessage {
  struct {
    double x, y, z;
  } position;
  struct {
    double x, y, z, w;
  } orientation;
};

struct GridMessage {
  struct {
    float resolution;
    std::uint32_t width, height;
    PoseMessage origin;
  } info;
  std::vector<std::int8_t> data;
};

TEST(RosAdapter, ReadsAGridWithItsOriginAndYaw) {
  GridMessage message{{0.5, 3, 1, {{10, 20, 0}, {0, 0, 2, 2}}}, {0, 100, -1}};
  const Grid grid = from_ros_grid(message);
  EXPECT_THAT(grid.occupancy(), testing::ElementsAre(0, 1, 0.5));
  EXPECT_NEAR(grid.centre(2, 0).x, 9.75, 1e-12);
  EXPECT_NEAR(grid.centre(2, 0).y, 21.25, 1e-12);
  message.info.origin.orientation = {};
  EXPECT_EQ(from_ros_grid(message).info().origin.yaw, 0);
  message.data.pop_back();
  EXPECT_TRUE(refuses([&] { from_ros_grid(message); }, "3 x 1"));
  message.info.origin.orientation = {1, 0, 0, 1};
  EXPECT_TRUE(refuses([&] { from_ros_grid(message); }, "tilted"));
}

TEST(RosAdapter, PosesSurviveTheRoundTrip) {
  for (const Pose& pose : {Pose{1, 2, 3, 0.4, -0.5, 2.6}, Pose{0, 0, 0, 0, kPi / 2, 1}}) {
    const Pose back = from_ros_pose(to_ros_pose<PoseMessage>(pose));
    EXPECT_THAT((std::vector{back.x, back.z, back.roll, back.pitch, back.yaw}),
                testing::Pointwise(testing::DoubleNear(1e-7),
                                   std::vector{pose.x, pose.z, pose.roll, pose.pitch, pose.yaw}));
  }
}

TEST(RosAdapter, AHeatMapsWindowKeepsItsPlace) {
  const Grid grid({100, 60, 0.125, planar_pose(1, 2, 0.7)}, two_rooms().occupancy());
  const Heatmap heatmap = Engine(grid).heatmap({16}, {Method::cast, 0, Overlap::sum, Box{4, 20, 30, 10}, 2});
  const auto message = to_ros_grid<GridMessage>(grid, heatmap);
  EXPECT_EQ(message.data[0], 0);
  EXPECT_EQ(message.data[best_free_pose(grid, heatmap).value().index], 98);
  EXPECT_NEAR(from_ros_grid(message).centre(3, 1).x, grid.centre(10, 22).x, 1e-9);
  EXPECT_NEAR(from_ros_grid(message).centre(3, 1).y, grid.centre(10, 22).y, 1e-9);
}

}  // namespace
}  // namespace fsmi::test
