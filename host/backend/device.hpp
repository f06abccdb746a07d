// What a back end on a GPU can do besides MapBackend's calls. Pointers are to the device's memory, unless
// they say.
#pragma once

#include <memory>

#include "backend/heatmaps/job.hpp"
#include "fsmi/views.hpp"

namespace fsmi::detail {

/// Poses as score_on_device takes them, and where their scores go.
struct DevicePoses {
  const float* poses;
  std::size_t count;
  float* mi;
  void* stream;
};

/// Each call but the two that take a stream returns when its work is done.
class DeviceBackend {
 public:
  virtual ~DeviceBackend() = default;

  /// It may outlive the back end.
  virtual std::shared_ptr<void> allocate(std::size_t bytes) = 0;
  virtual void upload(void* to, const void* on_host, std::size_t bytes) = 0;
  virtual void download(void* on_host, const void* from, std::size_t bytes) = 0;
  /// There must be room for kSpareFloats more.
  virtual void fill(float* values, std::size_t count, float value) = 0;
  static constexpr std::size_t kSpareFloats = 8;

  /// For a job whose `out` is on the device. Samples that are not wanted stay as they are, and several planes
  /// must be 0 at first. Returns false, having done nothing, if the job is not for this device.
  virtual bool heatmap_in_place(const HeatmapJob& job, float scale) = 0;
  /// Sets a field's sums from FieldView::kBins planes, of as many samples as there are entries.
  virtual void add_up_bins(const float* planes, std::size_t plane_stride,
                           const std::vector<std::uint32_t>& entries, FieldView::Sums* sums) = 0;

  virtual void score_in_place(const Scan& scan, const DevicePoses& poses) = 0;
  virtual void look_up(const FieldView& field, const DevicePoses& poses) = 0;
};

}  // namespace fsmi::detail
