#include "ros1_heatmap.hpp"

#include <geometry_msgs/PoseArray.h>
#include <nav_msgs/OccupancyGrid.h>

#include <fsmi/ros.hpp>

namespace fsmi::ros1 {

HeatmapPublisher::HeatmapPublisher(const Parameters& settings)
    : settings_(settings),
      engine_(Grid({1, 1, 1}, std::vector<float>{0}, settings.levels), settings.options) {
  viewpoint_candidates(engine_.map(), settings.sensor, settings.spacing);  // to find a bad setting now
  engine_.start_gpu();
  handle_.setCallbackQueue(&queue_);
  heatmaps_ = handle_.advertise<nav_msgs::OccupancyGrid>("mi_map", 1, true);
  viewpoints_ = handle_.advertise<geometry_msgs::PoseArray>("viewpoints", 1, true);
  timer_ = handle_.createWallTimer(ros::WallDuration(0.1), &HeatmapPublisher::catch_up, this);
  thread_.start();
}

void HeatmapPublisher::show(Scene scene) {
  const std::lock_guard lock(mutex_);
  newest_ = std::make_shared<const Scene>(std::move(scene));
}

template <class Message>
bool HeatmapPublisher::is_due(ros::Publisher& publisher, SharedScene& shown, const SharedScene& newest) {
  if (shown == newest) return false;
  const bool has_subscriber = publisher.getNumSubscribers() > 0;
  if (std::exchange(shown, has_subscriber ? newest : nullptr) && !has_subscriber) {
    // Only a new publisher forgets the latched message, which is out of date.
    const std::string topic = publisher.getTopic();
    publisher.shutdown();
    publisher = handle_.advertise<Message>(topic, 1, true);
  }
  return has_subscriber;
}

void HeatmapPublisher::catch_up(const ros::WallTimerEvent& /*event*/) try {
  const SharedScene scene = (std::lock_guard(mutex_), newest_);
  const CancelScope at_exit([] { return !ros::ok(); });
  if (is_due<nav_msgs::OccupancyGrid>(heatmaps_, in_heatmap_, scene)) publish_heatmap(*scene);
  if (is_due<geometry_msgs::PoseArray>(viewpoints_, in_viewpoints_, scene)) publish_viewpoints(*scene);
  if (engine_.gpu_failed())
    ROS_WARN_ONCE("the GPU failed, so the CPU does the work: %s", engine_.fallback_reason().c_str());
} catch (const std::exception& error) {
  ROS_ERROR_COND(ros::ok(), "no heat map or viewpoints: %s", error.what());
}

void HeatmapPublisher::publish_heatmap(const Scene& scene) {
  std::optional<Heatmap> heatmap = std::exchange(heatmap_, {});  // it is stale if this fails
  heatmap ? engine_.follow(scene.grid, *heatmap) : engine_.follow(scene.grid);
  heatmap_ = heatmap ? std::move(*heatmap) : engine_.heatmap(settings_.sensor);
  auto message = to_ros_grid<nav_msgs::OccupancyGrid>(scene.grid, *heatmap_);
  message.header = scene.header;
  heatmaps_.publish(message);
}

void HeatmapPublisher::publish_viewpoints(const Scene& scene) {
  if (in_heatmap_.get() != &scene || !heatmap_) {
    heatmap_.reset();
    engine_.follow(scene.grid);
  }
  const auto reachable = [&] {
    try {
      return Reachable(scene.grid, scene.robot, scene.goals, settings_.sensor);
    } catch (const InvalidInput&) {  // the status says why
      return Reachable(scene.grid, {}, scene.goals);
    }
  };
  geometry_msgs::PoseArray message;
  message.header = scene.header;
  if (settings_.viewpoints > 0) {
    const std::vector<Pose> candidates =
        reachable().filter(viewpoint_candidates(scene.grid, settings_.sensor, settings_.spacing));
    for (const ScoredPose& best : engine_.viewpoints(candidates, settings_.viewpoints, settings_.sensor))
      message.poses.push_back(to_ros_pose<geometry_msgs::Pose>(best.pose));
  }
  viewpoints_.publish(message);
}

}  // namespace fsmi::ros1
