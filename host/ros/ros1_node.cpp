// The ROS 1 explorer node. docs/ros.md has its topics and parameters.
#include <nav_msgs/OccupancyGrid.h>
#include <nav_msgs/Path.h>
#include <ros/xmlrpc_manager.h>
#include <std_msgs/Bool.h>
#include <std_msgs/String.h>

#include <atomic>
#include <csignal>

#include "ros1_action.hpp"
#include "ros1_heatmap.hpp"
#include "ros1_markers.hpp"
#include "ros1_transforms.hpp"

namespace fsmi::ros1 {
namespace {

std::atomic<bool> is_ending{false};

template <class Message, class Value>
Message holding(const Value& value) {
  Message message;
  message.data = value;
  return message;
}

class Node {
 public:
  Node()
      : settings_(ros::NodeHandle("~")),
        executive_(settings_.sensor, settings_.options, settings_.goals, settings_.policy,
                   settings_.executive),
        heatmap_(settings_),
        action_(settings_.action_name),
        paused_(settings_.paused) {
    goals_ = handle_.advertise<geometry_msgs::PoseStamped>(kGoalTopic, 1);
    routes_ = handle_.advertise<nav_msgs::Path>("route", 1, true);
    done_ = handle_.advertise<std_msgs::Bool>("done", 1, true);
    statuses_ = handle_.advertise<std_msgs::String>("status", 1, true);
    own_goals_ = handle_.advertise<geometry_msgs::TransformStamped>("/team_goals", 1);
    // A queue of one drops the maps that go stale while we are busy.
    maps_ = handle_.subscribe("map", 1, &Node::on_map, this);
    masks_ = handle_.subscribe("keepout_filter_mask", 1, &Node::on_mask, this);
    team_goals_ = handle_.subscribe("/team_goals", 100, &Node::on_team_goal, this);
    pauses_ = handle_.subscribe("pause", 1, &Node::on_pause, this);
    timer_ = handle_.createTimer(ros::Duration(settings_.executive.period),
                                 [this](const ros::TimerEvent&) { is_step_due_ = true; });
    done_.publish(holding<std_msgs::Bool>(false));
    if (!ros::Time::isValid()) say("waiting for /clock, since use_sim_time is set");
  }

  /// Until it is told to end. It then stops the robot, and gives that a second to get through.
  void run() {
    while (ros::ok() && !is_ending) {
      ros::getGlobalCallbackQueue()->callAvailable(ros::WallDuration(0.1));
      if (std::exchange(is_step_due_, false)) step();
    }
    carry_out(executive_.hold("shut down"));
    const ros::SteadyTime deadline = ros::SteadyTime::now() + ros::WallDuration(1);
    do {
      ros::WallDuration(0.1).sleep();
      ros::spinOnce();
    } while (is_action_busy() && ros::SteadyTime::now() < deadline);
    ros::shutdown();
  }

 private:
  void on_map(const nav_msgs::OccupancyGrid& message) try {
    const Grid grid = from_ros_grid(message, settings_.levels);
    is_step_due_ |= executive_.follow(grid, ros::Time::now().toSec());
    frame_ = frame_of(message.header);
    heatmap_.show({grid, message.header, observe().robot, executive_.explorer().options()});
  } catch (const std::exception& error) {
    ROS_ERROR("skipping a map: %s", error.what());
  }

  void on_mask(const nav_msgs::OccupancyGrid& message) { new_mask_ = message; }

  void on_team_goal(const geometry_msgs::TransformStamped& message) {
    const Pose goal{message.transform.translation.x, message.transform.translation.y};
    if (const std::optional<Pose> pose = transforms_.into(frame_, message.header, goal))
      executive_.hear_of_team_goal(message.child_frame_id, *pose, ros::Time::now().toSec());
  }

  void on_pause(const std_msgs::Bool& message) {
    paused_ = message.data != 0;
    is_step_due_ = true;
  }

  nodes::Observation observe() {
    nodes::Observation now{ros::Time::now().toSec(), ros::SteadyTime::now().toSec()};
    transforms_.locate(frame_, settings_, now);
    now.has_action_server = action_.has_server();
    now.status = action_.status();
    now.goal_subscribers = int(goals_.getNumSubscribers());
    now.has_route_subscriber = routes_.getNumSubscribers() > 0;
    now.has_marker_subscriber = markers_.has_subscriber();
    return now;
  }

  /// Returns why it cannot be used, if so.
  std::string take_mask(nav_msgs::OccupancyGrid& mask) try {
    const std::optional<Pose> origin = transforms_.into(frame_, mask.header, from_ros_pose(mask.info.origin));
    if (!origin)
      return "waiting for a transform from the keepout mask's frame '" + mask.header.frame_id + "'";
    mask.info.origin = to_ros_pose<geometry_msgs::Pose>(*origin);
    for (std::int8_t& cell : mask.data) cell = cell == 100 ? 100 : 0;  // to nav2, less is only a cost
    executive_.keep_out_of(from_ros_grid(mask));
    new_mask_.reset();
    return {};
  } catch (const Error& error) {
    return std::string("stopped, since the keepout mask is bad: ") + error.what();
  }

  void step() {
    nodes::Observation now = observe();
    if (new_mask_ && now.trouble.empty()) now.trouble = take_mask(*new_mask_);
    carry_out(paused_ ? executive_.hold("paused") : executive_.step(now));
  }

  geometry_msgs::PoseStamped stamped(const Pose& pose) const {
    geometry_msgs::PoseStamped message;
    message.header.frame_id = frame_;
    message.header.stamp = ros::Time::now();
    message.pose = to_ros_pose<geometry_msgs::Pose>(pose);
    return message;
  }

  bool is_action_busy() const {
    return action_.status() == nodes::GoalStatus::unanswered || action_.status() == nodes::GoalStatus::active;
  }

  void carry_out(const nodes::Decision& decision) {
    if (decision.command == nodes::Command::send_by_action)
      action_.send(stamped(decision.goal), [this] { is_step_due_ = true; });
    if (decision.command == nodes::Command::cancel_action && is_action_busy()) action_.cancel();
    if (decision.command == nodes::Command::publish_on_topic) goals_.publish(stamped(decision.goal));
    const Explorer& explorer = executive_.explorer();
    logged_drops_ = std::min(logged_drops_, explorer.dropped().size());
    for (; logged_drops_ < explorer.dropped().size(); ++logged_drops_)
      ROS_WARN("no progress, so dropping the goal at (%.2f, %.2f)", explorer.dropped()[logged_drops_].x,
               explorer.dropped()[logged_drops_].y);
    if (decision.tells_the_team) tell_the_team(stamped(decision.goals[0].pose));
    if (!frame_.empty()) publish_route(decision.goals.empty() ? Path() : decision.goals[0].route);
    if (markers_.has_subscriber())
      markers_.publish(nodes::markers_of(decision.goals, explorer.dropped(), settings_.goals.radius), frame_);
    say(decision.status, decision.is_trouble);
    if (decision.is_done) done_.publish(holding<std_msgs::Bool>(*decision.is_done));
  }

  void tell_the_team(const geometry_msgs::PoseStamped& goal) {
    geometry_msgs::TransformStamped message;
    message.header = goal.header;
    message.child_frame_id = settings_.executive.name;
    message.transform.translation.x = goal.pose.position.x;
    message.transform.translation.y = goal.pose.position.y;
    message.transform.rotation = goal.pose.orientation;
    own_goals_.publish(message);
  }

  void publish_route(const Path& route) {
    nav_msgs::Path message;
    message.header = stamped({}).header;
    for (const Pose& pose : route) message.poses.push_back(stamped(pose));
    routes_.publish(message);
  }

  void say(const std::string& status, bool is_trouble = false) {
    if (status == std::exchange(status_, status)) return;
    statuses_.publish(holding<std_msgs::String>(status));
    ROS_WARN_COND(is_trouble, "%s", status.c_str());
    ROS_INFO_COND(!is_trouble, "%s", status.c_str());
  }

  const Parameters settings_;
  nodes::Executive executive_;
  HeatmapPublisher heatmap_;
  MarkerPublisher markers_;
  NavigatorAction action_;
  Transforms transforms_;
  bool paused_;
  bool is_step_due_ = false;
  std::string frame_;  ///< of the map
  std::optional<nav_msgs::OccupancyGrid> new_mask_;
  std::size_t logged_drops_ = 0;
  std::string status_;

  ros::NodeHandle handle_;
  ros::Publisher goals_, routes_, done_, statuses_, own_goals_;
  ros::Subscriber maps_, masks_, team_goals_, pauses_;
  ros::Timer timer_;
};

/// roscpp's own handlers close the connections at once, so that no goal could be canceled.
void catch_requests_to_end() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    if (std::signal(number, [](int /*number*/) { is_ending = true; }) == SIG_IGN && number == SIGHUP)
      std::signal(number, SIG_IGN);  // as nohup has asked
  ros::XMLRPCManager::instance()->unbind("shutdown");
  ros::XMLRPCManager::instance()->bind("shutdown",
                                       [](XmlRpc::XmlRpcValue& /*request*/, XmlRpc::XmlRpcValue& reply) {
                                         is_ending = true;
                                         reply = ros::xmlrpc::responseInt(1, "", 0);
                                       });
}

}  // namespace
}  // namespace fsmi::ros1

int main(int argc, char** argv) try {
  ros::init(argc, argv, "fsmi");
  const ros::NodeHandle keeps_ros_running;
  try {
    fsmi::ros1::Node node;
    fsmi::ros1::catch_requests_to_end();
    node.run();
  } catch (const fsmi::Error& error) {
    ROS_FATAL("bad parameter: %s", error.what());
    return 2;
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
