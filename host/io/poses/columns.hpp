// What a pose file's columns mean.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fsmi/io.hpp"

namespace fsmi::detail {

/// The numbers that make up a pose. Those from `qx` on are a quaternion.
enum class Role { x, y, z, roll, pitch, yaw, qx, qy, qz, qw };
constexpr std::size_t kRoles = 10;

struct Column {
  std::string title;         ///< as it is written out again
  std::string name;          ///< in lower case
  std::optional<Role> role;  ///< none for a column that passes through
  double scale = 1;          ///< to metres or radians
  bool has_unit = false;
};

/// Whether these titles name an x and a y.
bool names_a_position(const std::vector<std::string>& titles);

/// Gives each role to one column at most, or refuses titles that leave a doubt.
std::vector<Column> columns_of(const std::vector<std::string>& titles, const NoteCallback& note);

/// At least `count` columns, of which those with no name get their number as a title.
std::vector<Column> numbered_where_unnamed(std::vector<Column> columns, std::size_t count);

/// The titles as a list that is fit for a message.
std::string list_of(const std::vector<std::string>& titles);

const char* name_of(Role role);

}  // namespace fsmi::detail
