#include "fsmi/device.hpp"

#include "engine/field/plan.hpp"
#include "model/check.hpp"

namespace fsmi {
namespace {

detail::DevicePoses checked(const float* poses, std::size_t count, float* mi, void* stream) {
  detail::require(count == 0 || (poses != nullptr && mi != nullptr),
                  "the poses and their scores need device memory, not null");
  return {poses, count, mi, stream};
}

}  // namespace

OnDevice<HeatmapView> heatmap_on_device(Engine& engine, const Sensor& sensor, const HeatmapOptions& options) {
  Heatmap layout;
  std::shared_ptr<void> memory = detail::scorer_of(engine).heatmap_on_device(sensor, options, layout);
  const bool is_flat = engine.map().dimensions() == 2 || options.z;
  return {{static_cast<float*>(memory.get()), layout.width, layout.height, layout.depth,
           detail::view_frame(engine.map(), layout.cell(0), options.stride, is_flat)},
          engine.options().device,
          memory};
}

OnDevice<FieldView> field_on_device(Engine& engine, const Sensor& sensor, const std::optional<Box>& window) {
  detail::Scorer& scorer = detail::scorer_of(engine);
  const CancelScope watch = scorer.watch();
  const detail::FieldPlan plan(scorer, sensor, window);
  detail::DeviceBackend& device = scorer.device();
  const detail::FieldPatch patch = plan.list_entries(engine.map(), plan.cells());
  const std::size_t floats = patch.sum_count * sizeof(FieldView::Sums) / sizeof(float);
  const std::size_t before_entries = floats + detail::DeviceBackend::kSpareFloats;
  std::shared_ptr<void> memory = device.allocate((before_entries + patch.entries.size()) * sizeof(float));
  auto* sums = static_cast<FieldView::Sums*>(memory.get());
  auto* entries = static_cast<std::uint32_t*>(memory.get()) + before_entries;
  device.fill(static_cast<float*>(memory.get()), floats, 0);
  device.upload(entries, patch.entries.data(), patch.entries.size() * sizeof *entries);
  plan.compute_on_device(scorer, patch, sums);
  return {plan.view_of(entries, sums), engine.options().device, memory};
}

void score_on_device(Engine& engine, const float* poses, std::size_t count, const Sensor& sensor, float* mi,
                     void* stream) {
  detail::scorer_of(engine).score_on_device(sensor, checked(poses, count, mi, stream));
}

void score_on_device(Engine& engine, const float* poses, std::size_t count, const OnDevice<FieldView>& field,
                     float* mi, void* stream) {
  detail::require(field.memory && field.device == engine.options().device,
                  "the field is not on the engine's device");
  detail::scorer_of(engine).device().look_up(field.view, checked(poses, count, mi, stream));
}

}  // namespace fsmi
