// Files. A bad one throws InvalidInput with its name and the cause.
#pragma once

#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fsmi/picture.hpp"

namespace fsmi {

/// Is told whenever a reader repairs or overrules a file.
using NoteCallback = std::function<void(const std::string&)>;

struct LoadOptions {
  Levels levels = {};
  /// In metres. Needed for .npy and for an image with no YAML beside it; it overrules other files.
  std::optional<double> resolution = {};
  NoteCallback note = {};
  Vector3 origin = {};  ///< of a .npy array's lowest corner, in metres; other files have their own
};

/// Reads a ROS map (its YAML or its image), a 2D or 3D .npy array, an OctoMap .bt or .ot, or either kind of
/// map as `topic echo` prints it, told apart by content.
Map load_map(const std::string& path, const LoadOptions& options = {});

/// What suggests that a map was misread, with the remedy: no walls, walls of 1%, or no free cell.
/// load_map gives these as notes.
std::vector<std::string> map_notes(const Map& map);

/// From the fields of an octomap_msgs/Octomap. from_ros_octomap in <fsmi/ros.hpp> takes the message itself.
Octree decode_octomap(std::string_view data, bool binary, const std::string& id, double resolution,
                      const Levels& levels = {}, const NoteCallback& note = {});

/// A table with the columns x and y, and any of z, roll, pitch and yaw, or a quaternion. `has_yaw` says
/// whether a heading was read in either form.
struct PoseTable {
  std::vector<Pose> poses;
  bool has_z = false, has_yaw = false;
  /// The file again as plain CSV that is safe to open in a spreadsheet: a header and a row for each pose.
  /// A column named `mi` is left out, to make way for a new one.
  std::string header;
  std::vector<std::string> rows;
};

/// A pose file with a column `path` of ids, or else one path with the id "1". Paths are in the order in which
/// their ids first appear.
struct PathTable {
  std::vector<std::string> ids;
  std::vector<Path> paths;
  bool has_z = false, has_yaw = false;
};

/// These also read waypoints in YAML or JSON. The path "-" is standard input.
PoseTable load_poses(const std::string& path, const NoteCallback& note = {});
PathTable load_paths(const std::string& path, const NoteCallback& note = {});
/// The same with the columns named in order, in place of any header; "_" passes over one.
PoseTable load_poses(const std::string& path, const NoteCallback& note,
                     const std::vector<std::string>& columns);
PathTable load_paths(const std::string& path, const NoteCallback& note,
                     const std::vector<std::string>& columns);

/// Text as one CSV field: quoted as needed, and never a spreadsheet formula.
std::string csv_field(std::string_view text);
/// A number with 10 significant digits, or with as many as `digits`, whatever the locale.
std::string csv_number(double value, int digits = 10);

/// A file that is written whole or not at all: the old one stays until `commit`.
class OutputFile {
 public:
  /// Throws at once if the file cannot be written, so make it before a long computation.
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  const std::string& path() const { return path_; }
  /// In lower case, with its dot.
  std::string extension() const;

  void write(std::string_view bytes);
  /// Puts all that was written on the disk. To replace several files together, flush all, then commit all.
  void flush();
  void commit();

 private:
  void open();
  void drain();

  std::string path_;
  std::string target_;     ///< with links followed
  std::string temporary_;  ///< empty unless it exists
  std::string buffer_;
  int descriptor_ = -1;
};

/// Writes a float32 array of this shape, in C order.
void write_npy(OutputFile& file, const std::vector<float>& values, const std::vector<std::size_t>& shape);

/// Throws unless the file's extension suits this heat map, which may still be blank.
void check_heatmap_format(const OutputFile& file, const Heatmap& heatmap);

/// By extension: .png picture, .npy array, .csv of x, y, (z,) mi, or .ply cloud of the free cells.
void write_heatmap(OutputFile& file, const Map& map, const Heatmap& heatmap);
void write_heatmap(OutputFile& file, const Map& map, const Heatmap& heatmap, const PictureOptions& picture);
void save_heatmap(const std::string& path, const Map& map, const Heatmap& heatmap);

/// The goals as CSV: x, y, in three dimensions z, yaw, mi and distance, best first.
std::string goals_csv(const Goals& goals, int dimensions = 2);
/// Their routes as a path file, in which the first goal's has the id 1: path, x, y, perhaps z, and yaw.
std::string routes_csv(const Goals& goals, int dimensions = 2);

/// For Engine::set_weights, from a .npy of the map's shape that holds any numbers or booleans.
std::vector<float> load_weights(const std::string& path, const Map& map);

/// Fills a heat map, such as Engine::blank_heatmap's, from a .npy of the same shape.
void load_heatmap_values(const std::string& path, Heatmap& heatmap);

}  // namespace fsmi
