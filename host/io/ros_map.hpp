// ROS map files, by current nav2's rules.
#pragma once

#include <string>

#include "fsmi/io.hpp"
#include "io/image.hpp"

namespace fsmi::detail {

constexpr std::size_t kMaxYamlBytes = 1 << 20;

/// What a map's YAML says. The defaults are what the savers write.
struct RosMapInfo {
  enum class Mode { trinary, scale, raw };

  std::string image;
  double resolution = 0;
  Pose origin;
  bool negate = false;
  double occupied_thresh = 0.65;
  double free_thresh = 0.196;
  Mode mode = Mode::trinary;
};

RosMapInfo parse_ros_yaml(std::string_view bytes, const NoteCallback& note);

/// The image as OccupancyGrid values, bottom row first.
std::vector<std::int8_t> occupancy_values(const GreyImage& image, const RosMapInfo& info,
                                          const NoteCallback& note);

}  // namespace fsmi::detail
