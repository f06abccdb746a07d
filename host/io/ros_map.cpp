#include "io/ros_map.hpp"

#include <algorithm>
#include <cmath>

#include "io/input.hpp"
#include "io/yaml.hpp"

namespace fsmi::detail {
namespace {

constexpr int kSaversUnknown = 205;

Pose origin_of(const YAML::Node& node, const NoteCallback& note) {
  require(node.IsSequence() && (node.size() == 2 || node.size() == 3),
          "origin must be [x, y, yaw] or [x, y]");
  Pose origin = planar_pose(to_number(node[0], "origin's x"), to_number(node[1], "origin's y"),
                            node.size() == 3 ? to_number(node[2], "origin's yaw") : 0);
  if (std::isnan(origin.yaw)) {
    tell(note, "the origin's yaw is NaN, as old savers wrote it; using 0");
    origin.yaw = 0;
  }
  require(std::isfinite(origin.x) && std::isfinite(origin.y) && std::isfinite(origin.yaw),
          "origin must be finite");
  return origin;
}

bool negate_of(const std::string& written) {
  const std::string word = lower_case(written);
  if (word == "true" || word == "yes" || word == "on" || parse_number(word) == 1.0) return true;
  require(word == "false" || word == "no" || word == "off" || parse_number(word) == 0.0,
          "negate must be 0, 1, false or true, not ", in_quotes(written));
  return false;
}

RosMapInfo::Mode mode_of(const std::string& written) {
  const std::string word = lower_case(written);
  if (word == "scale") return RosMapInfo::Mode::scale;
  if (word == "raw") return RosMapInfo::Mode::raw;
  require(word == "trinary", "mode must be trinary, scale or raw, not ", in_quotes(written));
  return RosMapInfo::Mode::trinary;
}

/// In float, as nav2 compares.
int value_of(int grey, const RosMapInfo& info) {
  if (info.mode == RosMapInfo::Mode::raw) return grey <= 100 ? grey : -1;
  const float darkness = info.negate ? float(grey) / 255 : 1 - float(grey) / 255;
  const auto low = float(info.free_thresh);
  const auto high = float(info.occupied_thresh);
  if (darkness <= low) return 0;
  if (darkness >= high) return 100;
  return info.mode == RosMapInfo::Mode::trinary ? -1
                                                : int(std::lround((darkness - low) / (high - low) * 100));
}

}  // namespace

RosMapInfo parse_ros_yaml(std::string_view bytes, const NoteCallback& note) {
  require(bytes.size() <= kMaxYamlBytes,
          "this is no image, .npy array or OctoMap, and as YAML it is over the limit of 1 MB");
  const Fields fields(
      parse_yaml(decode_text(bytes)),
      "this is not a map file: expected a ROS map's YAML or image, a .npy array, or an OctoMap");
  RosMapInfo info;
  info.image = fields.word("image");
  require(!info.image.empty(), "image must name a file");
  info.resolution = fields.number("resolution");
  require(std::isfinite(info.resolution) && info.resolution > 0,
          "resolution must be a positive number of metres, not ", info.resolution);
  info.origin = origin_of(fields.node("origin"), note);
  info.negate = negate_of(fields.word("negate"));
  info.occupied_thresh = fields.number("occupied_thresh");
  info.free_thresh = fields.number("free_thresh");
  require(is_probability(info.free_thresh) && is_probability(info.occupied_thresh),
          "free_thresh and occupied_thresh must be between 0 and 1, not ", info.free_thresh, " and ",
          info.occupied_thresh);
  require(info.free_thresh <= info.occupied_thresh, "free_thresh (", info.free_thresh,
          ") is above occupied_thresh (", info.occupied_thresh, ")");
  if (fields.has("mode")) info.mode = mode_of(fields.word("mode"));
  return info;
}

std::vector<std::int8_t> occupancy_values(const GreyImage& image, const RosMapInfo& info,
                                          const NoteCallback& note) {
  std::int8_t table[2 * GreyImage::kTransparent];
  for (int grey = 0; grey < GreyImage::kTransparent; ++grey) {
    table[grey] = std::int8_t(value_of(grey, info));
    table[grey + GreyImage::kTransparent] =
        std::int8_t(info.mode == RosMapInfo::Mode::raw ? table[grey] : -1);
  }
  if (info.mode == RosMapInfo::Mode::trinary && !info.negate && table[kSaversUnknown] != -1) {
    const auto count = std::count(image.pixels.begin(), image.pixels.end(), kSaversUnknown);
    if (count > 0)
      tell(note, count,
           " cells of grey 205, which savers write for unknown, stay unknown although the thresholds make "
           "them ",
           table[kSaversUnknown] == 0 ? "free (free_thresh " : "occupied (occupied_thresh ",
           table[kSaversUnknown] == 0 ? info.free_thresh : info.occupied_thresh, ")");
    table[kSaversUnknown] = -1;
  }
  if (image.blurred) {
    // The savers' unknown is one grey from being free, so any blur would open holes in it.
    constexpr int kBlur = 24;
    const bool widen = info.mode == RosMapInfo::Mode::trinary && !info.negate;
    if (widen) std::fill_n(table + kSaversUnknown - kBlur, 2 * kBlur + 1, -1);
    tell(note, "JPEG blurs a map's greys, so some cells may be misread",
         widen ? "; greys 181 to 229 are taken for unknown" : "", ". PNG and PGM do not");
  }
  std::vector<std::int8_t> values(image.pixels.size());
  for (std::size_t y = 0; y < std::size_t(image.height); ++y) {
    const std::uint16_t* row = &image.pixels[(image.height - 1 - y) * image.width];
    std::transform(row, row + image.width, &values[y * image.width],
                   [&](std::uint16_t pixel) { return table[pixel]; });
  }
  return values;
}

}  // namespace fsmi::detail
