#pragma once

#include <tf2_ros/transform_listener.h>

#include <fsmi/ros.hpp>

#include "ros1_parameters.hpp"

namespace fsmi::ros1 {

/// tf2 refuses the leading slash that older nodes send.
inline std::string frame_of(const std_msgs::Header& header) {
  return header.frame_id.substr(header.frame_id.rfind('/', 0) == 0 ? 1 : 0);
}

/// Brings poses into the map's frame.
class Transforms {
 public:
  /// A pose with no frame is taken to be in the map's.
  std::optional<Pose> into(const std::string& map_frame, const std_msgs::Header& header,
                           const Pose& pose) const {
    if (header.frame_id.empty() || frame_of(header) == map_frame) return pose;
    const std::optional<geometry_msgs::TransformStamped> link = latest(map_frame, frame_of(header));
    if (!link) return {};
    const Pose frame = pose_of(*link);
    return planar_pose(frame.x + pose.x * std::cos(frame.yaw) - pose.y * std::sin(frame.yaw),
                       frame.y + pose.x * std::sin(frame.yaw) + pose.y * std::cos(frame.yaw),
                       frame.yaw + pose.yaw);
  }

  /// A transform is stale if its stamp stands still. Its age would depend on how well two clocks agree.
  void locate(const std::string& map_frame, const Parameters& settings, nodes::Observation& now) {
    const std::string name = "transform from '" + settings.base_frame + "' to '" + map_frame + "'";
    const std::optional<geometry_msgs::TransformStamped> link = latest(map_frame, settings.base_frame);
    if (!link) {
      now.trouble = "waiting for a " + name;
      return;
    }
    now.robot = pose_of(*link);
    if (std::exchange(stamp_, link->header.stamp) != stamp_ || stamp_.isZero()) changed_at_ = now.seconds;
    if (std::abs(now.seconds - changed_at_) > settings.transform_timeout)
      now.trouble = "stopped, since the " + name + " is stale";
  }

  static Pose pose_of(const geometry_msgs::TransformStamped& link) {
    const auto& [place, turn] = std::tie(link.transform.translation, link.transform.rotation);
    return from_quaternion({place.x, place.y, place.z}, turn.x, turn.y, turn.z, turn.w);
  }

 private:
  std::optional<geometry_msgs::TransformStamped> latest(const std::string& to, const std::string& from) const
      try {
    return buffer_.lookupTransform(to, from, {});
  } catch (const tf2::TransformException&) {
    return {};
  }

  tf2_ros::Buffer buffer_;
  tf2_ros::TransformListener listener_{buffer_};
  ros::Time stamp_;        ///< of the robot's pose; zero if all its transforms are static
  double changed_at_ = 0;  ///< in seconds
};

}  // namespace fsmi::ros1
