#pragma once

#include <fsmi/fsmi.hpp>
#include <random>

/// A floor with a wall all around: the truth that robots cannot see.
class World {
 public:
  static constexpr double kWallHeight = 2;
  static constexpr double kGlass = 0.01;  ///< beams pass over it, but robots cannot
  static constexpr double kNoise = 0.05;  ///< of a range reading, in metres, unless it is set

  enum class Plan {
    rooms,      ///< that lead into each other
    glazed,     ///< the same, with some walls and a shut door of glass
    doorways,   ///< the same, but the glass walls have doorways, which nothing marks
    corridors,  ///< with rooms on both sides
  };

  /// Generates rooms, doors and boxes.
  World(double width, double height, double resolution, unsigned seed, Plan plan = Plan::rooms);
  /// From a finished map, in which all that is not free is wall. It is cropped, and moved to the origin.
  explicit World(const fsmi::Grid& map);

  void set_noise(double metres) { noise_ = metres; }
  /// Glass is wall in it.
  fsmi::Grid truth() const;

  const fsmi::GridInfo& info() const { return info_; }
  /// In a corner, where nothing stands.
  static fsmi::Pose start() { return fsmi::planar_pose(1.05, 1.05, fsmi::kPi / 4); }
  /// The height of what stands at a position; 0 where nothing does, and kGlass for glass.
  double height_at(double x, double y) const;
  double height_of(int x, int y) const { return heights_[std::size_t(y) * info_.width + x]; }

  /// Calls visit(x, y) for the cells whose centres are within so many metres of a pose.
  template <class Visit>
  void for_each_cell_near(const fsmi::Pose& pose, double metres, Visit visit) const {
    const double side = info_.resolution;
    for (int y = std::max(0, int((pose.y - metres) / side)); y < info_.height && y * side < pose.y + metres;
         ++y)
      for (int x = std::max(0, int((pose.x - metres) / side)); x < info_.width && x * side < pose.x + metres;
           ++x)
        if (std::hypot((x + 0.5) * side - pose.x, (y + 0.5) * side - pose.y) < metres) visit(x, y);
  }

  /// A noisy reading along a unit direction, or none if nothing is within range.
  /// `from` is at least 0.1 m above the floor, and the ceiling is at kWallHeight.
  std::optional<double> measure(const fsmi::Vector3& from, const fsmi::Vector3& direction, double range);

  /// Calls visit(x, y, near, far) for the cells under a ray, with the distances between which it is over
  /// each, until that returns false.
  template <class Visit>
  void trace(const fsmi::Vector3& from, const fsmi::Vector3& direction, Visit visit) const {
    const double side = info_.resolution;
    int x = int(from.x / side);
    int y = int(from.y / side);
    for (double near = 0; x >= 0 && y >= 0 && x < info_.width && y < info_.height;) {
      const auto crossing = [&](int cell, double start, double speed) {
        return speed == 0 ? HUGE_VAL : ((cell + int{speed > 0}) * side - start) / speed;
      };
      const double leave_x = crossing(x, from.x, direction.x);
      const double leave_y = crossing(y, from.y, direction.y);
      if (!visit(x, y, near, std::min(leave_x, leave_y))) return;
      near = std::min(leave_x, leave_y);
      leave_x < leave_y ? x += (direction.x > 0 ? 1 : -1) : y += (direction.y > 0 ? 1 : -1);
    }
  }

 private:
  int cells(double metres) const { return int(std::lround(metres / info_.resolution)); }
  int between(int low, int high) { return low + int(random_() % unsigned(high - low + 1)); }
  void fill(const fsmi::Box& box, double height);
  void divide(const fsmi::Box& room);
  void lay_corridors(const fsmi::Box& floor);
  void line_with_rooms(const fsmi::Box& strip, int door_row);
  void furnish(const fsmi::Box& room);

  fsmi::GridInfo info_;
  std::vector<double> heights_;
  std::mt19937 random_;
  double noise_ = kNoise;
  int walls_ = 0;  ///< so far
  Plan plan_ = Plan::rooms;
};

/// A sensor's direction, turned into the world by a yaw.
inline fsmi::Vector3 turned(const fsmi::Vector3& d, double yaw) {
  return {d.x * std::cos(yaw) - d.y * std::sin(yaw), d.x * std::sin(yaw) + d.y * std::cos(yaw), d.z};
}
