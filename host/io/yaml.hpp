// YAML, with errors that name the key or the line.
#pragma once

#include <yaml-cpp/yaml.h>

#include <map>
#include <string>

namespace fsmi::detail {

/// The first document in decoded text, which follows so many lines of its file.
YAML::Node parse_yaml(std::string text, int lines_before = 0);

double to_number(const YAML::Node& node, const char* what);

/// A mapping's values by their keys, in any case.
class Fields {
 public:
  /// `complaint` is for a node that is no mapping.
  Fields(const YAML::Node& node, const std::string& complaint);

  bool has(const char* key) const { return nodes_.count(key) != 0; }
  const YAML::Node& node(const char* key) const;
  std::string word(const char* key) const;
  double number(const char* key) const { return to_number(node(key), key); }
  Fields fields(const char* key) const { return {node(key), std::string(key) + " must be a mapping"}; }

 private:
  std::map<std::string, YAML::Node> nodes_;
};

}  // namespace fsmi::detail
