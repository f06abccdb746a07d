// A field in the host's memory, and how it follows the map.
#include "backend/heatmaps/tiles.hpp"
#include "engine/field/plan.hpp"
#include "engine/heatmaps/refresh.hpp"
#include "map/changes.hpp"
#include "map/weights.hpp"
#include "raycast/frame.hpp"

namespace fsmi {
namespace detail {
namespace {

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
         {std::size_t{0}, sizeof *place.sums / 3, 2 * sizeof *place.sums / 3, sizeof *place.sums - 1})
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
  State(Engine& engine, const Sensor& sensor, const std::optional<Box>& window)
      : plan(detail::scorer_of(engine), sensor, window),
        threads(detail::scorer_of(engine).workers().count()),
        map(engine.map()),
        weights(detail::weights_of(engine).numbers()),
        whole(plan.list_entries(map, plan.cells())) {
    plan.compute(detail::scorer_of(engine), whole);
    view = plan.view_of(whole.entries.data(), whole.sums.data());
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

  detail::FieldPlan plan;
  int threads;
  Map map;  ///< as it was when the field was last right
  detail::Weights::Numbers weights;
  detail::FieldPatch whole;
  FieldView view;
};

Field::Field(std::unique_ptr<State> state) : state_(std::move(state)) {}
Field::Field(Field&& other) noexcept = default;
Field& Field::operator=(Field&& other) noexcept = default;
Field::~Field() = default;

const FieldView& Field::view() const { return state_->view; }

const Box& Field::window() const { return state_->plan.window(); }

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
  return Field(std::make_unique<Field::State>(*this, sensor, window));
}

void Engine::refresh(Field& field) {
  Field::State& state = *field.state_;
  if (!detail::are_comparable(state.map, map()) || state.weights != detail::weights_of(*this).numbers()) {
    Heatmap extent;
    extent.options.window = state.plan.window();
    field = this->field(state.plan.sensor(), detail::options_on(map(), extent, state.map).window);
    return;
  }
  const CancelScope watch = scorer().watch();
  if (const Box cells = state.plan.cells_seeing(changed_cells(state.map, map())); !cells.empty()) {
    detail::FieldPatch patch = state.plan.list_entries(map(), cells);
    state.plan.compute(scorer(), patch);
    state.paste(patch);
  }
  state.map = map();
}

}  // namespace fsmi
