#include "cuda/session.hpp"

#include <cmath>
#include <fstream>

#include "cuda/backend.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace cuda {
namespace {

// A multiprocessor of a TX2 issues at most 1.6e11 instructions a second, and one thread about a
// five-hundredth of that. So a launch takes a tenth of a second at worst, against a watchdog's two seconds or
// more.
constexpr double kWorkOfMultiprocessor = 1.6e10;
constexpr double kLaunchesBetweenWaits = 10;
constexpr int kThreadsOfMultiprocessor = 1024;
constexpr double kWorkOfThread = 3e7;

int device_count() {
  require_same_process();
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver)
    throw DeviceError(text("no NVIDIA driver is installed, or it is too old for CUDA ", CUDART_VERSION / 1000,
                           ".", CUDART_VERSION % 1000 / 10));
  check(status, "cudaGetDeviceCount");
  if (count == 0) throw DeviceError("CUDA finds no device");
  note_process();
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

/// The bytes that the system could give a program, or 0 if it does not say.
std::size_t available_host_memory() {
  std::ifstream file("/proc/meminfo");
  std::size_t kilobytes = 0;
  for (std::string word; file >> word;)
    if (word == "MemAvailable:") file >> kilobytes;
  return kilobytes * 1024;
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

Session::Session(const Options& options, Workers& workers)
    : workers_(workers),
      integrated_(attribute(cudaDevAttrIntegrated, options.device) != 0),
      shares_managed_memory_(attribute(cudaDevAttrConcurrentManagedAccess, options.device) != 0),
      watchdog_(integrated_ || attribute(cudaDevAttrKernelExecTimeout, options.device) != 0),
      multiprocessors_(attribute(cudaDevAttrMultiProcessorCount, options.device)) {
  check_architecture(options.device);
  std::size_t free = 0;
  std::size_t total = 0;
  FSMI_CHECK(cudaMemGetInfo(&free, &total));
  // CUDA leaves out the page cache, which an integrated GPU can have too.
  if (integrated_) free = std::max(free, std::min(available_host_memory(), total));
  memory_ = options.device_memory == 0 ? free / 2 : std::min(total, options.device_memory);
}

void Session::wait() {
  for (Queue& each : queues_) each.stream.wait();
  enqueued_work_ = 0;
}

void Session::finish() noexcept {
  for (Queue& each : queues_) each.stream.finish();
  enqueued_work_ = 0;
}

void Session::pace(double work) {
  // A cancelled call has to wait for all that is enqueued.
  const double launches = can_be_cancelled() ? 1 : watchdog_ ? kLaunchesBetweenWaits : HUGE_VAL;
  if (enqueued_work_ + work > launches * kWorkOfMultiprocessor * multiprocessors_) wait();
  enqueued_work_ += work;
  check_cancelled();
}

double Session::kernel_seconds() const {
  return queues_[0].stream.kernel_seconds() + queues_[1].stream.kernel_seconds();
}

void Session::upload_tables(const GainTable& gains, const NoiseTable& noise) {
  gains_.assign_copy(gains.values(), stream());
  noise_.assign_copy(noise.values(), stream());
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
  return most >= kWarp ? most / kWarp * kWarp : std::max<std::size_t>(most, cost.whole_warps ? kWarp : 1);
}

Slice Session::slice(Queue& queue, std::size_t first, std::size_t count, const Cost& cost) {
  float* workspace = cost.workspace ? queue.workspace.reserve(count * workspace_floats(cost.reach)) : nullptr;
  return {std::int64_t(first), int(count), int(count), workspace, queue.stream.get()};
}

Slice Session::slice_in_turns(std::size_t first, std::size_t count, const Cost& cost, std::size_t bytes_each,
                              int lanes) {
  Slice part = slice(queue(), first,
                     std::min({count * lanes, most_threads(cost, bytes_each),
                               std::size_t{kThreadsOfMultiprocessor} * multiprocessors_}),
                     cost);
  part.count = int(count);
  return part;
}

}  // namespace cuda

void require_cuda_device(int index) {
  const int count = cuda::device_count();
  if (index >= count)
    throw DeviceError(text("there is no CUDA device ", index, "; there are ", count, ", from 0"));
}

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
