#include "ros/executive.hpp"

#include "core/hall.hpp"
#include "support/expect.hpp"

namespace fsmi::test {
namespace {

using nodes::Command;
using nodes::GoalStatus;

/// A robot that never moves, in a hall with two open ends.
struct StandingRobot {
  explicit StandingRobot(const char* name = "/m") : executive({}, {}, {}, {}, {name}) {
    executive.follow(hall(1.5, 1.5), 0);
  }

  nodes::Decision step(double seconds = 1) {
    now.seconds += seconds;
    now.wall_seconds += 1;
    return executive.step(now);
  }

  /// Returns how many of the steps had a command.
  int commands_in(int steps) {
    int commands = 0;
    while (steps-- > 0) commands += int{step().command != Command::none};
    return commands;
  }

  std::size_t dropped() const { return executive.explorer().dropped().size(); }

  nodes::Executive executive;
  nodes::Observation now{100, 100, kLeftOfMiddle, "", true, GoalStatus::active};
};

TEST(Executive, CountsOnlyTheTimeInWhichTheNavigatorHasTheGoal) {
  for (const GoalStatus status : {GoalStatus::unanswered, GoalStatus::rejected, GoalStatus::lost}) {
    StandingRobot robot;
    EXPECT_EQ(robot.step().command, Command::send_by_action);
    robot.now.status = status;
    EXPECT_EQ(robot.commands_in(100), status == GoalStatus::unanswered ? 20 : 100);
    EXPECT_TRUE(robot.step().is_trouble);
    robot.now.status = GoalStatus::active;
    EXPECT_EQ(robot.commands_in(25), 0);
    EXPECT_EQ(robot.step().status, "exploring");
    EXPECT_EQ(robot.dropped(), 0U);
    EXPECT_EQ(robot.commands_in(10), 1);
    EXPECT_EQ(robot.dropped(), 1U);
  }
}

TEST(Executive, IgnoresJumpsOfTheClock) {
  StandingRobot robot;
  robot.step();
  for (const double jump : {1e6, -2e6}) EXPECT_EQ(robot.step(jump).command, Command::none);
  EXPECT_EQ(robot.commands_in(30), 1);
}

TEST(Executive, PassesOnAnAbortButNotACancellation) {
  for (const GoalStatus status : {GoalStatus::aborted, GoalStatus::canceled}) {
    StandingRobot robot;
    robot.step();
    robot.now.status = status;
    EXPECT_EQ(robot.commands_in(1), int{status == GoalStatus::aborted});
    EXPECT_EQ(robot.dropped(), std::size_t{status == GoalStatus::aborted});
  }
}

TEST(Executive, UsesTheTopicOnlyIfNoActionServerEverShows) {
  StandingRobot robot;
  robot.now.has_action_server = false;
  robot.now.has_route_subscriber = true;
  EXPECT_EQ(robot.commands_in(100), 0);
  for (const int subscribers : {1, 2}) {
    robot.now.goal_subscribers = subscribers;
    EXPECT_EQ(robot.commands_in(2), 0);
    EXPECT_EQ(robot.step().command, Command::publish_on_topic);
  }
  const nodes::Decision stop = robot.executive.hold("paused");
  EXPECT_EQ(stop.command, Command::publish_on_topic);
  EXPECT_EQ(stop.goal.x, kLeftOfMiddle.x);
  robot.now.has_action_server = true;
  EXPECT_EQ(robot.step().command, Command::send_by_action);
  robot.now.has_action_server = false;
  EXPECT_EQ(robot.commands_in(100), 0);
  EXPECT_EQ(robot.dropped(), 0U);
}

TEST(Executive, TakesARobotThatMovesWithTheRouteToHaveANavigator) {
  StandingRobot robot;
  robot.now.has_action_server = false;
  robot.now.has_route_subscriber = true;
  robot.step();
  robot.now.robot = Pose{4, 1.5};
  robot.commands_in(40);
  EXPECT_EQ(robot.dropped(), 1U);
}

TEST(Executive, YieldsASharedGoalToTheEarlierName) {
  for (const std::string other : {"/a", "/m", "/z"}) {
    StandingRobot robot;
    const Pose goal = robot.step().goal;
    robot.executive.hear_of_team_goal(other, goal, robot.now.seconds);
    EXPECT_EQ(robot.step().goals.at(0).pose.x > 11, other == "/a");
  }
}

TEST(Executive, IsNotDoneWhileOthersHaveTheLastGoals) {
  StandingRobot robot;
  EXPECT_TRUE(robot.executive.follow(hall(1.5, 0), 5));
  EXPECT_FALSE(robot.executive.follow(hall(1.5, 0), 5.5));  // a fast mapper adds no steps
  robot.executive.hear_of_team_goal("/a", {0.3, 1.5}, robot.now.seconds);
  const nodes::Decision waiting = robot.step();
  EXPECT_EQ(waiting.status, "waiting for the other robots");
  EXPECT_EQ(waiting.is_done, false);
  EXPECT_EQ(robot.commands_in(10), 1);  // since that robot has fallen silent
}

}  // namespace
}  // namespace fsmi::test
