#pragma once

#include <ros/callback_queue.h>
#include <ros/ros.h>
#include <std_msgs/Header.h>

#include <mutex>

#include "ros1_parameters.hpp"

namespace fsmi::ros1 {

/// Publishes the heat map and the viewpoints, while they have subscribers. It has a thread of its own, so
/// that the robot never waits for them.
class HeatmapPublisher {
 public:
  struct Scene {
    Grid grid;
    std_msgs::Header header;
    std::optional<Pose> robot;
    GoalOptions goals;
  };

  /// The settings must outlive it.
  explicit HeatmapPublisher(const Parameters& settings);

  void show(Scene scene);

 private:
  using SharedScene = std::shared_ptr<const Scene>;

  template <class Message>
  bool is_due(ros::Publisher& publisher, SharedScene& shown, const SharedScene& newest);
  void catch_up(const ros::WallTimerEvent& event);
  void publish_heatmap(const Scene& scene);
  void publish_viewpoints(const Scene& scene);

  const Parameters& settings_;
  Engine engine_;
  std::optional<Heatmap> heatmap_;
  SharedScene newest_, in_heatmap_, in_viewpoints_;
  std::mutex mutex_;  ///< for newest_

  ros::CallbackQueue queue_;
  ros::NodeHandle handle_;
  ros::Publisher heatmaps_, viewpoints_;
  ros::WallTimer timer_;
  ros::AsyncSpinner thread_{1, &queue_};
};

}  // namespace fsmi::ros1
