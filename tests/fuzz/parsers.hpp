#pragma once

#include <stdexcept>
#include <string_view>

#include "fsmi/error.hpp"
#include "io/npy.hpp"
#include "io/octomap_file.hpp"
#include "io/poses/file.hpp"
#include "io/ros_map.hpp"
#include "io/topic_echo.hpp"

namespace fsmi::test {

/// Gives the bytes to a parser, and returns whether it took them. Anything but InvalidInput is a finding.
inline bool parses(std::string_view parser, std::string_view bytes) try {
  if (parser == "image") {
    detail::occupancy_values(detail::decode_image(bytes), {}, {});
  } else if (parser == "yaml") {
    detail::occupancy_values({2, 1, {100, 205}}, detail::parse_ros_yaml(bytes, {}), {});
  } else if (parser == "npy") {
    detail::map_of(detail::NpyArray(bytes), {{}, 0.1}).at({});
  } else if (parser == "octomap") {
    const detail::OctomapFile file = detail::parse_octomap(bytes, {});
    Octree(file.resolution, file.leaves).at({});
  } else if (parser == "message") {  // its first byte stands for the fields `binary` and `id`
    const char kind = bytes.empty() ? 'b' : bytes[0];
    decode_octomap(bytes.substr(bytes.empty() ? 0 : 1), kind == 'b', kind == 'c' ? "ColorOcTree" : "OcTree",
                   0.1)
        .at({});
  } else if (parser == "echo") {
    const bool is_echo = detail::is_topic_echo(bytes);
    detail::parse_topic_echo(bytes, {}, [](double resolution) { return resolution; }).at({});
    return is_echo;
  } else if (parser == "csv" || parser == "waypoints") {
    detail::parse_poses(bytes, {});
    detail::parse_paths(bytes, {});
  } else if (parser == "columns") {
    detail::parse_paths(bytes, {{}, {"_", "x", "y", "z", "qx", "qy", "qz", "qw"}});
  } else {
    throw std::logic_error("there is no such parser");
  }
  return true;
} catch (const InvalidInput&) {
  return false;
}

}  // namespace fsmi::test
