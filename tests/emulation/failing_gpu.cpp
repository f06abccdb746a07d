// Linked in place of the CUDA back end: a GPU that is there, but fails as soon as it is used.
#include "cuda/backend.hpp"
#include "engine/choice/backend_choice.hpp"

namespace fsmi::detail {
namespace {

// So that a short job is enough to try it.
[[maybe_unused]] const bool kHasStarted = CudaAccount::of_process().started = true;

[[noreturn]] void fail() { throw DeviceError("CUDA: it fell off the bus"); }

}  // namespace

std::unique_ptr<MapBackend> make_cuda_backend(PreparedMap& /*map*/, const Options& /*options*/,
                                              Workers& /*workers*/) {
  fail();
}

std::unique_ptr<BatchBackend> make_cuda_backend(const Options& /*options*/, Workers& /*workers*/) { fail(); }

void require_cuda_device(int /*index*/) {}

std::vector<Device> cuda_devices() { return {}; }

}  // namespace fsmi::detail
