#pragma once

#include <array>
#include <fsmi/fsmi.hpp>

namespace fsmi::nodes {

/// The fields of a visualization_msgs/Marker, in either ROS.
struct Marker {
  enum Type { arrow = 0, line_strip = 4, sphere_list = 7, text_view_facing = 9 };

  std::string ns;
  Type type;
  std::array<float, 4> color;
  std::array<double, 3> scale;
  Pose pose = {};
  std::vector<Pose> points = {};
  std::string text = {};
};

/// The goals in their order, and those that were dropped, at a size that suits a robot of this radius.
std::vector<Marker> markers_of(const std::vector<Goal>& goals, const std::vector<Pose>& dropped,
                               double radius);

}  // namespace fsmi::nodes
