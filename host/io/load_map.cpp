#include <algorithm>
#include <filesystem>

#include "io/input.hpp"
#include "io/npy.hpp"
#include "io/octomap_file.hpp"
#include "io/ros_map.hpp"
#include "io/topic_echo.hpp"
#include "map/common.hpp"

namespace fsmi {
namespace detail {
namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

/// Reads a small file whole. Of a large one it first reads the start, so that `check` can refuse it at once.
template <class Check>
std::string read_checked(const std::string& path, Check check) {
  if (!is_file(path)) return read_file(path);
  std::string head = read_file(path, kMaxYamlBytes + 1);
  return head.size() > kMaxYamlBytes && check(head) ? read_file(path) : head;
}

double resolution_for(double in_file, const LoadOptions& options) {
  if (options.resolution && *options.resolution != in_file)
    tell(options.note, "the resolution given, ", *options.resolution, " m, overrules the file's ", in_file,
         " m");
  return options.resolution.value_or(in_file);
}

/// Savers write the image's path as their own machine had it.
std::string find_image(const fs::path& yaml, const std::string& written, const NoteCallback& note) {
  const fs::path named = yaml.parent_path() / written;
  if (is_file(named)) return named;
  const fs::path name = written.substr(written.find_last_of("/\\") + 1);
  std::vector<fs::path> others{yaml.parent_path() / name};
  // People rename both files, and leave the name inside as it was.
  for (const std::string& extension : {name.extension().string(), std::string(".pgm"), std::string(".png")})
    others.push_back(fs::path(yaml).replace_extension(extension));
  const auto found = std::find_if(others.begin(), others.end(),
                                  [&](const fs::path& other) { return other != yaml && is_file(other); });
  require(found != others.end(), "its image ", named.string(), " does not exist");
  tell(note, "its image ", named.string(), " does not exist; using ", found->string(),
       " from beside the YAML");
  return *found;
}

Grid grid_of(const GreyImage& image, const RosMapInfo& info, const LoadOptions& options) {
  return {{image.width, image.height, resolution_for(info.resolution, options), info.origin},
          occupancy_values(image, info, options.note),
          options.levels};
}

Grid from_yaml(const std::string& path, std::string_view bytes, const LoadOptions& options) {
  const RosMapInfo info = parse_ros_yaml(bytes, options.note);
  const std::string image = find_image(path, info.image, options.note);
  const auto check = [](std::string_view head) {
    check_image_size(head);
    return is_image(head);
  };
  return grid_of(reading(image, [&] { return decode_image(read_checked(image, check)); }), info, options);
}

Grid from_image(const std::string& path, std::string_view bytes, const LoadOptions& options) {
  const GreyImage image = decode_image(bytes);
  for (const char* extension : {".yaml", ".yml"}) {
    const std::string yaml = fs::path(path).replace_extension(extension);
    if (!is_file(yaml) || yaml == path) continue;
    tell(options.note, "reading the image with the settings in ", yaml);
    return grid_of(
        image,
        reading(yaml, [&] { return parse_ros_yaml(read_file(yaml, kMaxYamlBytes + 1), options.note); }),
        options);
  }
  require(options.resolution.has_value(),
          "an image needs its YAML beside it, or a resolution (--resolution)");
  RosMapInfo info;
  info.resolution = *options.resolution;
  return grid_of(image, info, options);
}

Map read_map(const std::string& path, const LoadOptions& options) {
  if (is_file(fs::path(path) / "metadata.yaml"))
    read_file(fs::path(path) / "metadata.yaml");  // refuses a ROS 2 bag by name
  const std::string bytes = read_checked(path, [](std::string_view head) {
    check_image_size(head);
    return is_image(head) || is_octomap(head) ||
           (NpyArray::matches(head) && !NpyArray(head).shape().empty()) || is_topic_echo(head);
  });
  if (NpyArray::matches(bytes)) return map_of(NpyArray(bytes), options);
  require(options.origin.x == 0 && options.origin.y == 0 && options.origin.z == 0,
          "only a .npy map can be given an origin");
  if (is_image(bytes)) return from_image(path, bytes, options);
  if (!is_octomap(bytes) && is_topic_echo(bytes))
    return parse_topic_echo(bytes, options, [&](double own) { return resolution_for(own, options); });
  if (!is_octomap(bytes)) return from_yaml(path, bytes, options);
  const OctomapFile file = parse_octomap(bytes, options.levels, options.note);
  return Octree(resolution_for(file.resolution, options), file.leaves, options.levels);
}

}  // namespace
}  // namespace detail

Map load_map(const std::string& path, const LoadOptions& options) {
  detail::validate(options.levels, options.resolution.value_or(1));
  Map map = detail::reading(path, [&] { return detail::read_map(path, options); });
  if (options.note)
    for (const std::string& note : map_notes(map)) options.note(note);
  return map;
}

}  // namespace fsmi
