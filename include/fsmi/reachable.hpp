// Where a round robot can go on a grid, or a sphere can fly in an octree.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fsmi/planning.hpp"

namespace fsmi {

namespace detail {
class Component;
}

struct GoalOptions;

constexpr double kRobotRadius = 0.2;  ///< in metres

/// Where a robot must not go. Its whole body stays out, as if these were walls, but beams pass.
struct Keepout {
  /// Each is a polygon in the world frame, or a box's two corners. In an octree it holds at all heights,
  /// unless it is two corners that differ in z.
  std::vector<std::vector<Vector3>> zones = {};
  /// Grids of any size and place whose occupied cells are kept out of, as nav2's keepout masks are.
  std::vector<Grid> masks = {};
};

/// A robot can stand on a free cell that has no occupied cell's centre within its radius. It reaches the
/// cells that such cells join to its start, and never squeezes between two that touch at a corner. Copies are
/// cheap, and may be shared between threads.
class Reachable {
 public:
  /// A start where the robot cannot stand moves to the nearest cell where it can; over 1 m throws
  /// InvalidInput. With no start, the largest region counts, and there are no distances or routes.
  /// An octree's free space may fill about 2^28 voxels, however far they are spread.
  explicit Reachable(const Map& map, const std::optional<Pose>& start = {}, double radius = kRobotRadius);
  /// By the stricter rules that goals keep, with the options' radius and keepout. A start leaves a pocket for
  /// the open floor beside it, and may lie in the sensor's blind zone. A drone keeps its whole sphere in
  /// known free voxels, if there are enough of those.
  Reachable(const Map& map, const std::optional<Pose>& start, const GoalOptions& options,
            const Sensor& sensor = {});

  /// As given, or the centre of the cell that it moved to.
  const std::optional<Pose>& start() const;
  double radius() const;
  std::size_t cell_count() const;

  bool has_cell(const CellIndex& cell) const;
  bool has_pose(const Pose& pose) const;
  /// Those of the poses that are reached, in their order. By the stricter rules the robot's whole body has to
  /// be in known free cells as well, unless it is so at none of them.
  std::vector<Pose> filter(std::vector<Pose> poses) const;

  /// In metres, from cell to cell along one axis or two; infinite where the robot cannot go.
  double distance_to(const Pose& pose) const;
  /// That way with its needless bends cut, and a little further off walls where there is room; empty where
  /// the robot cannot go. It runs from the start as given to `pose`, in steps of at most a cell.
  Path route_to(const Pose& pose) const;

 private:
  friend class detail::Component;

  std::shared_ptr<const detail::Component> component_;
};

/// The highest value among the cells that are reached, if the heat map has any. By the stricter rules, cells
/// where the robot's whole body is in known free space come first.
std::optional<ScoredPose> best_reachable_pose(const Map& map, const Heatmap& heatmap,
                                              const Reachable& reachable);

/// For each path: the first cell on its straight segments where the robot cannot stand, as that
/// cell's centre, or nothing if the path is clear.
std::vector<std::optional<Pose>> blocked_at(const Map& map, const std::vector<Path>& paths,
                                            double radius = kRobotRadius, const Keepout& keepout = {});

}  // namespace fsmi
