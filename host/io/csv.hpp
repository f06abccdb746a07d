#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fsmi::detail {

/// Splits decoded text into records of trimmed fields. The delimiter ' ' stands for any run of spaces.
class CsvReader {
 public:
  CsvReader(std::string_view text, char delimiter, int first_line = 1)
      : rest_(text), delimiter_(delimiter), next_line_(first_line) {}

  /// The next record that is not blank; false at the end.
  bool next(std::vector<std::string>& fields);
  /// Where that record began.
  int line() const { return line_; }
  char delimiter() const { return delimiter_; }

 private:
  std::string field();
  void skip_spaces();

  std::string_view rest_;
  char delimiter_;
  int next_line_;
  int line_ = 0;
};

}  // namespace fsmi::detail
