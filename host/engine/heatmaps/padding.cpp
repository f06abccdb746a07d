#include "engine/heatmaps/padding.hpp"

#include "map/boxes.hpp"
#include "map/prepared_map.hpp"
#include "model/validate.hpp"
#include "raycast/walk.hpp"

namespace fsmi::detail {
namespace {

Box content_of(const Grid& grid) {
  const auto differs = [outside = grid.outside()](float occupancy) { return occupancy != outside; };
  Box content;
  for (int y = 0; y < grid.height(); ++y) {
    const float* row = &grid.occupancy()[std::size_t(y) * grid.width()];
    const float* first = std::find_if(row, row + grid.width(), differs);
    const float* end = row + grid.width();
    while (end != first && !differs(end[-1])) --end;
    content = hull(content, {int(first - row), y, int(end - first), 1});
  }
  return content;
}

}  // namespace

Box Padding::varying_part(const Map& map, const Model& model, const Scan& scan, const Box& window) {
  if (!content_) content_ = map.dimensions() == 2 ? content_of(map.grid()) : map.bounds();
  constexpr float kOpaqueDepth = 40;  // dims a beam beyond what any tolerance can see
  const float depth = optical_depth(PreparedMap(map).outside());
  const int noise = noise_reach(model, narrowest_width(map.resolution(), map.dimensions()));
  const int sight =
      depth * float(scan.radius) > kOpaqueDepth ? int(kOpaqueDepth / depth) + noise + 1 : scan.radius;
  return intersection(window, grown(*content_, std::min(sight, scan.radius)));
}

void Padding::updated(const Box& changed) {
  if (content_) content_ = hull(*content_, changed);
}

}  // namespace fsmi::detail
