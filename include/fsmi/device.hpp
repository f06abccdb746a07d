// For a planner that runs on the GPU itself: results that stay in device memory, and poses that are there
// already. It needs no CUDA header. Each function throws DeviceError unless the engine has a GPU, which
// Backend::automatic then starts.
#pragma once

#include <memory>

#include "fsmi/engine.hpp"

namespace fsmi {

/// A view of device memory, for a kernel to take by value. The memory is complete, and lasts while any copy
/// of this does.
template <class View>
struct OnDevice {
  View view;
  int device = 0;  ///< CUDA's number for the GPU
  std::shared_ptr<const void> memory;
};

/// As Engine::heatmap and Engine::field. Ask again when the map has changed.
OnDevice<HeatmapView> heatmap_on_device(Engine& engine, const Sensor& sensor = {},
                                        const HeatmapOptions& options = {});
OnDevice<FieldView> field_on_device(Engine& engine, const Sensor& sensor = {},
                                    const std::optional<Box>& window = {});

/// As Engine::score, from device memory to device memory. A pose is x, y and yaw on a grid, and x, y, z,
/// roll, pitch and yaw in an octree. One that is not finite scores NaN. `stream` is a cudaStream_t. The work
/// follows what is on it, and what is put on it afterwards follows the work. Once the map, the weights and
/// the sensor are on the device, the call does not wait for any of that.
void score_on_device(Engine& engine, const float* poses, std::size_t count, const Sensor& sensor, float* mi,
                     void* stream = nullptr);
/// The same by looking poses up in a field.
void score_on_device(Engine& engine, const float* poses, std::size_t count, const OnDevice<FieldView>& field,
                     float* mi, void* stream = nullptr);

}  // namespace fsmi
