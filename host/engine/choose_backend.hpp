#pragma once

#include <string>

#include "fsmi/options.hpp"
#include "model/check.hpp"

namespace fsmi::detail {

struct BackendChoice {
  Backend backend;
  std::string fallback_reason;
};

/// Calls start(backend) for the back end that was asked for. `automatic` tries the GPU, and then the CPU.
template <class Start>
BackendChoice choose_backend(const Options& options, Start start) {
  require(options.device >= 0, "device must be 0 or more, not ", options.device);
  if (options.backend != Backend::automatic) {
    start(options.backend);
    return {options.backend, {}};
  }
  try {
    start(Backend::cuda);
    return {Backend::cuda, {}};
  } catch (const DeviceError& error) {
    start(Backend::cpu);
    return {Backend::cpu, error.what()};
  }
}

}  // namespace fsmi::detail
