// Picks out the free cells of maps and heat maps.
#include "queries/free_cells.hpp"

#include <cmath>

#include "fsmi/planning.hpp"
#include "model/cancel.hpp"
#include "model/check.hpp"
#include "model/portable.hpp"

namespace fsmi {

std::optional<ScoredPose> best_free_pose(const Map& map, const Heatmap& heatmap) {
  return detail::best_pose_where(map, heatmap, [&](const CellIndex& cell) { return map.is_free(cell); });
}

std::vector<Pose> free_poses(const Map& map, int stride) {
  detail::require(stride >= 1 && stride <= kMaxBeamCells, "stride must be between 1 and ", kMaxBeamCells,
                  ", not ", stride);
  const Box bounds = map.bounds();
  std::vector<Box> boxes{bounds};
  // An octree's bounds may be vast, and mostly unknown.
  if (map.dimensions() == 3) {
    boxes.clear();
    for (const auto& [corner, level, occupancy] : map.octree().leaves())
      if (map.levels().state_of(occupancy) == CellState::free)
        boxes.push_back({corner.x, corner.y, 1 << level, 1 << level, corner.z, 1 << level});
  }
  double most = 0;
  for (const Box& box : boxes) most += double(box.size()) / std::pow(stride, map.dimensions());
  detail::require(most <= double(kMaxGridCells), "that is over ", kMaxGridCells,
                  " poses; use a larger stride");

  const auto first = [&](int low, int origin) {
    return origin + detail::divide_up(low - origin, stride) * stride;
  };
  std::vector<Pose> poses;
  std::size_t looked_at = 0;
  for (const Box& box : boxes)
    for (int z = first(box.z, bounds.z); z < box.z + box.depth; z += stride)
      for (int y = first(box.y, bounds.y); y < box.y + box.height; y += stride)
        for (int x = first(box.x, bounds.x); x < box.x + box.width; x += stride) {
          detail::check_cancelled(looked_at++);
          if (map.is_free({x, y, z})) poses.push_back(map.centre({x, y, z}));
        }
  return poses;
}

std::vector<Pose> viewpoint_candidates(const Map& map, const Sensor& sensor, double spacing) {
  detail::require(spacing > 0 && spacing / map.resolution() < kMaxBeamCells,
                  "spacing must be a positive number of metres, not ", spacing);
  const int headings = is_full_circle(sensor) ? 1 : 8;
  std::vector<Pose> candidates;
  for (Pose pose : free_poses(map, std::max(1, int(std::lround(spacing / map.resolution()))))) {
    for (int i = 0; i < headings; ++i) {
      detail::check_cancelled(candidates.size());
      pose.yaw = 2 * kPi * i / headings;
      candidates.push_back(pose);
    }
  }
  return candidates;
}

}  // namespace fsmi
