#include "engine/heatmaps/refresh.hpp"

#include <cmath>
#include <utility>

#include "backend/heatmaps/tiles.hpp"
#include "map/boxes.hpp"
#include "model/check.hpp"

namespace fsmi::detail {

Box stale_samples(const Heatmap& heatmap, const Box& changed, const Scan& scan, double resolution) {
  const std::size_t size = all_samples(heatmap).size();
  require(heatmap.options.window && heatmap.options.stride >= 1 && heatmap.values.size() == size &&
              samples_in(heatmap, *heatmap.options.window).size() == size,
          "refresh needs a heat map as `heatmap` made it");
  const double offset = std::hypot(scan.offset.x, scan.offset.y, scan.offset.z) / resolution;
  const int margin = scan.radius + int(std::min(std::ceil(offset), double(1 << 26)));
  const Box in_sight = intersection(changed, grown(*heatmap.options.window, margin));
  return samples_in(heatmap, grown(in_sight, margin));
}

HeatmapOptions options_for(const Heatmap& heatmap, const Box& samples) {
  HeatmapOptions options = heatmap.options;
  options.window = cells_of(heatmap.options, samples);
  return options;
}

void paste(const Heatmap& part, const Box& samples, Heatmap& heatmap) {
  for (int z = samples.z; z < samples.z + samples.depth; ++z)
    for (int y = samples.y; y < samples.y + samples.height; ++y)
      std::copy_n(&part.values[offset_in(samples, samples.x, y, z)], samples.width,
                  &heatmap.values[offset_in(all_samples(heatmap), samples.x, y, z)]);
}

HeatmapOptions options_on(const Map& map, const Heatmap& heatmap, const Map& old) {
  require(map.dimensions() == old.dimensions(), "a heat map cannot follow from a grid to an octree, or back");
  HeatmapOptions options = heatmap.options;
  const Box window = std::exchange(options.window, {}).value_or(old.bounds());
  Box whole = old.bounds();
  if (options.z) {
    whole.z = window.z;
    whole.depth = 1;
  }
  if (are_equal(window, whole)) return options;
  Box placed;
  for (int corner = 0; corner < 8; ++corner) {
    const CellIndex cell = map.cell_at(old.centre({window.x + (corner & 1) * (window.width - 1),
                                                   window.y + (corner >> 1 & 1) * (window.height - 1),
                                                   window.z + (corner >> 2) * (window.depth - 1)}));
    placed = hull(placed, box_of(cell));
  }
  if (map.dimensions() == 2) placed = intersection(placed, map.bounds());
  if (!placed.empty()) options.window = placed;
  return options;
}

}  // namespace fsmi::detail
