#include "engine/heatmaps/refresh.hpp"

#include <cmath>
#include <utility>

#include "backend/heatmaps/tiles.hpp"
#include "engine/heatmaps/placement.hpp"
#include "engine/heatmaps/sight.hpp"
#include "map/boxes.hpp"
#include "model/check.hpp"
#include "model/noise_table.hpp"
#include "model/validate.hpp"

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

std::vector<std::uint8_t> samples_in_sight(const Map& map, const Model& model, const Scan& scan,
                                           const HeatmapOptions& part, const Box& changed) {
  const Placement placement(map, scan, part);
  const Box& window = *part.window;
  const Box sensors = moved(window, placement.shift);
  // A hit beside the changed cells may be read in them.
  const int noise = noise_reach(model, narrowest_width(map.resolution(), map.dimensions()));
  const Box target =
      intersection(grown_in(map.dimensions(), changed, noise), grown(sensors, placement.reach));
  const Box region = hull(sensors, target);
  const Box samples = samples_of(window, part.stride);
  constexpr double kBeamsForEachCell = 40;
  if (placement.too_far || placement.on_a_face || region.size() > kMostSourceCells ||
      double(samples.size()) * double(scan.beams()) < kBeamsForEachCell * double(region.size()))
    return {};
  const std::vector<std::uint8_t> cells = cells_in_sight(map, region, target, scan.radius);
  std::vector<std::uint8_t> in_sight;
  in_sight.reserve(samples.size());
  for_each_row(samples, [&](const CellIndex& row) {
    CellIndex cell{window.x, window.y + row.y * part.stride, window.z + row.z * part.stride};
    const std::uint8_t* sensor = &cells[offset_in(region, moved(cell, placement.shift))];
    // A changed cell may have become free, or ceased to be.
    const bool crosses_change = contains(changed, CellIndex{changed.x, cell.y, cell.z});
    for (int x = 0; x < window.width; x += part.stride, cell.x += part.stride)
      in_sight.push_back(std::uint8_t(
          sensor[x] != 0 || (crosses_change && cell.x >= changed.x && cell.x - changed.x < changed.width)));
  });
  return in_sight;
}

void paste(const Heatmap& part, const Box& samples, const std::vector<std::uint8_t>& in_sight,
           Heatmap& heatmap) {
  for_each_row(samples, [&](const CellIndex& first) {
    float* row = &heatmap.values[offset_in(all_samples(heatmap), first)];
    const std::size_t start = offset_in(samples, first);
    for (int x = 0; x < samples.width; ++x)
      if (in_sight.empty() || in_sight[start + x] != 0) row[x] = part.values[start + x];
  });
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
