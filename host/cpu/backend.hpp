#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

std::unique_ptr<MapBackend> make_cpu_backend(PreparedMap& map, const Model& model, Workers& workers);
std::unique_ptr<BatchBackend> make_cpu_backend(const Model& model, Workers& workers);

/// The instruction set that the kernels run on.
const char* simd_target();

}  // namespace fsmi::detail
