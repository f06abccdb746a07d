#include "io/poses/file.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "io/input.hpp"
#include "io/poses/header.hpp"
#include "io/poses/waypoints.hpp"

namespace fsmi {
namespace detail {
namespace {

/// Reads numbers with a decimal point or a decimal comma, and refuses a file that leaves a doubt.
class DecimalMarks {
 public:
  std::optional<double> parse(std::string& field, int line) {
    const std::size_t comma = field.find(',');
    if (comma == std::string::npos) {
      if (field.find('.') != std::string::npos) point_line_ = line;
    } else {
      if (comma_line_ == 0) example_ = field;
      comma_line_ = comma_line_ == 0 ? line : comma_line_;
      const std::size_t first_digit = field.find_first_not_of("+-");
      may_group_ =
          may_group_ && field.size() == comma + 4 && comma - first_digit <= 3 && field[first_digit] != '0';
      field[comma] = '.';
    }
    return parse_number(field);
  }

  void check(char delimiter) const {
    require(comma_line_ == 0 || point_line_ == 0, "line ", comma_line_, " has ", in_quotes(example_),
            " with a comma, but line ", point_line_,
            " has a decimal point; use one decimal mark and no thousands separators");
    require(comma_line_ == 0 || !may_group_ || delimiter == ';', "line ", comma_line_, ": the comma in ",
            in_quotes(example_),
            " may mark decimals or thousands; use a decimal point and no thousands separators");
  }

 private:
  int comma_line_ = 0, point_line_ = 0;
  bool may_group_ = true;
  std::string example_;
};

class PoseReader {
 public:
  PoseReader(std::string_view bytes, const PoseFileOptions& options)
      : note_(options.note),
        text_(decode_text(bytes)),
        header_(is_yaml(text_) ? read_yaml(options.columns) : find_header(text_, options.columns, note_)) {
    require(std::count_if(columns().begin(), columns().end(),
                          [](const Column& c) { return c.name == "path"; }) <= 1,
            "the column 'path' appears twice");
  }

  const std::vector<Column>& columns() const { return header_.columns; }
  template <class Key>
  bool has(const Key& key) const {
    return index_of(key) < columns().size();
  }
  bool has_heading() const { return has(Role::yaw) || has(Role::qw); }
  std::size_t index_of(std::string_view name) const {
    return std::find_if(columns().begin(), columns().end(), [&](const Column& c) { return c.name == name; }) -
           columns().begin();
  }
  std::size_t index_of(Role role) const {
    return std::find_if(columns().begin(), columns().end(), [&](const Column& c) { return c.role == role; }) -
           columns().begin();
  }

  /// Calls take(pose, fields, line) for each row; coordinates in `fields` have decimal points.
  template <class Take>
  void read(Take take) {
    double largest_yaw = 0;
    const auto take_row = [&](std::vector<std::string>& fields, int line) {
      while (fields.size() > columns().size() && fields.back().empty()) fields.pop_back();
      require(fields.size() <= columns().size(), "line ", line, " has ", fields.size(),
              " fields, but the header has ", columns().size());
      fields.resize(columns().size());
      if (is_for_another_topic(fields)) return;
      const Pose pose = pose_in(fields, line);
      largest_yaw = std::max(largest_yaw, std::abs(pose.yaw));
      if (fields[0].size() == 5 && lower_case(fields[0]) == "total")
        tell(note_, "line ", line, " is labelled ", in_quotes(fields[0]), ", but is read as a pose");
      take(pose, fields, line);
    };
    for (WaypointTable::Row& row : yaml_rows_) take_row(row.fields, row.line);
    for (std::vector<std::string> fields; header_.rows.next(fields);) take_row(fields, header_.rows.line());
    marks_.check(header_.rows.delimiter());
    if (largest_yaw > 2 * kPi + 0.02 && !columns()[index_of(Role::yaw)].has_unit)
      tell(note_, "headings of up to ", largest_yaw,
           " are read as radians; if they are degrees, call the column 'yaw_deg'");
  }

 private:
  PoseHeader read_yaml(const std::vector<std::string>& names) {
    WaypointTable table = parse_waypoints(text_);
    require(
        table.doubt.empty() || !names.empty(), table.doubt, "; a pose's values are ", list_of(table.titles),
        ". Name them in order, with _ for one to pass over, as in --columns x,y,yaw or x,y,z,qx,qy,qz,qw");
    yaml_rows_ = std::move(table.rows);
    std::vector<std::string> titles = names.empty() ? table.titles : names;
    for (std::size_t i = titles.size(); i < table.titles.size(); ++i)
      titles.push_back(table.titles[i] == "name" || table.titles[i] == "path" ? table.titles[i] : "_");
    return {numbered_where_unnamed(columns_of(titles, note_), 0), {"", ','}};
  }

  /// PlotJuggler writes a row for each time at which any topic had a message.
  bool is_for_another_topic(const std::vector<std::string>& fields) const {
    for (std::size_t i = 0; i < fields.size(); ++i)
      if (columns()[i].role && !fields[i].empty()) return false;
    return columns()[0].name == "__time";
  }

  Pose pose_in(std::vector<std::string>& fields, int line) {
    double numbers[kRoles] = {};
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::optional<Role> role = columns()[i].role;
      if (!role) continue;
      require(!fields[i].empty(), "line ", line, " has no value for ", name_of(*role));
      const double value = marks_.parse(fields[i], line).value_or(NAN);
      if (!std::isfinite(value))
        refuse("line ", line, ": ", name_of(*role), " is ", in_quotes(fields[i]), ", not a finite number");
      numbers[int(*role)] = value * columns()[i].scale;
    }
    const auto [x, y, z, roll, pitch, yaw, qx, qy, qz, qw] = numbers;
    if (!has_quaternion_) return {x, y, z, roll, pitch, yaw};
    const double length = std::hypot(std::hypot(qx, qy), qz, qw);
    require(std::abs(length - 1) < 0.05, "line ", line, ": the quaternion's length is ", length, ", not 1");
    return from_quaternion({x, y, z}, qx, qy, qz, qw);
  }

  const NoteCallback& note_;
  std::string text_;
  std::vector<WaypointTable::Row> yaml_rows_;  ///< in place of the header's rows
  PoseHeader header_;
  bool has_quaternion_ = has(Role::qw);
  DecimalMarks marks_;
};

}  // namespace

PoseTable parse_poses(std::string_view bytes, const PoseFileOptions& options) {
  PoseReader reader(bytes, options);
  const auto row_of = [&](const auto& field_at) {
    std::string row;
    for (std::size_t i = 0; i < reader.columns().size(); ++i) {
      if (reader.columns()[i].name == "mi") continue;
      row += csv_field(field_at(i));
      if (comment_mark(row) > 0) row = text('"', row, '"');  // or it would be read back as a comment
      row += ',';
    }
    row.pop_back();
    return row;
  };
  PoseTable table{{},
                  reader.has(Role::z),
                  reader.has_heading(),
                  row_of([&](std::size_t i) { return reader.columns()[i].title; }),
                  {}};
  if (reader.has("mi")) tell(options.note, "the column 'mi' is replaced by the new scores");
  reader.read([&](const Pose& pose, const std::vector<std::string>& fields, int /*line*/) {
    table.poses.push_back(pose);
    table.rows.push_back(row_of([&](std::size_t i) { return std::string_view(fields[i]); }));
  });
  return table;
}

PathTable parse_paths(std::string_view bytes, const PoseFileOptions& options) {
  PoseReader reader(bytes, options);
  const std::size_t id_column = reader.index_of("path");
  PathTable table{{}, {}, reader.has(Role::z), reader.has_heading()};
  std::unordered_map<std::string, std::size_t> index_of;
  reader.read([&](const Pose& pose, const std::vector<std::string>& fields, int line) {
    const std::string id = id_column < fields.size() ? fields[id_column] : "1";
    require(!id.empty(), "line ", line, " has no path id");
    const auto [entry, is_new] = index_of.try_emplace(id, table.ids.size());
    if (is_new) {
      table.ids.push_back(entry->first);
      table.paths.emplace_back();
    }
    table.paths[entry->second].push_back(pose);
  });
  require(!table.paths.empty(), "the file has a header, but its paths are empty");
  return table;
}

}  // namespace detail

PoseTable load_poses(const std::string& path, const NoteCallback& note) { return load_poses(path, note, {}); }

PathTable load_paths(const std::string& path, const NoteCallback& note) { return load_paths(path, note, {}); }

PoseTable load_poses(const std::string& path, const NoteCallback& note,
                     const std::vector<std::string>& columns) {
  return detail::reading(path, [&] { return detail::parse_poses(detail::read_file(path), {note, columns}); });
}

PathTable load_paths(const std::string& path, const NoteCallback& note,
                     const std::vector<std::string>& columns) {
  return detail::reading(path, [&] { return detail::parse_paths(detail::read_file(path), {note, columns}); });
}

}  // namespace fsmi
