#include "cuda/backend.hpp"
#include "fsmi/error.hpp"

namespace fsmi::detail {
namespace {

[[noreturn]] void absent() { throw DeviceError("this build of fsmi has no CUDA back end"); }

}  // namespace

std::unique_ptr<MapBackend> make_cuda_backend(PreparedMap& /*map*/, const Options& /*options*/,
                                              Workers& /*workers*/) {
  absent();
}

std::unique_ptr<BatchBackend> make_cuda_backend(const Options& /*options*/, Workers& /*workers*/) {
  absent();
}

void require_cuda_device(int /*index*/) { absent(); }

std::vector<Device> cuda_devices() { absent(); }

}  // namespace fsmi::detail
