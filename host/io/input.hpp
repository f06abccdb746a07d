// Reading files and text.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "fsmi/io.hpp"
#include "model/cancel.hpp"
#include "model/check.hpp"

namespace fsmi::detail {

/// A file's first `limit` bytes. It refuses what is plainly not the file itself, such as a Git LFS pointer.
std::string read_file(const std::string& path, std::size_t limit = std::string::npos);

/// Runs `read`, and puts the file's name before any complaint.
template <class Read>
auto reading(const std::string& path, Read read) {
  try {
    return read();
  } catch (const InvalidInput& error) {
    refuse(path, ": ", error.what());
  }
}

template <class... Parts>
void tell(const NoteCallback& note, const Parts&... parts) {
  if (note) note(text(parts...));
}

/// As UTF-8 with \n line ends, from UTF-8, UTF-16 or UTF-32 with any line ends.
std::string decode_text(std::string_view bytes);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

/// Text from a file, made fit for a message.
std::string in_quotes(std::string_view text);

/// A whole decimal number in any locale; NaN and infinity count.
std::optional<double> parse_number(std::string_view text);

}  // namespace fsmi::detail
