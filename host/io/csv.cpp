#include "io/csv.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>

#include "io/input.hpp"

namespace fsmi {
namespace detail {

std::size_t comment_mark(std::string_view text) {
  const std::size_t mark = starts_with(text, "//")                            ? 2
                           : starts_with(text, "#") || starts_with(text, "%") ? 1
                                                                              : 0;
  if (mark != 1) return mark;
  // A spreadsheet's failed formula is a bad value, and its row must not vanish as a comment.
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
    if (starts_with(text, error)) return 0;
  return 1;
}

bool is_numbered_label(std::string_view field) {
  return field.size() > 1 && field[0] == '#' && field.find_first_not_of("0123456789", 1) == std::string::npos;
}

bool CsvReader::is_comment(std::string_view line) const {
  line = trimmed(line);
  return comment_mark(line) > 0 &&
         !(reads_numbered_labels && is_numbered_label(trimmed(line.substr(0, line.find(delimiter_)))));
}

void CsvReader::skip_spaces() { rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(' '))); }

std::string CsvReader::field(bool is_text) {
  skip_spaces();
  std::string value;
  for (bool open = starts_with(rest_, "\""); open;) {
    const std::size_t close = rest_.find('"', 1);
    require(close != std::string_view::npos, "line ", line_, " has a quote that is never closed");
    value += rest_.substr(1, close - 1);
    rest_.remove_prefix(close + 1);
    open = starts_with(rest_, "\"");
    if (open) value += '"';
  }
  next_line_ += int(std::count(value.begin(), value.end(), '\n'));
  std::size_t end = 0;
  const auto is_remark = [&] {
    return !is_text && (end == 0 || rest_[end - 1] == ' ' || rest_[end - 1] == '\t') &&
           comment_mark(rest_.substr(end)) > 0;
  };
  while (end < rest_.size() && rest_[end] != delimiter_ && rest_[end] != '\n' && !is_remark()) ++end;
  const std::string_view plain = rest_.substr(0, end);
  rest_.remove_prefix(std::min(rest_.size(), is_remark() ? rest_.find('\n') : end));
  return std::string(trimmed(value.empty() ? plain : value += plain));
}

bool CsvReader::next(std::vector<std::string>& fields) {
  while (!rest_.empty()) {
    fields.clear();
    line_ = next_line_++;
    check_cancelled(line_);
    if (const std::string_view line = rest_.substr(0, rest_.find('\n')); is_comment(line)) {
      rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
      continue;
    }
    for (bool more = true; more;) {
      fields.push_back(field(fields.size() < text_columns.size() && text_columns[fields.size()]));
      more = !rest_.empty() && rest_[0] != '\n';
      rest_.remove_prefix(std::min<std::size_t>(1, rest_.size()));
    }
    if (std::any_of(fields.begin(), fields.end(), [](const std::string& text) { return !text.empty(); }))
      return true;
  }
  return false;
}

}  // namespace detail

std::string csv_field(std::string_view text) {
  const std::string_view visible = detail::trimmed(text);
  const bool formula =
      (!visible.empty() && visible.find_first_of("=+-@") == 0) || text.find_first_of("\t\r") == 0;
  const bool disarm = formula && !std::isfinite(detail::parse_number(text).value_or(NAN));
  // Semicolons and tabs too, since a spreadsheet in another locale would split at them.
  const bool quote = text.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  std::string out = std::string(quote ? "\"" : "") + (disarm ? "'" : "");
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  return quote ? out + '"' : out;
}

std::string csv_number(double value, int digits) {
  digits = std::clamp(digits, 1, 17);
#ifdef __cpp_lib_to_chars
  char buffer[32];
  return {buffer,
          std::to_chars(buffer, buffer + sizeof buffer, value, std::chars_format::general, digits).ptr};
#else
  return detail::text(std::setprecision(digits), value);
#endif
}

}  // namespace fsmi
