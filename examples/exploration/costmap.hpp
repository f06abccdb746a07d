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

  bool is_blocked(const fsmi::Pose& pose) const { return inflation_[index_of(pose)] == kLethal; }
  /// The cheapest path to a cell for which is_goal holds; empty if there is none. `towards` only speeds it
  /// up.
  fsmi::Path path(const fsmi::Pose& from, const IsGoal& is_goal,
                  const std::optional<fsmi::Pose>& towards = {}) const;

 private:
  static constexpr std::uint8_t kNearWall = 1, kLethal = 2;

  int index_of(const fsmi::Pose& pose) const;
  fsmi::Pose centre_of(int index) const;
  void add_wall(int x, int y);

  const World& world_;
  fsmi::GridInfo info_;
  std::vector<std::uint8_t> is_seen_, inflation_;
};
