#pragma once

#include <memory>
#include <optional>

#include "fsmi/planning.hpp"
#include "reach/floor.hpp"

namespace fsmi::detail {

/// How far the robot has to drive to each cell of its floor. It is what stands behind a Reachable.
class DistanceField {
 public:
  DistanceField(const Map& map, const std::optional<Pose>& start, double radius);
  /// The last that this thread made, if that is for the same and still held; or else a new one. Programs
  /// often make a Reachable, and then ask for goals from there.
  static std::shared_ptr<const DistanceField> of(const Map& map, const std::optional<Pose>& start,
                                                 double radius);

  const Floor& floor() const { return floor_; }
  const std::optional<Pose>& start() const { return start_; }
  std::size_t cell_count() const { return cell_count_; }

  bool reaches(int index) const { return steps_[index] != kNever; }
  bool reaches(const CellIndex& cell) const { return floor_.covers(cell) && reaches(floor_.index(cell)); }
  /// In metres, to a cell that is reached.
  double distance_to(int index) const;
  Path route_to(const Pose& pose) const;

 private:
  static constexpr std::uint32_t kNever = ~0U;

  CellIndex nearest_standing(const Pose& pose) const;
  /// Fills in the region around `seed`, and returns its number of cells.
  std::size_t spread_from(int seed);
  /// The same with no distances, for which `mark` stands.
  std::size_t flood_from(int seed, std::uint32_t mark);
  void flood_largest_region();
  std::vector<CellIndex> cells_to(int index) const;

  Floor floor_;
  std::optional<Pose> given_start_, start_;
  std::vector<std::uint32_t> steps_;  ///< in twelfths of a cell
  std::size_t cell_count_ = 0;
};

}  // namespace fsmi::detail
