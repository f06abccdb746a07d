#include "io/poses/waypoints.hpp"

#include <algorithm>

#include "io/csv.hpp"
#include "io/input.hpp"
#include "io/yaml.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kMostWaypointBytes = 16 << 20;  // yaml-cpp takes a hundred times as much memory
constexpr std::size_t kMostValuesInPose = 256;
constexpr int kDeepest = 12;

bool is_list_of_numbers(const YAML::Node& node) {
  return node.IsSequence() && node.size() > 1 &&
         std::all_of(node.begin(), node.end(),
                     [](const YAML::Node& item) { return item.IsScalar() && parse_number(item.Scalar()); });
}

std::string key_of(const YAML::const_iterator::value_type& entry) {
  return lower_case(trimmed(entry.first.Scalar()));
}

bool names_a_place(const std::string& key) {
  return key == "position" || key == "translation" || key == "pos";
}

class WaypointFinder {
 public:
  /// Aliases can make a small file stand for a vast one, so its size bounds the work.
  explicit WaypointFinder(std::size_t bytes) : steps_left_(8 * bytes) {}

  void search_document(const YAML::Node& root, int lines_before) {
    lines_before_ = lines_before;
    search(root, "", "", 0);
    ++documents_;
  }

  WaypointTable table() && {
    require(!table_.rows.empty(), "this YAML has no pose; each needs x and y, or a position");
    // The values come first, so that --columns need not pass over these.
    const auto add_column = [&](const char* title, std::string Origin::*part) {
      if (std::count(table_.titles.begin(), table_.titles.end(), title) != 0) return;
      for (std::size_t i = 0; i < origins_.size(); ++i) field_of(table_.rows[i], title) = origins_[i].*part;
    };
    const auto differ = [&](std::string Origin::*part) {
      return std::any_of(origins_.begin(), origins_.end(),
                         [&](const Origin& o) { return o.*part != origins_[0].*part; });
    };
    if (differ(&Origin::name) || !origins_[0].name.empty()) add_column("name", &Origin::name);
    if (differ(&Origin::list)) add_column("path", &Origin::list);
    return std::move(table_);
  }

 private:
  /// A pose's key, if it has one, and the keys of what holds it.
  struct Origin {
    std::string name, list;
  };

  void step(int depth) {
    require(depth <= kDeepest && steps_left_-- > 0,
            "this YAML is nested too deeply, or repeats itself too often");
    check_cancelled(steps_left_);
  }

  int line_of(const YAML::Node& node) const { return lines_before_ + node.Mark().line + 1; }

  bool is_pose(const YAML::Node& node, int depth) {
    return node.IsMap() && std::any_of(node.begin(), node.end(), [&](const auto& entry) {
             step(depth);
             const std::string key = key_of(entry);
             const YAML::Node& value = entry.second;
             if (key == "x" || key == "y") return !value.IsMap() && !value.IsSequence();
             return (names_a_place(key) || key == "pose" || key == "transform") &&
                    (is_list_of_numbers(value) || is_pose(value, depth + 1));
           });
  }

  /// Returns whether it found any.
  bool search(const YAML::Node& node, const std::string& name, const std::string& list, int depth) {
    step(depth);
    if (is_pose(node, depth)) return add_row(node, {name, list});
    const std::string own_list = list.empty() && documents_ > 0 ? text(documents_ + 1) : list;
    const auto within = [&](const std::string& key) {
      return own_list.empty() || key.empty() ? own_list + key : own_list + "." + key;
    };
    bool found = false;
    if (node.IsMap()) {
      for (const auto& entry : node)
        found |= search(entry.second, entry.first.Scalar(), within(name), depth + 1);
      return found;
    }
    std::optional<YAML::Node> stray;
    std::size_t index = 0;
    for (const YAML::Node& item : node) {
      const bool is_row = is_list_of_numbers(item);
      const bool has_poses = is_row
                                 ? add_row(item, {"", within(name)})
                                 : search(item, item.IsMap() ? "" : text(++index), within(name), depth + 1);
      found |= has_poses;
      if (!has_poses && !stray) stray.emplace(item);
    }
    if (found && stray)
      refuse("line ", line_of(*stray),
             stray->IsScalar() && stray->Scalar() == "..."
                 ? ": topic echo has left out poses; give it --full-length"
                 : " is in a list of poses, but has no x and y, and no position");
    return found;
  }

  bool add_row(const YAML::Node& pose, Origin origin) {
    table_.rows.push_back({line_of(pose), {}});
    origins_.push_back(std::move(origin));
    // nav2's RViz panel writes its quaternions w first. Other writers of lists disagree on that, and on
    // whether a pose's third number is z or yaw.
    const auto has_list = [&](const char* key, std::size_t size) {
      const YAML::Node value = pose.IsMap() ? pose[key] : YAML::Node();
      return value.IsDefined() && is_list_of_numbers(value) && value.size() == size;
    };
    is_from_nav2_ = has_list("pose", 3) && has_list("orientation", 4);
    add_values(pose, "", "", 0);
    return true;
  }

  void add_values(const YAML::Node& node, const std::string& title, const std::string& key, int depth) {
    step(depth);
    const auto title_of = [&](const std::string& part) { return title.empty() ? part : title + "." + part; };
    if (node.IsMap()) {
      for (const auto& entry : node)
        add_values(entry.second, title_of(entry.first.Scalar()), key_of(entry), depth + 1);
    } else if (!node.IsSequence()) {
      std::string& field = field_of(table_.rows.back(), title);
      require(field.empty(), "line ", line_of(node), " has ", in_quotes(title), " twice");
      field = node.IsScalar() ? node.Scalar() : "";
    } else if (is_list_of_numbers(node) && node.size() <= 8) {  // so no covariance
      const std::string axes = axes_of(node, key);
      for (std::size_t i = 0; i < node.size(); ++i)
        add_values(node[i], title_of(axes.empty() ? text("value", i + 1) : axes.substr(i, 1)), "", depth + 1);
    }
  }

  /// Empty unless it is certain.
  std::string axes_of(const YAML::Node& list, const std::string& key) {
    if (is_from_nav2_ && key == "orientation") return "wxyz";
    if (list.size() <= 3 && (names_a_place(key) || (is_from_nav2_ && key == "pose"))) return "xyz";
    if (list.size() == 2 && (key.empty() || key == "pose")) return "xy";
    const bool may_be_in_pose = key.empty() || names_a_place(key) || key == "pose" || key == "transform" ||
                                starts_with(key, "ori") || starts_with(key, "rot") || starts_with(key, "q") ||
                                key == "rpy";
    if (may_be_in_pose && table_.doubt.empty())
      table_.doubt =
          text("line ", line_of(list), " has a list of ", list.size(), " numbers, whose order is not known");
    return "";
  }

  std::string& field_of(WaypointTable::Row& row, const std::string& title) {
    std::vector<std::string>& titles = table_.titles;
    const std::size_t column = std::find(titles.begin(), titles.end(), title) - titles.begin();
    if (column == titles.size()) titles.push_back(title);
    require(titles.size() <= kMostValuesInPose, "its poses have over ", kMostValuesInPose, " different keys");
    row.fields.resize(std::max(row.fields.size(), column + 1));
    return row.fields[column];
  }

  WaypointTable table_;
  std::vector<Origin> origins_;  ///< of each row
  std::size_t steps_left_;
  int documents_ = 0, lines_before_ = 0;
  bool is_from_nav2_ = false;
};

bool is_json(std::string_view line) {
  const std::string_view inside = trimmed(line.substr(1));
  return line[0] == '{' || (line[0] == '[' && (inside.empty() || inside[0] == '[' || inside[0] == '{'));
}

/// So not a row of a table, whose last field has a colon.
bool starts_with_key(std::string_view line) {
  const std::string_view key = line.substr(0, line.find(": "));
  if (key.size() == line.size() && line.back() != ':') return false;
  const bool starts_with_number =
      key.find(' ') != std::string_view::npos && parse_number(key.substr(0, key.find(' ')));
  return key.find_first_of(",;\t|") == std::string_view::npos && !starts_with_number;
}

/// The next line that is neither blank nor a comment; empty at the end.
std::string_view take_line(std::string_view& text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (!trimmed(line).empty() && comment_mark(trimmed(line)) == 0) return trimmed(line);
  }
  return {};
}

}  // namespace

bool is_yaml(std::string_view text) {
  std::string_view line = take_line(text);
  if (line.empty() || is_json(line)) return !line.empty();
  // A table may have titles such as "Robot: 3", but its rows soon follow.
  for (int count = 0; count < 100 && !line.empty(); ++count, line = take_line(text)) {
    const bool is_in_brackets = count > 0 && (line.find_first_of("[]{}") == 0 || line.back() == ']');
    if (!starts_with_key(line) && !is_in_brackets && line != "-" && line != "---" && !starts_with(line, "- "))
      return false;
  }
  return true;
}

WaypointTable parse_waypoints(std::string_view text) {
  require(text.size() <= kMostWaypointBytes, "as YAML it is over the limit of 16 MB; save the poses as CSV");
  WaypointFinder finder(text.size());
  for (int lines_before = 0; !text.empty();) {
    std::string document(text.substr(0, text.find("\n---", 1)));
    text.remove_prefix(document.size());
    const auto lines = int(std::count(document.begin(), document.end(), '\n'));
    std::string_view rest = document;
    // yaml-cpp would pass over whatever follows the closing bracket.
    if (const std::string_view first = take_line(rest); !first.empty() && is_json(first))
      document.insert(0, "[").append("\n]");
    finder.search_document(parse_yaml(std::move(document), lines_before), lines_before);
    lines_before += lines;
  }
  return std::move(finder).table();
}

}  // namespace fsmi::detail
