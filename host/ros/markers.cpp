#include "markers.hpp"

#include <algorithm>

namespace fsmi::nodes {

std::vector<Marker> markers_of(const std::vector<Goal>& goals, const std::vector<Pose>& dropped,
                               double radius) {
  constexpr std::array<float, 4> kGreen{0, 0.8F, 0.1F, 1}, kOrange{1, 0.6F, 0, 1}, kRed{0.9F, 0, 0, 1},
      kBlack{0, 0, 0, 1};
  const double size = std::max(radius, 0.1);
  std::vector<Marker> markers;
  std::vector<Pose> tour;
  for (const Goal& goal : goals) {
    markers.push_back({"goals",
                       Marker::arrow,
                       tour.empty() ? kGreen : kOrange,
                       {3 * size, 0.7 * size, 0.7 * size},
                       goal.pose});
    tour.push_back(goal.pose);
    const Pose behind{goal.pose.x - 1.5 * size * std::cos(goal.pose.yaw),
                      goal.pose.y - 1.5 * size * std::sin(goal.pose.yaw), goal.pose.z + size};
    markers.push_back({"order",
                       Marker::text_view_facing,
                       kBlack,
                       {0, 0, 3 * size},
                       behind,
                       {},
                       std::to_string(tour.size())});
  }
  if (tour.size() > 1) markers.push_back({"tour", Marker::line_strip, kOrange, {size / 6, 0, 0}, {}, tour});
  if (!dropped.empty())
    markers.push_back(
        {"dropped", Marker::sphere_list, kRed, {1.5 * size, 1.5 * size, 1.5 * size}, {}, dropped});
  return markers;
}

}  // namespace fsmi::nodes
