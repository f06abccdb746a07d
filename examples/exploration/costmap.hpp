#pragma once

#include <functional>

#include "world.hpp"

/// A navigator's own picture of a world. As in nav2, paths keep off walls and may lead through the unknown.
class Costmap {
 public:
  using IsGoal = std::function<bool(const fsmi::Pose&)>;

  explicit Costmap(const World& world);

  void scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor);
  /// Adds the walls that are this near, as a bumper would. Glass stays unknown to it.
  void add_walls_around(const fsmi::Pose& pose, double metres);

  /// The walls of a mapper's map block too, even those that are not there. `drift` is the map's from the
  /// truth.
  void set_map(const fsmi::Grid& map, const fsmi::Vector3& drift);

  bool is_blocked(const fsmi::Pose& pose) const { return is_lethal(index_of(pose)); }
  /// The cheapest path to a cell for which is_goal holds; empty if there is none. `towards` only speeds it
  /// up.
  fsmi::Path path(const fsmi::Pose& from, const IsGoal& is_goal,
                  const std::optional<fsmi::Pose>& towards = {}) const;

 private:
  static constexpr std::uint8_t kNearWall = 1, kLethal = 2;

  bool is_lethal(int index) const { return inflation_[index] == kLethal || is_near_false_wall_[index] != 0; }
  int index_of(const fsmi::Pose& pose) const;
  fsmi::Pose centre_of(int index) const;
  void add_wall(int x, int y);

  const World& world_;
  fsmi::GridInfo info_;
  std::vector<std::uint8_t> is_seen_, inflation_, is_near_false_wall_;
};
