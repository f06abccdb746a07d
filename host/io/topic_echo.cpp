#include "io/topic_echo.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/input.hpp"
#include "io/ros_map.hpp"
#include "io/yaml.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr const char* kWholeEcho = "`ros2 topic echo --once --full-length` or `rostopic echo -n 1`";

/// Where a line begins with this.
std::size_t find_line(std::string_view text, const std::string& start, std::size_t from = 0) {
  if (from == 0 && starts_with(text, start)) return 0;
  const std::size_t found = text.find("\n" + start, from);
  return found == kNowhere ? kNowhere : found + 1;
}

/// A list in brackets or with dashes. yaml-cpp would take seconds and gigabytes for a real map's.
std::vector<std::int8_t> values_of(std::string_view list) {
  require(list.find("...") == kNowhere && list.find('<') == kNowhere,
          "topic echo has left out the map's data; run it again as ", kWholeEcho, ", without --no-arr");
  constexpr const char* kSeparators = " \t\n,[]";
  std::vector<std::int8_t> values;
  for (std::size_t at = 0; (at = list.find_first_not_of(kSeparators, at)) != kNowhere;) {
    const std::string_view word = list.substr(at, list.find_first_of(kSeparators, at) - at);
    at += word.size();
    if (word == "-") continue;
    check_cancelled(values.size());
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), values.emplace_back());
    if (error != std::errc() || end != word.data() + word.size())
      refuse("the message's data has ", in_quotes(word), ", which is no whole number from -128 to 127");
  }
  return values;
}

GridInfo info_of(const Fields& info) {
  const auto side = [&](const char* key) {
    const double cells = info.number(key);
    require(cells >= 1 && cells <= double(kMaxGridCells) && cells == std::floor(cells), key,
            " must be a positive number of cells, not ", cells);
    return int(cells);
  };
  const Fields position = info.fields("origin").fields("position");
  const Fields q = info.fields("origin").fields("orientation");
  const Pose origin = from_quaternion({position.number("x"), position.number("y")}, q.number("x"),
                                      q.number("y"), q.number("z"), q.number("w"));
  require(std::abs(origin.roll) <= 1e-3 && std::abs(origin.pitch) <= 1e-3,
          "the OccupancyGrid's origin is tilted, but a grid can only have a yaw");
  return {side("width"), side("height"), info.number("resolution"),
          planar_pose(origin.x, origin.y, origin.yaw)};
}

}  // namespace

bool is_topic_echo(std::string_view head) {
  // Wide text has zeros between its letters.
  std::string start(head.substr(0, 8192));
  start.erase(std::remove(start.begin(), start.end(), '\0'), start.end());
  std::replace(start.begin(), start.end(), '\r', '\n');
  const auto has = [&](const char* key) { return find_line(start, key) != kNowhere; };
  require(start.find("field.info.width") == kNowhere,
          "this is a map from `rostopic echo -p`; leave out -p, or use map_saver");
  return (has("info:") || has("binary:")) && (start.find("header:") != kNowhere || has("data:")) &&
         !has("image:");
}

Map parse_topic_echo(std::string_view bytes, const LoadOptions& options,
                     const std::function<double(double)>& choose_resolution) {
  const std::string decoded = decode_text(bytes);
  const std::string_view all = decoded;
  const std::size_t data = find_line(all, "data:");
  require(data <= kMaxYamlBytes, "this output of topic echo has no data; run it again as ", kWholeEcho);
  const std::size_t end = std::min(find_line(all, "---", data), all.size());
  if (find_line(all, "data:", end) != kNowhere) tell(options.note, "only the first of its messages is read");
  // The tools may print warnings before a message.
  const std::size_t header = find_line(all.substr(0, data), "header:");
  const std::size_t first = header == kNowhere ? 0 : header;
  const Fields message(parse_yaml(std::string(all.substr(first, data - first)),
                                  int(std::count(all.data(), all.data() + first, '\n'))),
                       "this output of topic echo is no map");
  const std::vector<std::int8_t> values = values_of(all.substr(data + 5, end - data - 5));
  if (!message.has("info"))
    return decode_octomap({reinterpret_cast<const char*>(values.data()), values.size()},
                          lower_case(message.word("binary")) == "true", message.word("id"),
                          choose_resolution(message.number("resolution")), options.levels, options.note);
  GridInfo info = info_of(message.fields("info"));
  require(double(values.size()) == double(info.width) * info.height, "this output of topic echo has ",
          values.size(), " values for ", info.width, " x ", info.height,
          " cells; if it is cut short, run it again as ", kWholeEcho);
  info.resolution = choose_resolution(info.resolution);
  return Grid(info, values, options.levels);
}

}  // namespace fsmi::detail
