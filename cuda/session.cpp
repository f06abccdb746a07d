#include "cuda/session.hpp"

#include <cmath>

#include "cuda/backend.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace cuda {
namespace {

// A multiprocessor of a TX2 issues at most 1.6e11 instructions a second, and one thread about a
// five-hundredth of that. So these budgets are tens of milliseconds, against a watchdog's two seconds or
// more.
constexpr double kWorkOfMultiprocessor = 4e9;
constexpr double kWorkOfThread = 3e7;

int device_count() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver)
    throw DeviceError(text("no NVIDIA driver is installed, or it is too old for CUDA ", CUDART_VERSION / 1000,
                           ".", CUDART_VERSION % 1000 / 10));
  check(status, "cudaGetDeviceCount");
  if (count == 0) throw DeviceError("CUDA finds no device");
  return count;
}

int attribute(cudaDeviceAttr which, int device) {
  int value = 0;
  FSMI_CHECK(cudaDeviceGetAttribute(&value, which, device));
  return value;
}

int compute_capability(int device) {
  return 10 * attribute(cudaDevAttrComputeCapabilityMajor, device) +
         attribute(cudaDevAttrComputeCapabilityMinor, device);
}

void check_architecture(int device) {
  try {
    check_kernels();
  } catch (const DeviceError& error) {
    throw DeviceError(text(error.what(), "; the device is sm_", compute_capability(device),
                           ", which CMAKE_CUDA_ARCHITECTURES has to cover"));
  }
}

}  // namespace

int Session::checked_device(const Options& options) {
  const int count = device_count();
  if (options.device >= count)
    throw DeviceError(text("there is no CUDA device ", options.device, "; there are ", count, ", from 0"));
  return options.device;
}

Session::Session(const Options& options, Workers& workers)
    : workers_(workers),
      integrated_(attribute(cudaDevAttrIntegrated, options.device) != 0),
      watchdog_(integrated_ || attribute(cudaDevAttrKernelExecTimeout, options.device) != 0),
      multiprocessors_(attribute(cudaDevAttrMultiProcessorCount, options.device)) {
  check_architecture(options.device);
  std::size_t total = 0;
  FSMI_CHECK(cudaMemGetInfo(&memory_, &total));
  memory_ = options.device_memory == 0 ? memory_ / 2 : std::min(memory_, options.device_memory);
}

void Session::wait() {
  for (Queue& each : queues_) each.stream.wait();
}

double Session::kernel_seconds() const {
  return queues_[0].stream.kernel_seconds() + queues_[1].stream.kernel_seconds();
}

void Session::upload_tables(const GainTable& gains, const NoiseTable& noise) {
  gains_.assign(gains.values(), stream());
  noise_.assign(noise.values(), stream());
  stream().wait();
}

BeamRules Session::on_device(BeamRules rules) const {
  rules.gains.ratios = gains_.data();
  rules.noise.weights = noise_.data();
  return rules;
}

float Session::scale_for(const BeamRules& rules, double beams) {
  return std::ldexp(1.0F, 60 - std::ilogb(beams * std::max(rules.most_ahead, 1.0F)));
}

bool Session::too_slow(const Cost& cost) const { return watchdog_ && cost.work() > kWorkOfThread; }

std::size_t Session::most_threads(const Cost& cost, std::size_t bytes_each) const {
  double threads = std::min(kWorkOfMultiprocessor * multiprocessors_ / cost.work(), double(1 << 24));
  if (cost.workspace) bytes_each += 2 * sizeof(float) * workspace_floats(cost.reach);
  if (bytes_each > 0) threads = std::min(threads, double(scratch_bytes()) / double(bytes_each));
  const auto most = std::size_t(threads);
  return most >= kWarp ? most / kWarp * kWarp : std::max<std::size_t>(most, 1);
}

Slice Session::slice(Queue& queue, std::size_t first, std::size_t count, const Cost& cost) {
  float* workspace = cost.workspace ? queue.workspace.reserve(count * workspace_floats(cost.reach)) : nullptr;
  return {std::int64_t(first), int(count), workspace, queue.stream.get()};
}

}  // namespace cuda

std::vector<Device> cuda_devices() {
  std::vector<Device> devices;
  for (int index = 0, count = cuda::device_count(); index < count; ++index) {
    cudaDeviceProp properties{};
    FSMI_CHECK(cudaGetDeviceProperties(&properties, index));
    devices.push_back({index,
                       properties.name,
                       cuda::compute_capability(index),
                       properties.totalGlobalMem,
                       properties.integrated != 0,
                       {}});
    try {
      const cuda::DeviceScope scope(index);
      cuda::check_architecture(index);
    } catch (const DeviceError& error) {
      devices.back().problem = error.what();
    }
  }
  return devices;
}

}  // namespace fsmi::detail
