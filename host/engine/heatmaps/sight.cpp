// A beam never turns back along an axis. So in each octant, one pass away from the target gives every cell
// the best survival of any such path from it, and no beam does better.
#include "engine/heatmaps/sight.hpp"

#include <cmath>

#include "map/boxes.hpp"
#include "map/prepared_map.hpp"
#include "model/cancel.hpp"

namespace fsmi::detail {
namespace {

constexpr float kLeastSurvival = 1e-11F;  // below which no tolerance could tell, however many beams there are

/// A pass's cells along one axis, counted from the target's side that the beams come to last.
struct Axis {
  int first, step, in_target, count;

  Axis(int away, int region_low, int region_size, int target_low, int target_size)
      : first(away > 0 ? target_low : target_low + target_size - 1),
        step(away),
        in_target(target_size),
        count(away > 0 ? region_low + region_size - first : first - region_low + 1) {}

  int cell(int i) const { return first + step * i; }
  double squared_distance(int i) const { return std::pow(std::max(0, i + 1 - in_target), 2); }
};

void mark_octant(const Map& map, const Box& region, const Axis& xs, const Axis& ys, const Axis& zs,
                 int radius, std::uint8_t* in_sight) {
  std::vector<float> occupancy(xs.count);
  // One slice, which the next overwrites, after a row of zeros.
  std::vector<float> survivals(std::size_t(xs.count) * (ys.count + 1));
  for (int z = 0; z < zs.count; ++z) {
    for (int y = 0; y < ys.count; ++y) {
      check_cancelled();
      const double spare = double(radius) * radius - ys.squared_distance(y) - zs.squared_distance(z);
      if (spare < 0) break;
      const int count = std::min(xs.count, xs.in_target + int(std::sqrt(spare)));
      PreparedMap(map).read_row({std::min(xs.first, xs.cell(count - 1)), ys.cell(y), zs.cell(z)}, count,
                                occupancy.data());
      if (xs.step < 0) std::reverse(occupancy.begin(), occupancy.begin() + count);
      float* row = &survivals[std::size_t(xs.count) * (y + 1)];
      std::uint8_t* out = in_sight + offset_in(region, xs.first, ys.cell(y), zs.cell(z));
      const int in_target = y < ys.in_target && z < zs.in_target ? xs.in_target : 0;
      float survival = 0;
      for (int x = 0; x < count; ++x) {
        survival =
            x < in_target ? 1 : std::max(survival, std::max(row[x], row[x - xs.count])) * (1 - occupancy[x]);
        if (survival < kLeastSurvival) survival = 0;
        row[x] = survival;
        out[std::ptrdiff_t{x} * xs.step] |= std::uint8_t{survival > 0};
      }
    }
  }
}

}  // namespace

std::vector<std::uint8_t> cells_in_sight(const Map& map, const Box& region, const Box& target, int radius) {
  std::vector<std::uint8_t> in_sight(region.size());
  for (int octant = 0; octant < 1 << map.dimensions() && !target.empty(); ++octant) {
    const auto away = [&](int axis) { return 1 - 2 * (octant >> axis & 1); };
    mark_octant(map, region, {away(0), region.x, region.width, target.x, target.width},
                {away(1), region.y, region.height, target.y, target.height},
                {away(2), region.z, region.depth, target.z, target.depth}, radius, in_sight.data());
  }
  return in_sight;
}

}  // namespace fsmi::detail
