// Backend::automatic: the CPU, and a GPU once a BackendChoice has started one.
#pragma once

#include "backend/backend.hpp"
#include "engine/choice/backend_choice.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// The back end that the options name. For a map, `model` is theirs, resolved.
std::unique_ptr<MapBackend> make_backend(PreparedMap& map, const Model& model, const Options& options,
                                         BackendChoice& choice, Workers& workers);
std::unique_ptr<BatchBackend> make_backend(const Options& options, BackendChoice& choice, Workers& workers);

}  // namespace fsmi::detail
