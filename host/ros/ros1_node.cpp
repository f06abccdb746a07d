// The ROS 1 explorer node. docs/ros.md has its topics and parameters.
#include <geometry_msgs/PoseArray.h>
#include <nav_msgs/OccupancyGrid.h>
#include <nav_msgs/Path.h>
#include <ros/ros.h>
#include <std_msgs/Bool.h>
#include <std_msgs/String.h>
#include <tf2_ros/transform_listener.h>

#include <fsmi/ros.hpp>

#include "ros1_parameters.hpp"

namespace fsmi::ros1 {
namespace {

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
        engine_(Grid({1, 1, 1}, std::vector<float>{0}, settings_.levels), settings_.options),
        explorer_(settings_.sensor, settings_.goals, settings_.patience),
        paused_(settings_.paused),
        listener_(transforms_) {
    // One cell is enough to find a bad setting now, and not at every map.
    GoalOptions small = settings_.goals;
    small.radius = std::min(small.radius, 0.4);
    engine_.goals({0.5, 0.5}, settings_.sensor, small);
    viewpoint_candidates(engine_.map(), settings_.sensor, settings_.spacing);
    engine_.start_gpu();

    heatmaps_ = handle_.advertise<nav_msgs::OccupancyGrid>("mi_map", 1, true);
    viewpoints_ = handle_.advertise<geometry_msgs::PoseArray>("viewpoints", 1, true);
    goals_ = handle_.advertise<geometry_msgs::PoseStamped>("move_base_simple/goal", 1, true);
    routes_ = handle_.advertise<nav_msgs::Path>("route", 1, true);
    done_ = handle_.advertise<std_msgs::Bool>("done", 1, true);
    statuses_ = handle_.advertise<std_msgs::String>("status", 1, true);
    // A queue of one drops the maps that go stale while we are busy.
    maps_ = handle_.subscribe("map", 1, &Node::on_map, this);
    pauses_ = handle_.subscribe("pause", 1, &Node::on_pause, this);
    timer_ = handle_.createTimer(ros::Duration(settings_.period), &Node::on_timer, this);
    done_.publish(holding<std_msgs::Bool>(false));
  }

 private:
  void say(const std::string& status, bool trouble = false) {
    if (status == std::exchange(status_, status)) return;
    statuses_.publish(holding<std_msgs::String>(status));
    if (trouble) {
      ROS_WARN("%s", status.c_str());
    } else {
      ROS_INFO("%s", status.c_str());
    }
  }

  std::optional<Pose> robot() const {
    geometry_msgs::Pose pose;
    try {
      const geometry_msgs::Transform transform =
          transforms_.lookupTransform(frame_, settings_.base_frame, {}).transform;
      pose.position.x = transform.translation.x;
      pose.position.y = transform.translation.y;
      pose.orientation = transform.rotation;
    } catch (const tf2::TransformException&) {
      return {};
    }
    return from_ros_pose(pose);
  }

  geometry_msgs::PoseStamped stamped(const Pose& pose) const {
    geometry_msgs::PoseStamped message;
    message.header.frame_id = frame_;
    message.header.stamp = ros::Time::now();
    message.pose = to_ros_pose<geometry_msgs::Pose>(planar_pose(pose.x, pose.y, pose.yaw));
    return message;
  }

  void on_map(const nav_msgs::OccupancyGrid& message) {
    try {
      const Grid grid = from_ros_grid(message, settings_.levels);
      std::optional<Heatmap> heatmap = std::exchange(heatmap_, {});  // it is stale if this fails
      heatmap ? engine_.follow(grid, *heatmap) : engine_.follow(grid);
      has_map_ = true;
      frame_ = message.header.frame_id.substr(message.header.frame_id.rfind('/', 0) == 0 ? 1 : 0);
      heatmap_ = heatmap ? std::move(*heatmap) : engine_.heatmap(settings_.sensor);
      auto picture = to_ros_grid<nav_msgs::OccupancyGrid>(grid, *heatmap_);
      picture.header = message.header;
      heatmaps_.publish(picture);
      publish_viewpoints(message.header);
      if (engine_.gpu_failed())
        ROS_WARN_ONCE("the GPU failed, so the CPU does the work: %s", engine_.fallback_reason().c_str());
    } catch (const std::exception& error) {
      ROS_ERROR("skipping a map: %s", error.what());
    }
  }

  Reachable reachable() const {
    try {
      return Reachable(engine_.map(), robot(), settings_.goals, settings_.sensor);
    } catch (const InvalidInput&) {  // on_timer says why
      return Reachable(engine_.map(), {}, settings_.goals);
    }
  }

  void publish_viewpoints(const std_msgs::Header& header) {
    geometry_msgs::PoseArray poses;
    poses.header = header;
    if (settings_.viewpoints > 0) {
      const std::vector<Pose> candidates =
          reachable().filter(viewpoint_candidates(engine_.map(), settings_.sensor, settings_.spacing));
      for (const ScoredPose& best : engine_.viewpoints(candidates, settings_.viewpoints, settings_.sensor))
        poses.poses.push_back(to_ros_pose<geometry_msgs::Pose>(best.pose));
    }
    viewpoints_.publish(poses);
  }

  void publish_route(const Path& route) {
    nav_msgs::Path message;
    message.header = stamped({}).header;
    for (const Pose& pose : route) message.poses.push_back(stamped(pose));
    routes_.publish(message);
  }

  /// A goal where the robot is ends the navigation that is under way.
  void stop() {
    const std::optional<Pose> pose = robot();
    if (!std::exchange(under_way_, false) || !pose) return;
    goals_.publish(stamped(*pose));
    publish_route({});
  }

  void on_pause(const std_msgs::Bool& message) {
    paused_ = message.data != 0;
    if (!paused_) return;
    stop();
    explorer_.restart();
  }

  void on_timer(const ros::TimerEvent& /*event*/) {
    if (paused_) return say("paused");
    if (!has_map_) return say("waiting for a map");
    const std::optional<Pose> pose = robot();
    if (!pose)
      return say("waiting for a transform from '" + settings_.base_frame + "' to '" + frame_ + "'", true);
    try {
      explore(*pose);
    } catch (const std::exception& error) {
      say(std::string("no goal: ") + error.what(), true);
    }
  }

  void explore(const Pose& pose) {
    const std::size_t dropped = explorer_.dropped().size();
    const bool changed = explorer_.step(engine_, pose, ros::Time::now().toSec());
    if (explorer_.dropped().size() > dropped)
      ROS_WARN("no progress, so dropping the goal at (%.2f, %.2f)", explorer_.dropped().back().x,
               explorer_.dropped().back().y);
    const Goals& goals = explorer_.goals();
    if (goals.done()) {
      stop();
    } else {
      if (changed) goals_.publish(stamped(goals.goals[0].pose));
      under_way_ = true;
      publish_route(goals.goals[0].route);
    }
    say(goals.done() ? "done: " + goals.reason : goals.reason.empty() ? "exploring" : goals.reason);
    done_.publish(holding<std_msgs::Bool>(goals.done()));
  }

  const Parameters settings_;
  Engine engine_;
  Explorer explorer_;
  std::optional<Heatmap> heatmap_;
  bool paused_;
  bool has_map_ = false;
  bool under_way_ = false;
  std::string frame_;  ///< of the map
  std::string status_;

  ros::NodeHandle handle_;
  tf2_ros::Buffer transforms_;
  tf2_ros::TransformListener listener_;
  ros::Publisher heatmaps_, viewpoints_, goals_, routes_, done_, statuses_;
  ros::Subscriber maps_, pauses_;
  ros::Timer timer_;
};

}  // namespace
}  // namespace fsmi::ros1

int main(int argc, char** argv) try {
  ros::init(argc, argv, "fsmi");
  const ros::NodeHandle keeps_ros_running;
  try {
    fsmi::ros1::Node node;
    ros::spin();
  } catch (const fsmi::Error& error) {
    ROS_FATAL("bad parameter: %s", error.what());
    return 2;
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
