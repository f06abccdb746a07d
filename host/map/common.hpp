// What grids and octrees have in common.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>

#include "fsmi/grid.hpp"
#include "fsmi/model.hpp"
#include "model/cancel.hpp"
#include "model/check.hpp"

namespace fsmi::detail {

inline void validate(const Levels& levels, double resolution) {
  require(std::isfinite(resolution) && resolution > 0, "resolution must be a positive number of metres, not ",
          resolution);
  for (const auto& [name, value] : {std::pair{"free", levels.free},
                                    {"occupied", levels.occupied},
                                    {"unknown", levels.unknown},
                                    {"outside", levels.outside.value_or(0)}})
    require(is_probability(value), "the level for ", name, " must be a probability in [0, 1], not ", value);
  const Thresholds thresholds = levels.thresholds.value_or(Thresholds());
  require(thresholds.low >= 0 && thresholds.low < thresholds.high && thresholds.high <= 1,
          "thresholds must be two probabilities, the lower first, not ", thresholds.low, " and ",
          thresholds.high);
}

inline void validate_grid_size(std::int64_t width, std::int64_t height) {
  require(width > 0 && height > 0, "a grid needs at least one cell, not ", width, " x ", height);
  require(width <= kMaxGridCells / height, "a grid of ", width, " x ", height, " cells is over the limit of ",
          kMaxGridCells);
}

inline bool is_finite(const Pose& pose) {
  return std::isfinite(pose.x) && std::isfinite(pose.y) && std::isfinite(pose.z) &&
         std::isfinite(pose.roll) && std::isfinite(pose.pitch) && std::isfinite(pose.yaw);
}

inline bool unknown_shares_its_level(const Levels& levels) {
  return float(levels.unknown) == float(levels.free) || float(levels.unknown) == float(levels.occupied);
}

/// Whether a grid's probabilities alone tell which cells are unknown.
inline bool values_tell_states(const Levels& levels) {
  return state_of(float(levels.unknown)) == CellState::uncertain && !unknown_shares_its_level(levels);
}

/// As maps store it.
inline float outside_level(const Levels& levels) { return float(levels.outside.value_or(levels.unknown)); }

/// NaN becomes `unknown`, and -0 becomes 0, since tables are indexed by a float's bits.
inline float canonical(float occupancy, const Levels& levels) {
  return (std::isnan(occupancy) ? float(levels.unknown) : occupancy) + 0.0F;
}

/// A known cell's probability, after Levels::values and Levels::thresholds.
inline float interpreted(float occupancy, const Levels& levels) {
  constexpr double kSlack = 1e-7;  // for 0.65 as a float
  if (levels.values == Values::costmap) return float(occupancy == 1 ? levels.occupied : levels.free);
  if (!levels.thresholds) return occupancy;
  if (occupancy <= levels.thresholds->low + kSlack) return float(levels.free);
  return occupancy >= levels.thresholds->high - kSlack ? float(levels.occupied) : occupancy;
}

/// What a map stores for a probability that it is given.
inline float stored(float occupancy, const Levels& levels) {
  const bool is_uniform = occupancy == float(levels.free) || occupancy == float(levels.occupied) ||
                          occupancy == float(levels.unknown);
  return canonical(is_uniform || !is_probability(occupancy) ? occupancy : interpreted(occupancy, levels),
                   levels);
}

/// Turns OccupancyGrid values into probabilities; -1 becomes `unknown`.
std::vector<float> from_percent(const std::vector<std::int8_t>& values, const Levels& levels, float unknown);

/// A coordinate in cells, held near enough that a whole beam's cells fit an int. No map reaches that far.
inline double within_reach(double cells) {
  constexpr double kFarthest = (1 << 30) + (1 << 23);
  return std::isnan(cells) ? kFarthest : std::clamp(cells, -kFarthest, kFarthest);
}

/// The cell that holds a place, which is in cells.
inline CellIndex cell_of(const Vector3& place) {
  return {int(std::floor(place.x)), int(std::floor(place.y)), int(std::floor(place.z))};
}

/// A world position in a grid's own frame, in cells.
inline Vector3 in_cells(const GridInfo& info, double x, double y) {
  const bool is_turned = info.origin.yaw != 0;
  const double c = is_turned ? std::cos(info.origin.yaw) : 1;
  const double s = is_turned ? std::sin(info.origin.yaw) : 0;
  x -= info.origin.x;
  y -= info.origin.y;
  return {within_reach((c * x + s * y) / info.resolution), within_reach((c * y - s * x) / info.resolution),
          0};
}

/// Copy on write: the object, no longer shared with anyone.
template <class T>
T& unshared(std::shared_ptr<T>& shared) {
  if (shared.use_count() > 1) {
    shared = std::make_shared<T>(*shared);
  } else {
    // use_count is a relaxed read. Letting go of a copy orders our writes after the last sharer's reads.
    std::shared_ptr<T>(shared).reset();
  }
  return *shared;
}

}  // namespace fsmi::detail
