#include "io/poses/columns.hpp"

#include <algorithm>
#include <map>

#include "io/input.hpp"

namespace fsmi::detail {
namespace {

using Words = std::vector<std::string>;

/// What a title could mean.
struct Reading {
  std::size_t column;
  Role role;
  int rank;            ///< of two for one role, the lower wins; 0 is our own name for it
  std::string family;  ///< what it has in common with the other axes of its vector
  double scale;        ///< 0 for a unit that is not known
  bool has_unit;
};

bool is_among(const std::string& word, std::initializer_list<const char*> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

Words words_in(std::string_view text) {
  Words words(1);
  for (const char c : text) {
    if (std::string_view(" _./:()[]").find(c) == std::string_view::npos) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

const std::map<std::string, double>& units_of(bool angles) {
  static const std::map<std::string, double> of_lengths{{"", 1}, {"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}};
  static const std::map<std::string, double> of_angles{{"", 1},
                                                       {"rad", 1},
                                                       {"radians", 1},
                                                       {"deg", radians(1)},
                                                       {"degrees", radians(1)},
                                                       {"\xC2\xB0", radians(1)}};
  return angles ? of_angles : of_lengths;
}

/// Takes a unit off a title: "x (m)", "yaw [deg]" and "yaw_deg" have one, and "x_error" has not.
Words without_unit(const std::string& title, std::string& unit) {
  const std::size_t bracket = title.find_first_of("([");
  if (bracket != std::string::npos && title.find_first_of(")]") + 1 >= title.size()) {
    for (const std::string& word : words_in(title.substr(bracket))) unit += word;
    return words_in(title.substr(0, bracket));
  }
  Words words = words_in(title);
  if (words.size() > 1 && units_of(false).count(words.back()) + units_of(true).count(words.back()) != 0) {
    unit = words.back();
    words.pop_back();
  }
  return words;
}

/// The role of a title's last word, by the words before it. `is_path` is for a message's field, as "/a/b" or
/// "a.b".
std::optional<std::pair<Role, int>> role_of(const Words& before, const std::string& last, bool is_path) {
  const std::string owner = before.empty() ? "" : before.back();
  const std::string first = before.empty() ? "" : before.front();  // EuRoC writes p_RS_R_x and q_RS_w
  if (const std::size_t axis = std::string("xyzw").find(last);
      last.size() == 1 && axis != std::string::npos) {
    if (first == "q" || is_among(owner, {"q", "quat", "quaternion", "orientation", "ori", "rotation", "rot"}))
      return {{Role(int(Role::qx) + int(axis)), 1}};
    if (axis < 3 && before.empty()) return {{Role(axis), 0}};
    if (axis < 3 && (first == "p" ||
                     is_among(owner, {"t", "pos", "position", "translation", "location", "pose", "field"})))
      return {{Role(axis), 1}};
    return {};
  }
  if (last == "angle" && before.size() == 1 && owner.size() > 1) return role_of({}, owner, is_path);
  // So not "goal_yaw" or "steering_angle".
  if (!before.empty() && !is_among(owner, {"pose", "orientation", "rotation", "euler", "rpy"}) &&
      !(is_path && owner == "field"))
    return {};
  const int nested = before.empty() ? 0 : 2;
  if (last == "roll") return {{Role::roll, nested}};
  if (last == "pitch") return {{Role::pitch, nested}};
  if (last == "yaw") return {{Role::yaw, nested}};
  // Beside psi, theta and phi are pitch and roll, so it comes before them.
  const Words headings{"heading", "psi", "theta", "th", "phi", "angle"};
  const auto found = std::find(headings.begin(), headings.end(), last);
  if (found == headings.end()) return {};
  return {{Role::yaw, 3 + int(found - headings.begin())}};
}

std::vector<Reading> readings_of(const Words& titles) {
  std::vector<Reading> readings;
  for (std::size_t column = 0; column < titles.size(); ++column) {
    const std::string title = lower_case(titles[column]);
    std::string unit;
    Words words = without_unit(title, unit);
    if (words.empty()) continue;
    std::string last = words.back();
    words.pop_back();
    if (is_among(last.substr(0, last.size() - 1),
                 {"t", "p", "q", "pos", "position", "quat", "orientation"}) &&
        is_among(last.substr(last.size() - 1), {"x", "y", "z", "w"})) {
      words.push_back(last.substr(0, last.size() - 1));
      last.erase(0, last.size() - 1);
    }
    const auto role = role_of(words, last, title.find_first_of("./") != std::string::npos);
    if (!role) continue;
    const auto& units = units_of(role->first >= Role::roll);
    const bool known = role->first >= Role::qx || units.count(unit) != 0;
    if (!known && title.find_first_of("([") == std::string::npos) continue;
    std::string family;
    for (const std::string& word : words) family += word + " ";
    const double scale = role->first >= Role::qx ? 1 : known ? units.at(unit) : 0;
    readings.push_back({column, role->first, role->second, family, scale, !unit.empty()});
  }
  std::stable_sort(readings.begin(), readings.end(),
                   [](const Reading& a, const Reading& b) { return a.rank < b.rank; });
  return readings;
}

/// The best reading for a role, within a family if one is given.
const Reading* best_for(const std::vector<Reading>& readings, Role role,
                        const std::string* family = nullptr) {
  const auto found = std::find_if(readings.begin(), readings.end(), [&](const Reading& reading) {
    return reading.role == role && (family == nullptr || reading.family == *family);
  });
  return found == readings.end() ? nullptr : &*found;
}

/// The reading that goes with `leader`, as a y with an x: of its family, or else of one that has no such
/// leader.
const Reading* partner_of(const Reading* leader, Role role, const std::vector<Reading>& readings) {
  if (leader == nullptr) return best_for(readings, role);
  if (const Reading* own = best_for(readings, role, &leader->family)) return own;
  const auto found = std::find_if(readings.begin(), readings.end(), [&](const Reading& reading) {
    const bool may_be_other = reading.family == "t ";  // a lone tz is as likely a torque or a time zone
    return reading.role == role && !may_be_other &&
           best_for(readings, leader->role, &reading.family) == nullptr;
  });
  return found == readings.end() ? nullptr : &*found;
}

/// A quaternion loses only to our own names for as many angles as it can hold.
bool reads_quaternion(const std::vector<Reading>& readings) {
  const Reading* w = best_for(readings, Role::qw);
  const auto is_named = [&](Role role) {
    const Reading* reading = best_for(readings, role);
    return reading != nullptr && reading->rank == 0;
  };
  if (w == nullptr || !is_named(Role::yaw)) return w != nullptr;
  const auto has = [&](Role role) { return partner_of(w, role, readings) != nullptr; };
  return has(Role::qz) && (has(Role::qx) || has(Role::qy)) &&
         !(is_named(Role::roll) && is_named(Role::pitch));
}

}  // namespace

const char* name_of(Role role) {
  constexpr const char* kNames[] = {"x", "y", "z", "roll", "pitch", "yaw", "qx", "qy", "qz", "qw"};
  return kNames[int(role)];
}

std::string list_of(const Words& titles) {
  constexpr std::size_t kMostShown = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(titles.size(), kMostShown); ++i)
    list += (i == 0 ? "" : ", ") + in_quotes(titles[i]);
  return titles.size() > kMostShown ? list + ", ..." : list;
}

bool names_a_position(const Words& titles) {
  const std::vector<Reading> readings = readings_of(titles);
  const Reading* x = best_for(readings, Role::x);
  return x != nullptr && partner_of(x, Role::y, readings) != nullptr;
}

std::vector<Column> columns_of(const Words& titles, const NoteCallback& note) {
  std::vector<Column> columns;
  for (const std::string& title : titles) columns.push_back({title, lower_case(title), {}});
  const std::vector<Reading> readings = readings_of(titles);
  const auto use = [&](const Reading* chosen, bool leads) {
    if (chosen == nullptr) return;
    const Role role = chosen->role;
    for (const Reading& other : readings) {
      const bool is_rival = &other != chosen && other.role == role && other.rank == chosen->rank;
      if (is_rival && (leads || other.family == chosen->family))
        refuse("the column '", name_of(role), "' appears twice, as ", in_quotes(titles[chosen->column]),
               " and ", in_quotes(titles[other.column]), "; choose with --columns");
    }
    Column& column = columns[chosen->column];
    require(chosen->scale != 0, "the column ", in_quotes(column.title),
            " has an unknown unit; use m, cm, mm, rad or deg");
    column = {column.name == name_of(role) ? column.name : column.title, column.name, role, chosen->scale,
              chosen->has_unit};
  };

  const auto use_with = [&](Role first, std::initializer_list<Role> others) {
    const Reading* leader = best_for(readings, first);
    use(leader, true);
    for (const Role role : others) {
      const Reading* partner = partner_of(leader, role, readings);
      use(partner, false);
      if (leader != nullptr && partner != nullptr && partner->rank > 0 && partner->family != leader->family)
        tell(note, name_of(role), " is read from ", in_quotes(titles[partner->column]));
    }
    return leader;
  };

  require(names_a_position(titles), "the columns ", list_of(titles), " do not name x and y");
  const Reading* x = use_with(Role::x, {Role::y, Role::z});
  if (const Reading* z = best_for(readings, Role::z);
      z != nullptr && partner_of(x, Role::z, readings) == nullptr)
    tell(note, in_quotes(titles[z->column]), " is not read, since it does not go with ",
         in_quotes(titles[x->column]), "; see --columns");
  if (reads_quaternion(readings)) {
    const Reading* w = use_with(Role::qw, {Role::qx, Role::qy, Role::qz});
    require(partner_of(w, Role::qz, readings) != nullptr, "the quaternion has ", in_quotes(titles[w->column]),
            ", but no z");
    for (const Reading& other : readings)
      if (other.rank == 0 && other.role >= Role::roll)
        tell(note, "the rotation is read from the quaternion, not from ", in_quotes(titles[other.column]));
    return columns;
  }
  const Reading* yaw = use_with(Role::yaw, {Role::roll, Role::pitch});
  const Reading* qz = best_for(readings, Role::qz);
  if (qz != nullptr && best_for(readings, Role::qw) == nullptr && yaw == nullptr)
    tell(note, in_quotes(titles[qz->column]), " is not read, since a quaternion needs its qw; see --columns");
  for (const Reading& other : readings)
    if (yaw != nullptr && yaw->rank > 2 && other.role == Role::yaw && &other != yaw)
      tell(note, "the heading is read from ", in_quotes(titles[yaw->column]), ", not ",
           in_quotes(titles[other.column]));
  return columns;
}

std::vector<Column> numbered_where_unnamed(std::vector<Column> columns, std::size_t count) {
  columns.resize(std::max(columns.size(), count), {"_", "_", {}});
  for (std::size_t i = 0; i < columns.size(); ++i)
    if (columns[i].name == "_" || columns[i].name.empty())
      columns[i].title = "column" + std::to_string(i + 1);
  return columns;
}

}  // namespace fsmi::detail
