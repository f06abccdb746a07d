#pragma once

#include "explore/planner.hpp"

namespace fsmi::detail {

/// Where the robot has been, and what that tells of a grid that the mapper does not.
class Trail {
 public:
  const Path& poses() const { return poses_; }

  /// If the robot has kept to `route`, that fills in the way since its last pose.
  void extend(const Lattice& lattice, const Lengths& lengths, const Pose& robot, const Path& route);

  /// Marks as free what the robot has driven over, and the floor that a camera is too near to see. Marks as
  /// closed where a map that is fitted to its readings still ends, though the robot has looked from close by.
  void mark(const Grid& grid, const Planner& planner, const Pose& robot, Marks& marks);
  /// For when the marks are lost.
  void mark_again() { marked_ = 0; }
  /// The mapper has published, and so has taken in all that came before its last map.
  void note_new_map(const Box& bounds);

  /// The way back from the pose nearest to the robot, as far as the first for which is_there(pose) holds.
  Path way_back(const Lattice& lattice, const Pose& robot,
                const std::function<bool(const Pose&)>& is_there) const;

 private:
  Path poses_;
  std::vector<CellIndex> blind_zone_;  ///< the cells near the robot that pass for free
  std::size_t marked_ = 0;             ///< how many of the poses have been
  std::size_t before_this_map_ = 0, before_last_map_ = 0, looked_from_ = 0;
  std::optional<Box> bounds_;
  bool map_is_fitted_ = false;
};

}  // namespace fsmi::detail
