#include "io/poses/header.hpp"

#include <algorithm>

#include "io/input.hpp"

namespace fsmi::detail {
namespace {

using Record = std::vector<std::string>;

constexpr std::size_t kMostTitleLines = 100;  // besides comments
constexpr char kDelimiters[] = {',', ';', '\t', '|', ' '};

struct Line {
  std::string_view text;
  std::string_view rest;  ///< from its start to the end of the file
  int number;

  /// A header is often written as a comment, as numpy.savetxt does; but "#,x,y" has a column called "#".
  bool is_comment() const {
    const std::string_view own = trimmed(text);
    return comment_mark(own) > 0 && own.find_first_of(",;\t|") != comment_mark(own);
  }

  /// What looks like a remark at its end is left out, unless `whole`.
  Record fields(char delimiter, bool whole = false) const {
    std::string_view own = comment_mark(trimmed(text)) > 0 ? trimmed(text) : text;
    while (is_comment() && comment_mark(own) > 0) own = trimmed(own.substr(comment_mark(own)));
    // An empty field in front keeps the reader from taking the line for a comment.
    const std::string record = std::string("\"\"") + delimiter + std::string(own);
    CsvReader reader(record, delimiter, number);
    reader.text_columns.assign(whole ? record.size() : 2, true);
    Record fields;
    try {
      reader.next(fields);
    } catch (const InvalidInput&) {  // a quote that goes on in the next line; the fields before it will do
    }
    if (!fields.empty()) fields.erase(fields.begin());
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }

  CsvReader rows_from_here(char delimiter) const { return {rest, delimiter, number}; }
  CsvReader rows_after(char delimiter) const {
    return {rest.substr(std::min(rest.size(), text.size() + 1)), delimiter, number + 1};
  }
};

/// The start of a file, without its blank lines.
struct FirstLines {
  explicit FirstLines(std::string_view text) {
    for (int number = 1; !text.empty() && plain.size() < kMostTitleLines; ++number) {
      const Line line{text.substr(0, text.find('\n')), text, number};
      text.remove_prefix(std::min(text.size(), line.text.size() + 1));
      if (trimmed(line.text).empty()) continue;
      check_cancelled(number);
      if (!line.is_comment()) {
        plain.push_back(line);
        comments_before.emplace_back();
      } else if (line.text.find_first_of("xX") != std::string_view::npos) {  // only these could be a header
        comments_before.back().push_back(line);
      }
    }
  }

  /// The most fields in a line, from this one on.
  std::size_t widest_from(std::size_t first, char delimiter) const {
    std::size_t widest = 0;
    for (std::size_t i = first; i < plain.size(); ++i)
      widest = std::max(widest, plain[i].fields(delimiter).size());
    return widest;
  }

  std::vector<Line> plain;
  std::vector<std::vector<Line>> comments_before{1};  ///< each plain line, and last the end
};

bool is_number(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return parse_number(field).has_value();
}

bool is_time(const Column& column) {
  return column.name == "t" || column.name.find("time") != std::string::npos ||
         column.name.find("stamp") != std::string::npos;
}

/// Tells a comment's titles from prose. Some writers name optional columns that their rows then leave out.
bool are_titles(Record words, std::size_t width) {
  if (width >= words.size()) return width == words.size();
  words.resize(width);
  if (!names_a_position(words)) return false;
  const std::vector<Column> columns = columns_of(words, {});
  return std::all_of(columns.begin(), columns.end(), [](const Column& c) { return c.role || is_time(c); });
}

/// The header on a line, if that names x and y, and suits the plain lines from `next` on.
std::optional<PoseHeader> header_at(const Line& line, const FirstLines& lines, std::size_t next,
                                    const NoteCallback& note) {
  const std::string_view row = next < lines.plain.size() ? lines.plain[next].text : "";
  for (const char delimiter : kDelimiters) {
    Record titles = line.fields(delimiter, true);
    const Record without_remark = line.fields(delimiter);
    if (!names_a_position(titles) && !names_a_position(without_remark)) continue;
    // A title or a remark may mention x and y too, but the rows then have another delimiter, or other fields.
    const Record first = row.empty() ? Record() : lines.plain[next].fields(delimiter);
    const bool has_other_delimiter = std::any_of(kDelimiters, kDelimiters + 4, [&](char other) {
      return first.size() == 1 && first[0].find(other) != std::string::npos;
    });
    if (has_other_delimiter) continue;
    const std::size_t width = lines.widest_from(next, delimiter);
    if (width <= without_remark.size() && names_a_position(without_remark)) titles = without_remark;
    if (line.is_comment() && !row.empty() &&
        (std::none_of(first.begin(), first.end(), is_number) ||
         (delimiter == ' ' && !are_titles(titles, width))))
      continue;
    return PoseHeader{columns_of(titles, note), line.rows_after(delimiter)};
  }
  return std::nullopt;
}

/// Shows the first row of numbers, or the titles over it, and how to name so many columns.
[[noreturn]] void refuse_without_header(const std::vector<Line>& lines) {
  Record shown;
  std::ptrdiff_t most_numbers = 1;
  for (std::size_t i = 0; i < lines.size() && most_numbers == 1; ++i) {
    for (const char delimiter : kDelimiters) {
      const Record row = lines[i].fields(delimiter);
      const std::ptrdiff_t numbers = std::count_if(row.begin(), row.end(), is_number);
      const bool is_bare = numbers == std::ptrdiff_t(row.size());
      if (most_numbers == 1 && i == 0 && row.size() > shown.size()) shown = row;
      if (numbers < 2 || (numbers <= most_numbers && !is_bare)) continue;
      most_numbers = numbers;
      const Record titles = i > 0 ? lines[i - 1].fields(delimiter) : Record();
      shown = titles.size() == row.size() ? titles : row;
    }
  }
  const char* example = shown.size() == 8   ? "_,x,y,z,qx,qy,qz,qw"
                        : shown.size() == 7 ? "x,y,z,qx,qy,qz,qw"
                        : shown.size() == 2 ? "x,y"
                                            : "x,y,yaw";
  if (shown.empty()) refuse("it has only comments, and none names the columns x and y");
  refuse("found no header line that names the columns x and y; ",
         std::any_of(shown.begin(), shown.end(), is_number) ? "the first row is " : "the columns are ",
         list_of(shown), ". Name them in order, with _ for one to pass over, as in --columns ", example);
}

/// The header is the first plain line that names x and y, or else the last such comment before the rows.
PoseHeader by_titles(const FirstLines& lines, const NoteCallback& note) {
  bool is_among_rows = false;
  for (std::size_t i = 0; i <= lines.plain.size(); ++i) {
    if (i < lines.plain.size())
      if (auto header = header_at(lines.plain[i], lines, i + 1, note)) return std::move(*header);
    const std::vector<Line>& comments = lines.comments_before[i];
    for (std::size_t back = 1; back <= std::min(comments.size(), kMostTitleLines) && !is_among_rows; ++back)
      if (auto header = header_at(comments.end()[-std::ptrdiff_t(back)], lines, i, note))
        return std::move(*header);
    for (const char delimiter : kDelimiters) {
      const Record row = i < lines.plain.size() ? lines.plain[i].fields(delimiter) : Record();
      is_among_rows = is_among_rows || (row.size() > 1 && std::all_of(row.begin(), row.end(), is_number));
    }
  }
  refuse_without_header(lines.plain);
}

/// The rows begin at the first line that has numbers where `names` has coordinates.
PoseHeader by_names(const FirstLines& lines, const Record& names, const NoteCallback& note) {
  std::vector<Column> columns = columns_of(names, note);
  std::size_t most_fields = 0;
  for (const Line& line : lines.plain) {
    bool has_a_number = false;
    for (const char delimiter : kDelimiters) {
      const Record fields = line.fields(delimiter);
      if (std::any_of(fields.begin(), fields.end(), is_number))
        most_fields = std::max(most_fields, fields.size());
      bool is_row = true;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const bool fits = i < fields.size() && is_number(fields[i]);
        is_row = is_row && (fits || !columns[i].role);
        has_a_number = has_a_number || (fits && columns[i].role);
      }
      if (is_row) return {numbered_where_unnamed(columns, fields.size()), line.rows_from_here(delimiter)};
    }
    if (has_a_number && most_fields >= names.size())
      tell(note, "line ", line.number, " is taken for a title, since not all of its coordinates are numbers");
  }
  refuse("no row has numbers in all of the columns ", list_of(names), "; its rows have ", most_fields,
         " fields");
}

/// A line such as "#3,1.5,2" is a row with a label, or row 3 commented out. It is the latter in a column of
/// times, or where other rows have plain numbers.
bool has_numbered_labels(PoseHeader header, const NoteCallback& note) {
  const Column& first = header.columns[0];
  if (first.role || header.rows.delimiter() == ' ' || is_time(first)) return false;
  header.rows.reads_numbered_labels = true;
  int line = 0;
  bool has_numbers = false;
  try {
    for (Record row; (line == 0 || !has_numbers) && header.rows.next(row);) {
      if (line == 0 && is_numbered_label(row[0])) line = header.rows.line();
      has_numbers = has_numbers || is_number(row[0]);
    }
  } catch (const InvalidInput&) {  // reading the rows reports it, unless it was in a comment
  }
  if (line != 0)
    tell(note, "line ", line, " and others that begin with # and a number are taken for ",
         has_numbers ? "comments; put a label like that in quotes"
                     : "labelled rows; put a space after a comment's #");
  return line != 0 && !has_numbers;
}

}  // namespace

PoseHeader find_header(std::string_view text, const Record& names, const NoteCallback& note) {
  const FirstLines lines(text);
  PoseHeader header = names.empty() ? by_titles(lines, note) : by_names(lines, names, note);
  for (const Column& column : header.columns) header.rows.text_columns.push_back(!column.role);
  if (text.find('#', 1) != std::string_view::npos)
    header.rows.reads_numbered_labels = has_numbered_labels(header, note);
  return header;
}

}  // namespace fsmi::detail
