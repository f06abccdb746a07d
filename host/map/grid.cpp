#include "fsmi/grid.hpp"

#include "map/boxes.hpp"
#include "map/common.hpp"

namespace fsmi {
namespace {

using detail::require;

void require_size(std::size_t size, int width, int height) {
  require(size == std::size_t(width) * height, "expected ", width, " x ", height, " cells, but got ", size);
}

std::vector<float> checked(std::vector<float> occupancy, const Levels& levels) {
  for (std::size_t i = 0; i < occupancy.size(); ++i) {
    detail::check_cancelled(i);
    occupancy[i] = detail::stored(occupancy[i], levels);
    if (!detail::is_probability(occupancy[i]))
      detail::refuse("cell ", i, " has occupancy ", occupancy[i], ", which is neither in [0, 1] nor NaN");
  }
  return occupancy;
}

/// Which of these probabilities mean unknown; nothing if the unknown level tells that by itself.
std::vector<bool> unknown_among(const std::vector<float>& occupancy, const Levels& levels) {
  const auto level = float(levels.unknown);
  if (detail::values_tell_states(levels)) return {};
  const bool its_own = !detail::unknown_shares_its_level(levels);
  std::vector<bool> unknown(occupancy.size());
  for (std::size_t i = 0; i < occupancy.size(); ++i)
    unknown[i] = std::isnan(occupancy[i]) || (its_own && occupancy[i] == level);
  return unknown;
}

const GridInfo& checked(const GridInfo& info, const Levels& levels) {
  detail::validate_grid_size(info.width, info.height);
  detail::validate(levels, info.resolution);
  require(detail::is_finite(info.origin), "the grid's origin must be finite");
  return info;
}

}  // namespace

std::vector<float> detail::from_percent(const std::vector<std::int8_t>& values, const Levels& levels,
                                        float unknown) {
  float table[102] = {unknown, float(levels.free)};
  for (int percent = 1; percent < 100; ++percent)
    table[percent + 1] = interpreted(float(percent / 100.0), levels);
  table[101] = float(levels.occupied);
  std::vector<float> occupancy(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    check_cancelled(i);
    if (values[i] < -1 || values[i] > 100)
      refuse("cell ", i, " has the value ", int{values[i]}, ", but OccupancyGrid values are -1 to 100");
    occupancy[i] = table[values[i] + 1];
  }
  return occupancy;
}

template <class IsUnknown>
void Grid::mark_unknown(const Box& region, IsUnknown is_unknown) {
  if (!unknown_) return;
  std::vector<bool>& marks = detail::unshared(unknown_);
  std::size_t next = 0;
  for (int y = region.y; y < region.y + region.height; ++y)
    for (int x = region.x; x < region.x + region.width; ++x)
      marks[detail::offset_in(bounds(), x, y)] = is_unknown(next++);
}

Grid::Grid(const GridInfo& info, std::vector<float> occupancy, const Levels& levels)
    : info_(checked(info, levels)), levels_(levels) {
  require_size(occupancy.size(), width(), height());
  if (levels_.outside) *levels_.outside += 0.0;  // no -0
  levels_.unknown += 0.0;
  if (std::vector<bool> unknown = unknown_among(occupancy, levels); !unknown.empty())
    unknown_ = std::make_shared<std::vector<bool>>(std::move(unknown));
  occupancy_ = std::make_shared<std::vector<float>>(checked(std::move(occupancy), levels));
}

Grid::Grid(const GridInfo& info, const std::vector<std::int8_t>& values, const Levels& levels)
    : Grid(info, detail::from_percent(values, levels, float(levels.unknown)), levels) {
  mark_unknown(bounds(), [&](std::size_t i) { return values[i] == -1; });
}

Pose Grid::centre(int x, int y) const {
  const double c = std::cos(info_.origin.yaw);
  const double s = std::sin(info_.origin.yaw);
  const double along = (x + 0.5) * resolution();
  const double across = (y + 0.5) * resolution();
  return planar_pose(info_.origin.x + c * along - s * across, info_.origin.y + s * along + c * across);
}

CellIndex Grid::cell_at(double x, double y) const { return detail::cell_of(detail::in_cells(info_, x, y)); }

void Grid::set(const Box& region, std::vector<float> occupancy) {
  require(!region.empty() && detail::contains(bounds(), region), "the region of ", region.width, " x ",
          region.height, " cells at (", region.x, ", ", region.y, ") is empty or not inside the grid of ",
          width(), " x ", height());
  require_size(occupancy.size(), region.width, region.height);
  const std::vector<bool> unknown = unknown_among(occupancy, levels_);
  occupancy = checked(std::move(occupancy), levels_);
  std::vector<float>& cells = detail::unshared(occupancy_);
  mark_unknown(region, [&](std::size_t i) { return unknown[i]; });
  for (int y = region.y; y < region.y + region.height; ++y)
    std::copy_n(&occupancy[detail::offset_in(region, region.x, y)], region.width,
                &cells[detail::offset_in(bounds(), region.x, y)]);
}

void Grid::set(const Box& region, const std::vector<std::int8_t>& values) {
  set(region, detail::from_percent(values, levels_, float(levels_.unknown)));
  mark_unknown(region, [&](std::size_t i) { return values[i] == -1; });
}

}  // namespace fsmi
