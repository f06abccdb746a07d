#include "io/input.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>

namespace fsmi::detail {
namespace {

void append_utf8(std::string& out, std::uint32_t code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::uint32_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  out += char(kLead[extra] | code >> 6 * extra);
  for (int i = extra - 1; i >= 0; --i) out += char(0x80 | (code >> 6 * i & 0x3F));
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  require(bytes.size() % width == 0, "the UTF-", 8 * width, " text is cut short");
  const auto unit = [&](std::size_t at) {
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < width; ++i)
      value = value << 8 | std::uint8_t(bytes[at + (big_endian ? i : width - 1 - i)]);
    return value;
  };
  std::string out;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = unit(at);
    if (code >> 10 == 0xD800 >> 10 && at + width < bytes.size() && unit(at + width) >> 10 == 0xDC00 >> 10)
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at += width) & 0x3FF);
    append_utf8(out, code > 0x10FFFF || code >> 11 == 0xD800 >> 11 ? 0xFFFD : code);
  }
  return out;
}

std::string to_utf8(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (starts_with(bytes, "\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (starts_with(bytes, "\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  const bool unmarked_wide = bytes.size() >= 2 && bytes.size() % 2 == 0 && (bytes[0] == 0) != (bytes[1] == 0);
  if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF") || unmarked_wide)
    return from_wide(bytes, 2, bytes[0] == '\xFE' || bytes[0] == 0);
  return std::string(bytes);
}

/// The bytes of the text's first character; 0 unless that is valid UTF-8, and safe to send to a terminal.
std::size_t printable_size(std::string_view text) {
  const auto lead = std::uint8_t(text[0]);
  const std::size_t size = lead < 0x80 ? 1 : lead < 0xC0 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (size == 0 || size > text.size()) return 0;
  std::uint32_t code = size == 1 ? lead : lead & 0x7FU >> size;
  for (std::size_t i = 1; i < size; ++i) code = code << 6 | (std::uint8_t(text[i]) & 0x3FU);
  const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  if (is_control || reorders_text || code > 0x10FFFF || code >> 11 == 0xD800 >> 11) return 0;
  std::string encoded;
  append_utf8(encoded, code);
  return encoded == text.substr(0, size) ? size : 0;
}

/// Refuses a file that holds the map, but is not one.
void refuse_containers(std::string_view head) {
  constexpr const char* kFromBag =
      "; play it and save its map (map_saver_cli, map_saver or octomap_saver), or read the map in Python "
      "with the "
      "package rosbags, as docs/ros.md shows";
  require(!starts_with(head, "#ROSBAG"), "this is a ROS 1 bag", kFromBag);
  require(!starts_with(head, "\x89MCAP"), "this is an MCAP recording (a ROS 2 bag)", kFromBag);
  require(!starts_with(head, "SQLite format 3"), "this is an SQLite database, such as a ROS 2 bag (.db3)",
          kFromBag);
  require(!starts_with(head, "rosbag2_bagfile_information"), "this describes a ROS 2 bag", kFromBag);
  require(!starts_with(head, "\xDB\x01\xF5\x5B\x7B\x1F\x1D\x7B"),
          "this is Cartographer's state (.pbstream); make a map of it with cartographer_pbstream_to_ros_map");
  require(head.substr(0, 40).find("serialization::archive") == std::string_view::npos,
          "this is a serialised pose graph, such as slam_toolbox's; load it there, and save its map");
  require(
      !starts_with(head, "# .PCD") && !starts_with(head, "ply\nformat") &&
          !starts_with(head, "ply\r\nformat"),
      "this is a point cloud or a mesh, which does not say what is free; build an OctoMap from the scans");
  require(!starts_with(head, "version https://git-lfs"),
          "this is a Git LFS pointer, not the file; run `git lfs pull`");
  require(!starts_with(head, "\x1F\x8B") && !starts_with(head, "PK\x03\x04"),
          "this is a compressed archive or a spreadsheet; unpack or export it first");
}

}  // namespace

std::string read_file(const std::string& path, std::size_t limit) {
  const std::unique_ptr<FILE, int (*)(FILE*)> opened(path == "-" ? nullptr : std::fopen(path.c_str(), "rb"),
                                                     std::fclose);
  FILE* file = path == "-" ? stdin : opened.get();
  if (file == nullptr) refuse("cannot open it: ", std::generic_category().message(errno));
  std::string bytes;
  char block[1 << 16];
  while (bytes.size() < limit) {
    const std::size_t count = std::fread(block, 1, std::min(sizeof block, limit - bytes.size()), file);
    check_cancelled();
    if (std::ferror(file) != 0) refuse("cannot read it: ", std::generic_category().message(errno));
    if (count == 0) break;
    // No format here starts with a whole block of zeros, and a device of them would never end.
    require(!bytes.empty() || std::any_of(block, block + count, [](char c) { return c != 0; }),
            "it holds only zeros");
    if (bytes.empty()) refuse_containers({block, count});
    bytes.append(block, count);
  }
  require(!bytes.empty(), "the file is empty");
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  std::size_t at = 0;
  while (text.compare(at, 3, "\xEF\xBB\xBF") == 0) at += 3;
  while (text.size() > at && (text.back() == '\x1A' || text.back() == 0))
    text.pop_back();  // old end-of-file marks
  std::size_t size = 0;
  for (; at < text.size(); ++at) {
    check_cancelled(at);
    require(text[at] != 0, "this is not a text file");
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[size++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(size);
  return text;
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    if (!text.empty() && text.front() > ' ' && text.front() < 127 && text.back() > ' ' && text.back() < 127)
      break;
    // The last three are the no-break space, the zero-width space and a stray byte-order mark.
    for (const std::string_view space : {" ", "\t", "\n", "\r", "\xC2\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF"}) {
      if (starts_with(text, space)) text.remove_prefix(space.size());
      if (text.size() >= space.size() && text.substr(text.size() - space.size()) == space)
        text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string out(text);
  for (char& c : out) c = c >= 'A' && c <= 'Z' ? char(c - 'A' + 'a') : c;
  return out;
}

std::string in_quotes(std::string_view text) {
  constexpr int kLongest = 60;  // characters
  std::string out = "'";
  for (int count = 0; count < kLongest && !text.empty(); ++count) {
    const std::size_t size = printable_size(text);
    const auto byte = std::uint8_t(text[0]);
    out += size > 0 ? std::string(text.substr(0, size))
                    : std::string{'\\', 'x', "0123456789ABCDEF"[byte / 16], "0123456789ABCDEF"[byte % 16]};
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out + (text.empty() ? "'" : "...'");
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  const bool typeset_minus = starts_with(text, "\xE2\x88\x92");
  if (typeset_minus || starts_with(text, "+")) {
    text.remove_prefix(typeset_minus ? 3 : 1);
    if (starts_with(text, "-")) return {};
  }
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return {};
#else
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string copy(text);
  char* end = nullptr;
  value = strtod_l(copy.c_str(), &end, plain);
  if (copy.empty() || end != copy.c_str() + copy.size() || copy.find_first_of("xX+ ") == 0) return {};
  if (copy.find_first_of("xX") != std::string::npos) return {};
#endif
  return typeset_minus ? -value : value;
}

}  // namespace fsmi::detail
