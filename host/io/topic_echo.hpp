// A map message as `ros2 topic echo` or `rostopic echo` prints it.
#pragma once

#include <string_view>

#include "fsmi/io.hpp"

namespace fsmi::detail {

/// By the start of a file.
bool is_topic_echo(std::string_view head);

/// The first nav_msgs/OccupancyGrid or octomap_msgs/Octomap. choose_resolution(the message's) gives the
/// map's.
Map parse_topic_echo(std::string_view bytes, const LoadOptions& options,
                     const std::function<double(double)>& choose_resolution);

}  // namespace fsmi::detail
