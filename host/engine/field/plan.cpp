#include "engine/field/plan.hpp"

#include "backend/heatmaps/tiles.hpp"
#include "engine/field/sectors.hpp"
#include "map/aligned_floats.hpp"
#include "map/cell_states.hpp"
#include "map/common.hpp"
#include "map/dilation.hpp"

namespace fsmi::detail {
namespace {

using Sums = FieldView::Sums;
constexpr int kBins = FieldView::kBins;
constexpr int kAtOnce = 32;  // samples, of which the planes have so many to spare

struct FieldPlanes : AlignedFloats {};

/// Sets the sums of some consecutive samples of the planes.
void add_up_bins(const float* planes, std::size_t plane_stride, const std::uint32_t* entries, int count,
                 Sums* sums) {
  for (int first = 0; first < count; first += kAtOnce) {
    const int some = std::min(kAtOnce, count - first);
    if (std::all_of(entries + first, entries + first + some, [](std::uint32_t entry) { return entry == 0; }))
      continue;
    float running[kBins + 1][kAtOnce];
    std::fill_n(running[0], kAtOnce, 0.0F);
    for (int bin = 0; bin < kBins; ++bin) {
      const float* values = planes + bin * plane_stride + first;
      __builtin_prefetch(values + kAtOnce), __builtin_prefetch(values + kAtOnce + kAtOnce / 2);
      for (int i = 0; i < kAtOnce; ++i) running[bin + 1][i] = running[bin][i] + values[i];
    }
    float scales[kAtOnce];
    for (int i = 0; i < kAtOnce; ++i)
      scales[i] = i < some && entries[first + i] != 0 && running[kBins][i] > 1e-30F
                      ? FieldView::kUnitsInCircle / running[kBins][i]
                      : 0;
    std::int32_t units[kBins + 1][kAtOnce];
    for (int bin = 0; bin <= kBins; ++bin)
      for (int i = 0; i < kAtOnce; ++i) units[bin][i] = std::int32_t(running[bin][i] * scales[i] + 0.5F);
    for (int i = 0; i < some; ++i) {
      if (scales[i] == 0) continue;
      Sums& cell = sums[entries[first + i] / 2];
      cell.unit = 1 / scales[i];
      for (int bin = 0; bin <= kBins; ++bin) cell.before[bin] = std::uint16_t(units[bin][i]);
    }
  }
}

}  // namespace

ViewFrame view_frame(const Map& map, const CellIndex& first, int stride, bool is_flat) {
  const double yaw = map.dimensions() == 2 ? map.grid().info().origin.yaw : 0;
  const double side = stride * map.resolution();
  const double c = std::cos(yaw);
  const double s = std::sin(yaw);
  const Pose centre = map.centre(first);
  const Vector3 corner{centre.x - (c - s) * side / 2, centre.y - (s + c) * side / 2, centre.z - side / 2};
  return {{corner.x, corner.y, corner.z, yaw},
          {float(corner.x), float(corner.y), float(corner.z), float(yaw)},
          {float(c / side), float(s / side), is_flat ? 0 : float(1 / side)}};
}

FieldPlan::FieldPlan(Scorer& engine, const Sensor& sensor, const std::optional<Box>& window)
    : sensor_(sensor), window_(window.value_or(engine.map().bounds())) {
  const Map& map = engine.map();
  const Box bounds = map.bounds();
  require(map.dimensions() == 2, "a field needs a 2D grid; in an octree, use a heat map or score");
  require(!window_.empty() && contains(bounds, window_), "the window of ", window_.width, " x ",
          window_.height, " cells at (", window_.x, ", ", window_.y, ") is empty or not inside the grid of ",
          bounds.width, " x ", bounds.height);
  engine.beams_of(sensor);
  const double off_axis = std::hypot(sensor.mount.x, sensor.mount.y) / map.resolution();
  constexpr int kFarthest = 256;
  require(off_axis < kFarthest, "a field needs a sensor within ", kFarthest, " cells of the robot's axis");
  margin_ = off_axis > 0 ? int(off_axis) + 3 : 0;
  const std::vector<SensorBeam> beams = beams_of(sensor, 2);
  for (const SensorBeam& beam : beams) range_ += beam.range;
  range_ /= double(beams.size());
  reach_ = int(range_ / map.resolution()) + 3;
  view_ = {nullptr,
           nullptr,
           cells().width,
           cells().height,
           view_frame(map, first_cell(cells()), 1, true),
           {float(sensor.mount.x / map.resolution()), float(sensor.mount.y / map.resolution())}};
  fit_sectors(beams, view_);
}

Box FieldPlan::cells() const { return grown_in(2, window_, margin_); }

Box FieldPlan::cells_seeing(const Box& changed) const {
  return changed.empty() ? changed : intersection(grown_in(2, changed, std::max(reach_, margin_)), cells());
}

FieldView FieldPlan::view_of(const std::uint32_t* entries, const Sums* sums) const {
  FieldView view = view_;
  view.entries = entries;
  view.sums = sums;
  return view;
}

FieldPatch FieldPlan::list_entries(const Map& map, const Box& cells) const {
  const Box around = grown_in(2, cells, margin_);
  const std::vector<CellState> states = states_in(map, around);
  std::vector<std::uint8_t> near_free(states.size());
  std::transform(states.begin(), states.end(), near_free.begin(),
                 [](CellState state) { return state == CellState::free; });
  if (margin_ > 0) dilate(near_free, around, margin_);
  FieldPatch patch{cells, std::vector<std::uint32_t>(cells.size())};
  std::uint32_t* entry = patch.entries.data();
  for_each_row(cells, [&](CellIndex cell) {
    for (std::size_t in = offset_in(around, cell); cell.x < cells.x + cells.width; ++cell.x, ++in, ++entry)
      if (near_free[in] != 0)
        *entry = 2 * std::uint32_t(patch.sum_count++) +
                 std::uint32_t{states[in] == CellState::free && (margin_ == 0 || contains(window_, cell))};
  });
  return patch;
}

template <class Take>
void FieldPlan::for_each_tile(Scorer& engine, const FieldPatch& patch, std::size_t most_cells,
                              const Take& take) const {
  std::vector<SensorBeam> beams;
  std::vector<BeamUse> uses;
  for (int bin = 0; bin < kBins; ++bin) {
    const double angle = 2 * kPi * (bin + 0.5) / kBins;
    beams.push_back({{std::cos(angle), std::sin(angle)}, range_});
    uses.push_back({bin, 1});
  }
  std::vector<std::uint8_t> wanted(patch.entries.size());
  std::transform(patch.entries.begin(), patch.entries.end(), wanted.begin(),
                 [](std::uint32_t entry) { return entry != 0; });
  const HeatmapOptions options{Method::sweep, view_.frame.origin[3], Overlap::sum, patch.cells};
  Tiles tiler(engine.map());
  const std::vector<Tile>& tiles = tiler.list(
      options, samples_of(patch.cells, 1), [&](const Box& part) { return part.size() <= most_cells; },
      wanted.data());
  double samples = 0;
  for (const Tile& tile : tiles) samples += double(tile.samples.size());
  engine.begin(samples * kBins);
  // A stride that is a power of two would thrash the cache.
  for (const Tile& tile : tiles)
    take(PlaneJob{beams, uses, kBins, 0, options, tile.cells, tile.wanted, nullptr,
                  (tile.samples.size() + kAtOnce) | 16});
  engine.finish();
}

void FieldPlan::compute(Scorer& engine, FieldPatch& patch) const {
  patch.sums.reserve(patch.sum_count + patch.sum_count / 4);  // room for a map that grows
  prefer_huge_pages(patch.sums.data(), patch.sum_count * sizeof(Sums));
  patch.sums.resize(patch.sum_count);
  constexpr std::size_t kMostInTile = 1 << 17;  // whose planes stay near the cache
  for_each_tile(engine, patch, kMostInTile, [&](PlaneJob job) {
    const Box& cells = job.cells;
    job.out = engine.memory<FieldPlanes>().reserve(job.plane_stride * kBins);
    for (int bin = 0; bin < kBins; ++bin)
      std::fill(job.out + bin * job.plane_stride + cells.size(), job.out + (bin + 1) * job.plane_stride,
                0.0F);
    engine.heatmap_planes(job);
    engine.workers().run(cells.height, [&](std::size_t y, int /*worker*/) {
      add_up_bins(job.out + y * cells.width, job.plane_stride,
                  &patch.entries[offset_in(patch.cells, cells.x, cells.y + int(y))], cells.width,
                  patch.sums.data());
    });
  });
}

void FieldPlan::compute_on_device(Scorer& engine, const FieldPatch& patch, Sums* sums) const {
  DeviceBackend& device = engine.device();
  constexpr std::size_t kMostInTile = 1 << 18;
  const std::size_t most_floats =
      (std::min(kMostInTile, patch.cells.size()) + 2 * std::size_t{kAtOnce}) * kBins;
  const std::shared_ptr<void> planes = device.allocate(most_floats * sizeof(float));
  for_each_tile(engine, patch, kMostInTile, [&](PlaneJob job) {
    job.out = static_cast<float*>(planes.get());
    job.is_on_device = true;
    device.fill(job.out, job.plane_stride * kBins, 0);
    engine.heatmap_planes(job);
    std::vector<std::uint32_t> entries;
    for_each_row(job.cells, [&](const CellIndex& first) {
      const std::uint32_t* row = &patch.entries[offset_in(patch.cells, first)];
      entries.insert(entries.end(), row, row + job.cells.width);
    });
    device.add_up_bins(job.out, job.plane_stride, entries, sums);
  });
}

}  // namespace fsmi::detail
