#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fsmi::detail {

/// How many characters at the start of a text mark it as a comment.
std::size_t comment_mark(std::string_view text);

/// Splits decoded text into records of trimmed fields. The delimiter ' ' stands for any run of spaces.
class CsvReader {
 public:
  CsvReader(std::string_view text, char delimiter, int first_line = 1)
      : rest_(text), delimiter_(delimiter), next_line_(first_line) {}

  /// The next record that is neither blank nor a comment; false at the end.
  bool next(std::vector<std::string>& fields);
  /// Where that record began.
  int line() const { return line_; }
  char delimiter() const { return delimiter_; }

  /// For each column, whether it is text. In any other, and after the last, a comment may end the line.
  std::vector<bool> text_columns;
  /// Whether a line that begins like "#3," is a record, with that label.
  bool reads_numbered_labels = false;

 private:
  bool is_comment(std::string_view line) const;
  std::string field(bool is_text);
  void skip_spaces();

  std::string_view rest_;
  char delimiter_;
  int next_line_;
  int line_ = 0;
};

/// Whether it is '#' and a whole number.
bool is_numbered_label(std::string_view field);

}  // namespace fsmi::detail
