#include "io/yaml.hpp"

#include <cmath>
#include <sstream>

#include "io/input.hpp"

namespace fsmi::detail {
namespace {

/// yaml-cpp takes up to a second for a megabyte, and asks for its text a little at a time.
class CancellableText : public std::stringbuf {
 public:
  using std::stringbuf::stringbuf;

 protected:
  std::streamsize xsgetn(char* out, std::streamsize count) override {
    check_cancelled();
    return std::stringbuf::xsgetn(out, count);
  }
};

}  // namespace

YAML::Node parse_yaml(std::string text, int lines_before) {
  const std::size_t directive = text.find("%YAML:");  // OpenCV's, which is not YAML
  if (directive != std::string::npos && (directive == 0 || text[directive - 1] == '\n'))
    text[directive] = '#';
  CancellableText buffer(text);
  std::istream stream(&buffer);
  try {
    return YAML::Load(stream);  // LoadAll never ends on a stray comma
  } catch (const YAML::Exception& error) {
    refuse("line ", lines_before + error.mark.line + 1, " is not valid YAML: ", in_quotes(error.msg));
  }
}

double to_number(const YAML::Node& node, const char* what) {
  require(node.IsScalar(), what, " must be a number");
  const std::string word = lower_case(node.Scalar());
  if (word == ".nan" || word == "-.nan") return NAN;
  const std::optional<double> value = parse_number(word);
  require(value.has_value(), what, " must be a number, not ", in_quotes(node.Scalar()));
  return *value;
}

Fields::Fields(const YAML::Node& node, const std::string& complaint) {
  require(node.IsMap(), complaint);
  for (const auto& entry : node) {
    if (!entry.first.IsScalar()) continue;
    const std::string key = lower_case(trimmed(entry.first.Scalar()));
    require(nodes_.emplace(key, entry.second).second, "the key ", in_quotes(key), " appears twice");
  }
}

const YAML::Node& Fields::node(const char* key) const {
  require(has(key), "the key '", key, "' is missing");
  return nodes_.at(key);
}

std::string Fields::word(const char* key) const {
  require(node(key).IsScalar(), key, " must be a single value");
  return std::string(trimmed(node(key).Scalar()));
}

}  // namespace fsmi::detail
