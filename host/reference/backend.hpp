#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

std::unique_ptr<MapBackend> make_reference_backend(const PreparedMap& map, const Model& model,
                                                   Workers& workers);
std::unique_ptr<BatchBackend> make_reference_backend(const Model& model, Workers& workers);

}  // namespace fsmi::detail
