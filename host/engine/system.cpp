#include "backend/workers.hpp"
#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "fsmi/error.hpp"

namespace fsmi {

SystemInfo system_info() {
  SystemInfo info{detail::simd_target(), detail::available_threads(), {}, {}};
  try {
    info.devices = detail::cuda_devices();
  } catch (const DeviceError& error) {
    info.cuda_problem = error.what();
  }
  return info;
}

const char* version() { return FSMI_VERSION; }

const char* name(Backend backend) {
  switch (backend) {
    case Backend::reference: return "reference";
    case Backend::cpu: return "cpu";
    case Backend::cuda: return "cuda";
    default: return "auto";
  }
}

}  // namespace fsmi
