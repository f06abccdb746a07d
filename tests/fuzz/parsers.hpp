#pragma once

#include <stdexcept>
#include <string_view>

#include "fsmi/error.hpp"
#include "io/npy.hpp"
#include "io/octomap_file.hpp"
#include "io/pose_file.hpp"
#include "io/ros_map.hpp"

namespace fsmi::test {

/// Gives the bytes to a parser, and returns whether it took them. Anything but InvalidInput is a finding.
inline bool parses(std::string_view parser, std::string_view bytes) try {
  if (parser == "image") {
    detail::occupancy_values(detail::decode_image(bytes), {}, {});
  } else if (parser == "yaml") {
    detail::occupancy_values({2, 1, {100, 205}}, detail::parse_ros_yaml(bytes, {}), {});
  } else if (parser == "npy") {
    const detail::NpyArray array(bytes);
    return array.is_int8() ? !array.int8s().empty() : !array.floats().empty();
  } else if (parser == "octomap") {
    const detail::OctomapFile file = detail::parse_octomap(bytes, {});
    Octree(file.resolution, file.leaves).at({});
  } else if (parser == "csv") {
    detail::parse_poses(bytes, {});
    detail::parse_paths(bytes, {});
  } else {
    throw std::logic_error("there is no such parser");
  }
  return true;
} catch (const InvalidInput&) {
  return false;
}

}  // namespace fsmi::test
