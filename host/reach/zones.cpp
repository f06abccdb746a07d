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

void validate_zone(const std::vector<Vector3>& corners, const char* what) {
  require(corners.size() >= 2, what, " needs a box's 2 corners, or a polygon's 3 or more");
  for (const Vector3& corner : corners)
    require(std::isfinite(corner.x + corner.y + corner.z), "a corner of ", what, " is NaN or infinite");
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

Zone::Zone(const Lattice& lattice, std::vector<Vector3> corners) {
  const bool has_height = lattice.dimensions() == 3 && corners.size() == 2 && corners[0].z != corners[1].z;
  if (corners.size() == 2) {
    const Vector3 a = corners[0];
    const Vector3 b = corners[1];
    corners = {a, {b.x, a.y, a.z}, b, {a.x, b.y, b.z}};
  }
  for (const Vector3& corner : corners)
    corners_.push_back(lattice.place_of({corner.x, corner.y, has_height ? corner.z : 0}));
  if (has_height) std::tie(low_, high_) = std::minmax(corners_[0].z, corners_[2].z);
}

void Zone::for_each_run(const Box& box, const VisitRun& visit) const { visit_cells(box, false, visit); }

void Zone::for_each_run_touched(const Box& box, const VisitRun& visit) const {
  visit_cells(box, true, visit);
}

void Zone::visit_cells(const Box& box, bool touched, const VisitRun& visit) const {
  // How far from its centre a cell counts. An edge that only runs along a cell's side does not touch it.
  const double margin = touched ? 0.5 - 1e-6 : 0;
  const auto centres_between = [](double low, double high, int first, int count) {
    const auto clamped = [&](double cell) { return int(std::clamp<double>(cell, first, first + count)); };
    return std::pair(clamped(std::ceil(low - 0.5)), clamped(std::ceil(high - 0.5)));
  };
  const std::pair<int, int> slices = centres_between(low_ - margin, high_ + margin, box.z, box.depth);
  std::vector<double> crossings;
  for (int y = box.y; y < box.y + box.height && slices.first < slices.second; ++y) {
    const auto visit_between = [&](double low, double high) {
      const auto [first, end] = centres_between(low, high, box.x, box.width);
      for (int z = slices.first; z < slices.second && first < end; ++z) visit({first, y, z}, end - first);
    };
    const double middle = y + 0.5;
    crossings.clear();
    for (std::size_t i = 0; i < corners_.size(); ++i) {
      const Vector3& a = corners_[i];
      const Vector3& b = corners_[(i + 1) % corners_.size()];
      const auto x_at = [&](double height, double if_level) {
        return a.y == b.y ? if_level : a.x + std::clamp((height - a.y) / (b.y - a.y), 0.0, 1.0) * (b.x - a.x);
      };
      if ((a.y > middle) != (b.y > middle)) crossings.push_back(x_at(middle, 0));
      if (!touched || std::min(a.y, b.y) > middle + margin || std::max(a.y, b.y) < middle - margin) continue;
      const auto [low, high] = std::minmax({x_at(middle - margin, a.x), x_at(middle + margin, b.x)});
      visit_between(low - margin, high + margin);
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) visit_between(crossings[i], crossings[i + 1]);
  }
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
