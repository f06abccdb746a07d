// All that the ROS 1 and ROS 2 nodes decide. It includes nothing of ROS.
#pragma once

#include <fsmi/fsmi.hpp>
#include <map>

namespace fsmi::nodes {

/// Of the last goal that was sent to the navigator's action server.
enum class GoalStatus { unanswered, active, succeeded, aborted, canceled, rejected, lost };

/// What a node finds when it is time for a step.
struct Observation {
  double seconds = 0;       ///< on the ROS clock, which may be simulated
  double wall_seconds = 0;  ///< on a steady clock
  std::optional<Pose> robot = {};
  std::string trouble = {};  ///< why the robot must not drive, which is never empty if there is no pose
  bool has_action_server = false;
  GoalStatus status = GoalStatus::unanswered;
  int goal_subscribers = 0;
  bool has_route_subscriber = false;
  bool has_marker_subscriber = false;
};

enum class Command { none, send_by_action, cancel_action, publish_on_topic };

/// What the node must then do.
struct Decision {
  std::string status;
  bool is_trouble = false;
  Command command = Command::none;
  Pose goal = {};
  std::vector<Goal> goals = {};      ///< for the route and the markers; empty while the robot is held
  std::optional<bool> is_done = {};  ///< if the explorer has been asked
  bool tells_the_team = false;       ///< of the first of the goals
};

constexpr double kBeyondFrontier = 1.5;  ///< the nodes' default, in metres

struct ExecutiveOptions {
  std::string name;            ///< of the node, which no other robot has
  double period = 1;           ///< seconds between steps
  std::size_t goal_count = 5;  ///< while the markers have a subscriber
};

/// Stands between an Explorer and a navigator that may be late, refuse goals or die.
class Executive {
 public:
  /// The policy's `beyond_frontier` holds only for an action server, since a robot may follow the route
  /// blindly. Throws InvalidInput for any bad setting, and does not wait for a map to find it.
  Executive(const Sensor& sensor, const Options& engine, const GoalOptions& goals,
            const ExplorerOptions& policy, ExecutiveOptions options);

  /// Returns whether to step at once, since the robot may be waiting for a slow mapper.
  bool follow(Map map, double seconds);
  void keep_out_of(Grid mask);
  /// It is in the map's frame, and counts until it has not been repeated for some seconds.
  void hear_of_team_goal(const std::string& robot, const Pose& goal, double seconds);

  Decision step(const Observation& now);
  /// Stops the robot, as for a pause.
  Decision hold(std::string status, bool is_trouble = false);

  const Explorer& explorer() const { return explorer_; }

 private:
  /// How the navigator is doing.
  struct Navigation {
    bool takes_goals = false;
    bool is_at_work = false;  ///< so that the time since the last step counts against the goal
  };
  struct TeamGoal {
    Pose pose;
    double seconds;
  };

  Navigation hear_action(const Observation& now);
  Navigation hear_topic(const Observation& now);
  void update_options(const Observation& now);
  void stop(Decision& decision);

  Sensor sensor_;
  ExplorerOptions policy_;
  ExecutiveOptions options_;
  Engine engine_;
  Explorer explorer_;
  std::optional<double> last_map_at_;  ///< in seconds
  std::optional<Grid> new_mask_;
  std::map<std::string, TeamGoal> team_;
  Pose robot_;

  double last_seconds_ = 0;
  double seconds_at_work_ = 0;  ///< the explorer's clock, which stands while nothing drives the robot
  bool has_seen_action_server_ = false;
  int goal_subscribers_ = 0;
  double waiting_since_ = 0;  ///< on the wall clock: for an answer, or for an action server to show itself
  bool must_send_ = false;
  Command under_way_ = Command::none;  ///< how the goal was sent that the navigator may still have
  std::string complaint_;              ///< about the navigator, until it is at work again
};

}  // namespace fsmi::nodes
