// A field is a sweep in each of FieldView::kBins directions, kept as running sums for the cells that a sensor
// can be in.
#include "backend/heatmaps/tiles.hpp"
#include "engine/field/sectors.hpp"
#include "engine/heatmaps/refresh.hpp"
#include "map/aligned_floats.hpp"
#include "map/cell_states.hpp"
#include "map/changes.hpp"
#include "map/dilation.hpp"
#include "map/weights.hpp"
#include "queries/scorer.hpp"
#include "raycast/frame.hpp"

namespace fsmi {
namespace detail {

/// New entries and sums for a box of cells.
struct FieldPatch {
  Box cells;
  std::vector<std::uint32_t> entries;  ///< as in FieldView
  std::vector<FieldView::Sums> sums;
};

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

/// `margin` is how far from a free cell the sensor may be, in cells.
FieldPatch compute_patch(Scorer& engine, const Box& cells, int margin, double range) {
  const Map& map = engine.map();
  const Box around = grown_in(2, cells, margin);
  const std::vector<CellState> states = states_in(map, around);
  std::vector<std::uint8_t> near_free(states.size());
  std::transform(states.begin(), states.end(), near_free.begin(),
                 [](CellState state) { return state == CellState::free; });
  if (margin > 0) dilate(near_free, around, margin);
  FieldPatch patch{cells, std::vector<std::uint32_t>(cells.size()), {}};
  std::vector<std::uint8_t> wanted(cells.size());
  std::uint32_t count = 1;
  for_each_row(cells, [&](const CellIndex& first) {
    for (std::size_t x = 0, in = offset_in(around, first), out = offset_in(cells, first);
         x < std::size_t(cells.width); ++x)
      if ((wanted[out + x] = near_free[in + x]) != 0)
        patch.entries[out + x] = 2 * count++ + std::uint32_t{states[in + x] == CellState::free};
  });
  patch.sums.reserve(count + count / 4);  // room for a map that grows
  prefer_huge_pages(patch.sums.data(), count * sizeof(Sums));
  patch.sums.resize(count);

  std::vector<SensorBeam> beams;
  std::vector<BeamUse> uses;
  for (int bin = 0; bin < kBins; ++bin) {
    const double angle = 2 * kPi * (bin + 0.5) / kBins;
    beams.push_back({{std::cos(angle), std::sin(angle)}, range});
    uses.push_back({bin, 1});
  }
  const HeatmapOptions options{Method::sweep, map.grid().info().origin.yaw, Overlap::sum, cells};
  constexpr std::size_t kMostInTile = 1 << 17;  // whose planes stay near the cache
  Tiles tiler(map);
  const std::vector<Tile>& tiles = tiler.list(
      options, samples_of(cells, 1), [](const Box& part) { return part.size() <= kMostInTile; },
      wanted.data());
  double samples = 0;
  for (const Tile& tile : tiles) samples += double(tile.samples.size());
  engine.begin(samples * kBins);
  for (const Tile& tile : tiles) {
    const std::size_t plane_stride =
        (tile.samples.size() + kAtOnce) | 16;  // not a power of two, which would thrash the cache
    float* planes = engine.memory<FieldPlanes>().reserve(plane_stride * kBins);
    for (int bin = 0; bin < kBins; ++bin)
      std::fill(planes + bin * plane_stride + tile.samples.size(), planes + (bin + 1) * plane_stride, 0.0F);
    engine.heatmap_planes({beams, uses, kBins, 0, options, tile.cells, tile.wanted, planes, plane_stride});
    engine.workers().run(tile.cells.height, [&](std::size_t y, int /*worker*/) {
      add_up_bins(planes + y * tile.cells.width, plane_stride,
                  &patch.entries[offset_in(cells, tile.cells.x, tile.cells.y + int(y))], tile.cells.width,
                  patch.sums.data());
    });
  }
  engine.finish();
  return patch;
}

/// A look-up mostly waits for memory, so several ask for theirs before any is made.
template <class PoseAt>
void look_up_some(const FieldView view, std::size_t first, std::size_t end, const PoseAt& pose_at,
                  double* mi) {
  constexpr std::size_t kAhead = 32;
  FieldView::Place places[kAhead];
  for (std::size_t i = first; i < end + kAhead; ++i) {
    FieldView::Place& place = places[i % kAhead];
    if (i >= first + kAhead) mi[i - kAhead] = view.value_at(place);
    if (i >= end) continue;
    const Pose pose = pose_at(i);
    if (!std::isfinite(pose.x) || !std::isfinite(pose.y) || !std::isfinite(pose.yaw))
      refuse("pose ", i, " has a coordinate that is NaN or infinite");
    place = view.place_of(pose.x, pose.y, pose.yaw);
    const auto* bytes = reinterpret_cast<const char*>(place.sums);
    for (const std::size_t offset :
         {std::size_t{0}, sizeof(Sums) / 3, 2 * sizeof(Sums) / 3, sizeof(Sums) - 1})
      __builtin_prefetch(bytes + offset);
  }
}

template <class Real>
auto rows_of(const Real* poses) {
  return [=](std::size_t i) { return planar_pose(poses[3 * i], poses[3 * i + 1], poses[3 * i + 2]); };
}

}  // namespace
}  // namespace detail

struct Field::State {
  State(detail::Scorer& engine, const Sensor& given, const std::optional<Box>& cells,
        const detail::Weights& weighting)
      : sensor(given),
        threads(engine.workers().count()),
        map(engine.map()),
        weights(weighting.numbers()),
        window(cells.value_or(map.bounds())) {
    const Box bounds = map.bounds();
    detail::require(map.dimensions() == 2, "a field needs a 2D grid; in an octree, use a heat map or score");
    detail::require(!window.empty() && detail::contains(bounds, window), "the window of ", window.width,
                    " x ", window.height, " cells at (", window.x, ", ", window.y,
                    ") is empty or not inside the grid of ", bounds.width, " x ", bounds.height);
    engine.beams_of(sensor);
    const double off_axis = std::hypot(sensor.mount.x, sensor.mount.y) / map.resolution();
    constexpr int kFarthest = 256;
    detail::require(off_axis < kFarthest, "a field needs a sensor within ", kFarthest,
                    " cells of the robot's axis");
    margin = off_axis > 0 ? int(off_axis) + 3 : 0;
    const std::vector<detail::SensorBeam> beams = detail::beams_of(sensor, 2);
    for (const detail::SensorBeam& beam : beams) range += beam.range / double(beams.size());
    whole = detail::compute_patch(engine, detail::grown_in(2, window, margin), margin, range);
    keep_poses_to_window(whole);

    const GridInfo& info = map.grid().info();
    const double along_x = std::cos(info.origin.yaw);
    const double along_y = std::sin(info.origin.yaw);
    const Box& box = whole.cells;
    view = {whole.entries.data(),
            whole.sums.data(),
            box.width,
            box.height,
            {info.origin.x + (along_x * box.x - along_y * box.y) * info.resolution,
             info.origin.y + (along_y * box.x + along_x * box.y) * info.resolution, info.origin.yaw},
            {float(along_x / info.resolution), float(along_y / info.resolution)},
            {float(sensor.mount.x / info.resolution), float(sensor.mount.y / info.resolution)}};
    detail::fit_sectors(beams, view);
  }

  void keep_poses_to_window(detail::FieldPatch& patch) const {
    if (margin == 0) return;
    std::uint32_t* entry = patch.entries.data();
    detail::for_each_cell(
        patch.cells, [&](const CellIndex& cell) { *entry++ &= detail::contains(window, cell) ? ~0U : ~1U; });
  }

  /// A cell keeps the sums that it has had, so that they never move.
  void paste(const detail::FieldPatch& patch) {
    std::size_t needed = whole.sums.size();
    const std::uint32_t* entry = patch.entries.data();
    detail::for_each_cell(patch.cells, [&](const CellIndex& cell) {
      needed += std::size_t{*entry++ != 0 && whole.entries[detail::offset_in(whole.cells, cell)] == 0};
    });
    if (needed > whole.sums.capacity()) whole.sums.reserve(needed + needed / 4);
    view.sums = whole.sums.data();
    entry = patch.entries.data();
    detail::for_each_cell(patch.cells, [&](const CellIndex& cell) {
      std::uint32_t& kept = whole.entries[detail::offset_in(whole.cells, cell)];
      const std::uint32_t next = *entry++;
      if (kept == 0 && next == 0) return;
      if (kept == 0) {
        kept = 2 * std::uint32_t(whole.sums.size());
        whole.sums.emplace_back();
      }
      whole.sums[kept / 2] = patch.sums[next / 2];
      kept = kept / 2 * 2 + next % 2;
    });
  }

  template <class PoseAt>
  void look_up(std::size_t count, const PoseAt& pose_at, double* mi) const {
    constexpr std::size_t kInTask = 8192;
    detail::Workers(threads, {})
        .run(detail::divide_up(count, kInTask), [&](std::size_t task, int /*worker*/) {
          detail::look_up_some(view, task * kInTask, std::min(count, (task + 1) * kInTask), pose_at, mi);
        });
  }

  Sensor sensor;
  int threads;
  Map map;  ///< as it was when the field was last right
  detail::Weights::Numbers weights;
  Box window;
  int margin = 0;
  double range = 0;  ///< the mean of the beams'
  detail::FieldPatch whole;
  FieldView view;
};

Field::Field(std::unique_ptr<State> state) : state_(std::move(state)) {}
Field::Field(Field&& other) noexcept = default;
Field& Field::operator=(Field&& other) noexcept = default;
Field::~Field() = default;

const FieldView& Field::view() const { return state_->view; }

const Box& Field::window() const { return state_->window; }

double Field::operator()(const Pose& pose) const {
  detail::validate(&pose, 1);
  return state_->view(pose.x, pose.y, pose.yaw);
}

std::vector<double> Field::operator()(const std::vector<Pose>& poses) const {
  std::vector<double> mi(poses.size());
  state_->look_up(
      poses.size(), [&](std::size_t i) { return poses[i]; }, mi.data());
  return mi;
}

void Field::operator()(const float* poses, std::size_t count, double* mi) const {
  state_->look_up(count, detail::rows_of(poses), mi);
}

void Field::operator()(const double* poses, std::size_t count, double* mi) const {
  state_->look_up(count, detail::rows_of(poses), mi);
}

Field Engine::field(const Sensor& sensor, const std::optional<Box>& window) {
  const CancelScope watch = scorer().watch();
  return Field(std::make_unique<Field::State>(scorer(), sensor, window, detail::weights_of(*this)));
}

void Engine::refresh(Field& field) {
  Field::State& state = *field.state_;
  if (!detail::are_comparable(state.map, map()) || state.weights != detail::weights_of(*this).numbers()) {
    Heatmap extent;
    extent.options.window = state.window;
    field = this->field(state.sensor, detail::options_on(map(), extent, state.map).window);
    return;
  }
  const CancelScope watch = scorer().watch();
  if (const Box changed = changed_cells(state.map, map()); !changed.empty()) {
    const int reach = std::max(int(state.range / map().resolution()) + 3, state.margin);
    const Box cells = detail::intersection(detail::grown_in(2, changed, reach), state.whole.cells);
    if (!cells.empty()) {
      detail::FieldPatch patch = detail::compute_patch(scorer(), cells, state.margin, state.range);
      state.keep_poses_to_window(patch);
      state.paste(patch);
    }
  }
  state.map = map();
}

}  // namespace fsmi
