#include "io/octomap_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "io/input.hpp"

namespace fsmi::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kBinaryLine = "# Octomap OcTree binary file";
constexpr std::string_view kFullLine = "# Octomap OcTree file";
constexpr std::string_view kOldBinaryStart = "\x03\0\0\0"sv;
constexpr int kRootLevel = 16;

class OctomapReader {
 public:
  OctomapReader(std::string_view bytes, const Levels& levels, const NoteCallback& note)
      : rest_(bytes), levels_(levels), note_(note) {}

  OctomapFile read_file() {
    const bool binary = !starts_with(rest_, kFullLine);
    starts_with(rest_, kOldBinaryStart) ? read_old_header() : read_header();
    // Two bytes list at most eight nodes in a .bt file, and a node takes five in an .ot file.
    require(declared_ <= (binary ? 4 * double(rest_.size()) + 1 : double(rest_.size()) / 5),
            "the OctoMap is cut short: ", rest_.size(), " bytes cannot hold the ", declared_,
            " nodes that it declares");
    file_.leaves.reserve(std::size_t(declared_));
    read_tree(binary, declared_ > 0);
    require(double(nodes_) == declared_, "the OctoMap declares ", declared_, " nodes, but holds ", nodes_);
    return finish(binary, trimmed(rest_).size());
  }

  /// A message is a file with no header.
  OctomapFile read_message(bool binary, std::string_view id, double resolution) {
    set_kind(id);
    file_.resolution = resolution;
    read_tree(binary, !rest_.empty());
    return finish(binary, rest_.size());
  }

 private:
  template <class T>
  T take() {
    require(rest_.size() >= sizeof(T), "the OctoMap is cut short");
    T value;
    std::memcpy(&value, rest_.data(), sizeof value);
    rest_.remove_prefix(sizeof value);
    return value;
  }

  void read_tree(bool binary, bool has_root) {
    require(std::isfinite(file_.resolution) && file_.resolution > 0,
            "the OctoMap's res must be a positive number");
    const CellIndex corner{-32768, -32768, -32768};
    if (has_root) binary ? read_binary_node(corner, kRootLevel) : read_full_node(corner, kRootLevel);
  }

  OctomapFile finish(bool binary, std::size_t stray_bytes) {
    require(stray_bytes == 0, "the OctoMap has ", rest_.size(), " stray bytes after its tree");
    if (!binary) turn_log_odds_into_occupancy();
    return std::move(file_);
  }

  void turn_log_odds_into_occupancy() {
    float lowest = 0;
    float highest = 0;
    for (const Leaf& leaf : file_.leaves) {
      lowest = std::min(lowest, leaf.occupancy);
      highest = std::max(highest, leaf.occupancy);
    }
    const Clamps clamps = guess_clamps(lowest, highest);
    for (Leaf& leaf : file_.leaves)
      leaf.occupancy = occupancy_of_log_odds(leaf.occupancy, levels_, clamps.free, clamps.occupied);
    const auto tell_of = [&](float clamp, const char* which, const char* state) {
      tell(note_, "its ", which, " leaves have the probability ",
           std::round(100 / (1 + std::exp(-double{clamp}))) / 100,
           ", which is taken for its mapper's clamp, so they are ", state);
    };
    if (clamps.free != Clamps().free) tell_of(clamps.free, "lowest", "free");
    if (clamps.occupied != Clamps().occupied) tell_of(clamps.occupied, "highest", "occupied");
  }

  void read_old_header() {
    take<std::int32_t>();
    file_.resolution = take<double>();
    declared_ = take<std::uint32_t>();
  }

  void read_header() {
    std::string_view id;
    for (;;) {
      const std::size_t end = rest_.find('\n');
      require(end != std::string_view::npos, "the OctoMap's header is cut short before its 'data' line");
      const std::string_view line = trimmed(rest_.substr(0, end));
      rest_.remove_prefix(end + 1);
      const std::string_view key = line.substr(0, line.find_first_of(" \t"));
      const std::string_view value = trimmed(line.substr(key.size()));
      if (key == "data") break;
      if (key == "id") id = value;
      if (key == "res") file_.resolution = parse_number(value).value_or(0);
      if (key == "size") declared_ = parse_number(value).value_or(-1);
    }
    set_kind(id);
    require(declared_ >= 0, "the OctoMap's header has no valid size");
  }

  void set_kind(std::string_view id) {
    require(id != "CountingOcTree", "a CountingOcTree holds counts, not occupancy");
    require(id == "OcTree" || id == "1" || id == "ColorOcTree" || id == "OcTreeStamped",
            "the OctoMap's id is ", in_quotes(id), "; expected OcTree, ColorOcTree or OcTreeStamped");
    coloured_ = id == "ColorOcTree";
  }

  static CellIndex child_corner(const CellIndex& corner, int level, int child) {
    const int side = 1 << (level - 1);
    return {corner.x + (child & 1) * side, corner.y + (child >> 1 & 1) * side,
            corner.z + (child >> 2) * side};
  }

  static void require_depth(int level) {
    require(level > 0, "the OctoMap is malformed: its tree is deeper than 16");
  }

  /// Two bits for each child: unknown, free, occupied, or a node that follows.
  void read_binary_node(const CellIndex& corner, int level) {
    require_depth(level);
    check_cancelled(nodes_++);
    const auto children = take<std::uint16_t>();
    require(children != 0, "the OctoMap is malformed: an inner node has no children");
    for (int child = 0; child < 8; ++child) {
      const int state = children >> 2 * child & 3;
      if (state == 3) {
        read_binary_node(child_corner(corner, level, child), level - 1);
      } else if (state != 0) {
        ++nodes_;
        file_.leaves.push_back({child_corner(corner, level, child), level - 1,
                                float(state == 1 ? levels_.free : levels_.occupied)});
      }
    }
  }

  /// Log-odds, perhaps a colour, and a bit for each child that follows.
  void read_full_node(const CellIndex& corner, int level) {
    check_cancelled(nodes_++);
    const auto log_odds = take<float>();
    require(std::isfinite(log_odds), "the OctoMap is malformed: a node's log-odds are not finite");
    if (coloured_) take<std::array<char, 3>>();
    const auto children = take<std::uint8_t>();
    if (children == 0) return add_leaf(corner, level, log_odds);  // until the clamps are known
    require_depth(level);
    for (int child = 0; child < 8; ++child)
      if ((children >> child & 1) != 0) read_full_node(child_corner(corner, level, child), level - 1);
  }

  void add_leaf(const CellIndex& corner, int level, float occupancy) {
    if (level < kRootLevel) return file_.leaves.push_back({corner, level, occupancy});
    for (int child = 0; child < 8; ++child)
      add_leaf(child_corner(corner, level, child), level - 1, occupancy);
  }

  std::string_view rest_;
  const Levels& levels_;
  const NoteCallback& note_;
  OctomapFile file_;
  double declared_ = -1;
  std::size_t nodes_ = 0;
  bool coloured_ = false;
};

}  // namespace

bool is_octomap(std::string_view bytes) {
  return starts_with(bytes, kBinaryLine) || starts_with(bytes, kFullLine) ||
         starts_with(bytes, kOldBinaryStart);
}

OctomapFile parse_octomap(std::string_view bytes, const Levels& levels, const NoteCallback& note) {
  return OctomapReader(bytes, levels, note).read_file();
}

}  // namespace fsmi::detail

fsmi::Octree fsmi::decode_octomap(std::string_view data, bool binary, const std::string& id,
                                  double resolution, const Levels& levels, const NoteCallback& note) {
  return {resolution, detail::OctomapReader(data, levels, note).read_message(binary, id, resolution).leaves,
          levels};
}
