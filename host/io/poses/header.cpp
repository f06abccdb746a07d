#include "io/poses/header.hpp"

#include <algorithm>

#include "io/input.hpp"

namespace fsmi::detail {
namespace {

constexpr int kMostTitleLines = 100;
constexpr char kDelimiters[] = {',', ';', '\t', '|', ' '};

/// The first lines of a text, one at a time.
class FirstLines {
 public:
  explicit FirstLines(std::string_view text) : rest_(text) {}

  bool next() {
    while (++number_ <= kMostTitleLines && !rest_.empty()) {
      from_here_ = rest_;
      line_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
      if (std::count(line_.begin(), line_.end(), '"') % 2 == 0) return true;
    }
    return false;
  }

  int number() const { return number_; }
  /// A header is often written as a comment, as numpy.savetxt does; but "#,x,y" has a column called "#".
  bool is_comment() const {
    return comment_mark(line_) > 0 && line_.find_first_of(",;\t|") != comment_mark(line_);
  }
  std::vector<std::string> fields(char delimiter) const {
    std::vector<std::string> fields;
    CsvReader(line_.substr(is_comment() ? comment_mark(line_) : 0), delimiter, number_).next(fields);
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }
  /// A title may mention x and y too, but the next line then shows another delimiter.
  bool continues_with(char delimiter) const {
    const std::string_view next = trimmed(rest_).substr(0, trimmed(rest_).find('\n'));
    return next.empty() || next.find(delimiter) != std::string_view::npos ||
           next.find_first_of(",;\t|") == std::string_view::npos;
  }
  CsvReader rows_from_here(char delimiter) const { return {from_here_, delimiter, number_}; }
  CsvReader rows_after(char delimiter) const { return {rest_, delimiter, number_ + 1}; }

 private:
  std::string_view rest_, from_here_, line_;
  int number_ = 0;
};

bool is_number(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return parse_number(field).has_value();
}

/// The header is the first line that names x and y under some delimiter.
PoseHeader by_titles(std::string_view text, const NoteCallback& note) {
  std::vector<std::string> widest;
  for (FirstLines lines(text); lines.next();) {
    for (const char delimiter : kDelimiters) {
      const std::vector<std::string> titles = lines.fields(delimiter);
      if (!lines.continues_with(delimiter)) continue;
      if (names_a_position(titles)) return {columns_of(titles, note), lines.rows_after(delimiter)};
      if (titles.size() > widest.size() && (delimiter != ' ' || widest.size() < 2)) widest = titles;
    }
  }
  const bool is_bare = std::all_of(widest.begin(), widest.end(), is_number);
  const char* example = widest.size() == 8 ? "_,x,y,z,qx,qy,qz,qw" : widest.size() == 2 ? "x,y" : "x,y,yaw";
  refuse("found no header line that names the columns x and y; ",
         is_bare ? "the first row is " : "the columns are ", list_of(widest),
         ". Name them in order, with _ for one to pass over, as in --columns ", example);
}

/// The rows begin at the first line that has numbers where `names` has coordinates.
PoseHeader by_names(std::string_view text, const std::vector<std::string>& names, const NoteCallback& note) {
  std::vector<Column> columns = columns_of(names, note);
  std::size_t most_fields = 0;
  for (FirstLines lines(text); lines.next();) {
    bool has_a_number = false;
    for (const char delimiter : kDelimiters) {
      const std::vector<std::string> fields =
          lines.is_comment() ? std::vector<std::string>() : lines.fields(delimiter);
      if (std::any_of(fields.begin(), fields.end(), is_number))
        most_fields = std::max(most_fields, fields.size());
      bool is_row = true;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const bool fits = i < fields.size() && is_number(fields[i]);
        is_row = is_row && (fits || !columns[i].role);
        has_a_number = has_a_number || (fits && columns[i].role);
      }
      if (!is_row) continue;
      columns.resize(std::max(columns.size(), fields.size()), {"_", "_", {}});
      for (std::size_t i = 0; i < columns.size(); ++i)
        if (columns[i].name == "_" || columns[i].name.empty())
          columns[i].title = "column" + std::to_string(i + 1);
      return {columns, lines.rows_from_here(delimiter)};
    }
    if (has_a_number && most_fields >= names.size())
      tell(note, "line ", lines.number(),
           " is taken for a title, since not all of its coordinates are numbers");
  }
  refuse("no row has numbers in all of the columns ", list_of(names), "; its rows have ", most_fields,
         " fields");
}

}  // namespace

std::size_t comment_mark(std::string_view text) {
  // A spreadsheet's failed formula is a bad value, and its row must not vanish as a comment.
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
    if (starts_with(text, error)) return 0;
  return starts_with(text, "//") ? 2 : starts_with(text, "#") || starts_with(text, "%") ? 1 : 0;
}

PoseHeader find_header(std::string_view text, const std::vector<std::string>& names,
                       const NoteCallback& note) {
  return names.empty() ? by_titles(text, note) : by_names(text, names, note);
}

}  // namespace fsmi::detail
