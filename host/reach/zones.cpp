#include "reach/zones.hpp"

namespace fsmi::detail {
namespace {

/// Whether any of the mask's occupied cells lies under a square of this side.
bool is_masked(const Grid& mask, const Pose& centre, double side) {
  const int samples = int(std::clamp(std::ceil(side / mask.resolution() - 1e-6), 1.0, 8.0));
  for (int i = 0; i < samples * samples; ++i) {
    const auto aside = [&](int sample) { return ((sample + 0.5) / samples - 0.5) * side; };
    const CellIndex cell = mask.cell_at(centre.x + aside(i % samples), centre.y + aside(i / samples));
    if (contains(mask.bounds(), cell) && mask.state(cell.x, cell.y) == CellState::occupied) return true;
  }
  return false;
}

}  // namespace

void validate_zones(const GoalOptions& options, const Map& map) {
  if (!options.region.empty()) validate_zone(options.region, "the region");
  for (const std::vector<Vector3>& zone : options.keepout.zones) validate_zone(zone, "a keepout zone");
  if (options.mask.empty()) return;
  require(map.dimensions() == 2, "a mask needs a 2D grid; in an octree, give a region");
  require(options.mask.size() == map.bounds().size(), "the mask has ", options.mask.size(),
          " cells, but the grid has ", map.bounds().width, " x ", map.bounds().height);
}

Zones::Zones(const Map& map, const GoalOptions& options)
    : options_(&options), lattice_(map), bounds_(lattice_.from_map(map.bounds())) {
  if (!options.region.empty()) region_.emplace(lattice_, options.region);
  for (const std::vector<Vector3>& corners : options.keepout.zones) keepout_.emplace_back(lattice_, corners);
}

void Zones::add_to(const Box& box, Cell* cells) const {
  const auto add = [&](Cell bits) {
    return [&box, cells, bits](const CellIndex& first, int count) {
      std::for_each(cells + offset_in(box, first), cells + offset_in(box, first) + count,
                    [=](Cell& cell) { cell |= bits; });
    };
  };
  if (region_) {
    for_each_row(box, [&](const CellIndex& first) { add(kUnwanted)(first, box.width); });
    region_->for_each_run(box, [&](const CellIndex& first, int count) {
      std::for_each(cells + offset_in(box, first), cells + offset_in(box, first) + count,
                    [](Cell& cell) { cell &= ~kUnwanted; });
    });
  }
  if (const std::vector<std::uint8_t>& mask = options_->mask; !mask.empty()) {
    for_each_cell(box, [&](const CellIndex& cell) {
      if (!contains(bounds_, cell) || mask[offset_in(bounds_, cell)] == 0)
        cells[offset_in(box, cell)] |= kUnwanted;
    });
  }
  for (const Zone& zone : keepout_) zone.for_each_run_touched(box, add(kKeptOut));
  for (const Grid& mask : options_->keepout.masks) {
    for_each_cell({box.x, box.y, box.width, box.height, box.z, 1}, [&](const CellIndex& foot) {
      if (!is_masked(mask, lattice_.centre(foot), lattice_.resolution())) return;
      for (int z = box.z; z < box.z + box.depth; ++z) cells[offset_in(box, foot.x, foot.y, z)] |= kKeptOut;
    });
  }
}

}  // namespace fsmi::detail
