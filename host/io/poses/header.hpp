// Where a pose file's rows begin, and what its columns are called.
#pragma once

#include "io/csv.hpp"
#include "io/poses/columns.hpp"

namespace fsmi::detail {

struct PoseHeader {
  std::vector<Column> columns;
  CsvReader rows;
};

/// `names`, if there are any, stand for the file's own titles. `text` must outlive the result.
PoseHeader find_header(std::string_view text, const std::vector<std::string>& names,
                       const NoteCallback& note);

}  // namespace fsmi::detail
