// The CUDA back end, as the engine sees it. A build without the toolkit links absent.cpp in its place.
#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// These throw DeviceError, with the cause, if the device cannot be used.
std::unique_ptr<MapBackend> make_cuda_backend(PreparedMap& map, const Options& options, Workers& workers);
std::unique_ptr<BatchBackend> make_cuda_backend(const Options& options, Workers& workers);

/// Throws DeviceError unless there is such a device. It loads the driver, but makes no context.
void require_cuda_device(int index);

/// Throws DeviceError if there are none.
std::vector<Device> cuda_devices();

}  // namespace fsmi::detail
