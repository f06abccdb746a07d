#include "engine/choice/backend_choice.hpp"

#include "cuda/backend.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace {

// Making a context takes 0.1 to 1 s. After that, an engine has only to allocate, upload and check.
constexpr double kSecondsToStartCuda = 1;
constexpr double kSecondsToStartEngine = 0.05;

}  // namespace

CudaAccount& CudaAccount::of_process() {
  static CudaAccount account;
  return account;
}

BackendChoice::BackendChoice(const Options& options) : options_(options) {
  require(options.device >= 0, "device must be 0 or more, not ", options.device);
}

Backend BackendChoice::backend() const {
  return !is_automatic() ? options_.backend : on_gpu_ > on_cpu_ && !failed_ ? Backend::cuda : Backend::cpu;
}

const std::string& BackendChoice::fallback_reason() const {
  if (!is_automatic() || !problem_.empty() || backend() == Backend::cuda) return problem_;
  if (started_) return reason_ = "the CPU is the faster for this job";
  try {
    require_cuda_device(options_.device);
    return reason_ = "no one call so far would repay starting CUDA, and start_gpu has not been called";
  } catch (const DeviceError& error) {
    return reason_ = error.what();
  }
}

void BackendChoice::begin(double size) {
  left_ = size;
  on_cpu_ = on_gpu_ = 0;
}

bool BackendChoice::repays_start(const JobEstimate& estimate) const {
  const double seconds = timings_.cpu_seconds(estimate);
  if (seconds < Timings::kShortestGpuJob) return false;
  // Earlier calls do not count, or one step of a control loop would pay for them all.
  const double ahead = seconds * std::max(1.0, left_ / estimate.size);
  return ahead > (CudaAccount::of_process().started ? kSecondsToStartEngine : kSecondsToStartCuda);
}

void BackendChoice::record(const JobEstimate& estimate, bool on_gpu, double seconds) {
  timings_.record(estimate, on_gpu, seconds);
  left_ -= estimate.size;
  (on_gpu ? on_gpu_ : on_cpu_) += estimate.size;
}

void BackendChoice::give_up(const DeviceError& error) {
  problem_ = error.what();
  try {
    if (!started_) require_cuda_device(options_.device);
    failed_ = true;
  } catch (const DeviceError&) {
    failed_ = false;  // a machine with no GPU has had no failure
  }
}

}  // namespace fsmi::detail
