#pragma once

#include <ros/ros.h>

#include <fsmi/ros.hpp>

#include "markers.hpp"

#ifdef FSMI_HAS_VISUALIZATION_MSGS
#include <visualization_msgs/MarkerArray.h>
#endif

namespace fsmi::ros1 {

class MarkerPublisher {
 public:
  bool has_subscriber() const { return publisher_.getNumSubscribers() > 0; }

#ifdef FSMI_HAS_VISUALIZATION_MSGS
  MarkerPublisher()
      : publisher_(ros::NodeHandle().advertise<visualization_msgs::MarkerArray>("goal_markers", 1, true)) {}

  void publish(const std::vector<nodes::Marker>& markers, const std::string& frame) const {
    visualization_msgs::MarkerArray array;
    array.markers.emplace_back().action = visualization_msgs::Marker::DELETEALL;
    for (const nodes::Marker& marker : markers) {
      visualization_msgs::Marker& message = array.markers.emplace_back();
      message.header.frame_id = frame;
      message.id = int(array.markers.size());
      std::tie(message.ns, message.type, message.text) = std::tie(marker.ns, marker.type, marker.text);
      std::tie(message.scale.x, message.scale.y, message.scale.z) = std::tuple_cat(marker.scale);
      std::tie(message.color.r, message.color.g, message.color.b, message.color.a) =
          std::tuple_cat(marker.color);
      message.pose = to_ros_pose<geometry_msgs::Pose>(marker.pose);
      for (const Pose& point : marker.points)
        message.points.push_back(to_ros_pose<geometry_msgs::Pose>(point).position);
    }
    publisher_.publish(array);
  }
#else
  void publish(const std::vector<nodes::Marker>& /*markers*/, const std::string& /*frame*/) const {}
#endif

 private:
  ros::Publisher publisher_;
};

}  // namespace fsmi::ros1
