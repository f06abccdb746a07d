// Poses in YAML or JSON, as a table.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fsmi::detail {

/// A column for each value, titled with its keys, as in "pose.position.x".
struct WaypointTable {
  struct Row {
    int line;
    std::vector<std::string> fields;
  };

  std::vector<std::string> titles;
  std::vector<Row> rows;
  /// Why the titles do not tell what the values mean, so that the user has to name them; usually empty.
  std::string doubt;
};

/// Whether decoded text looks like YAML or JSON, and not like a table.
bool is_yaml(std::string_view text);

WaypointTable parse_waypoints(std::string_view text);

}  // namespace fsmi::detail
