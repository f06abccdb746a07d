#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>

#include "engine/choice/timings.hpp"
#include "fsmi/error.hpp"
#include "fsmi/options.hpp"

namespace fsmi::detail {

/// What all engines in the process know of CUDA.
struct CudaAccount {
  std::atomic<bool> started{false};
  std::atomic<std::int64_t> cpu_microseconds{0};  ///< spent on jobs that were long enough for a GPU

  static CudaAccount& of_process();
};

/// Says which back end does each job. Under Backend::automatic it starts the GPU when that will pay, checks
/// it, and gives it up for good if it fails.
class BackendChoice {
 public:
  explicit BackendChoice(const Options& options);

  bool is_automatic() const { return options_.backend == Backend::automatic; }
  /// The back end that did most of the last call.
  Backend backend() const;
  /// Loads CUDA's driver, if nothing else has.
  const std::string& fallback_reason() const;
  bool gpu_failed() const { return failed_; }

  /// Before a call whose jobs add up to this size.
  void begin(double size);

  /// Calls job(back end), on the CPU again if the GPU fails. start() makes `gpu` and check() tries one; both
  /// may throw.
  template <class Side, class Start, class Check, class Job>
  void run(JobEstimate estimate, Side& cpu, std::unique_ptr<Side>& gpu, const Start& start,
           const Check& check, const Job& job) {
    try {
      if (!gpu && repays_start(estimate)) {
        gpu = start();
        note_start();
        if (!checked_) check();
        checked_ = true;
      }
      if (gpu) estimate.gpu_guess = gpu->guess_seconds(estimate.work);
      if (gpu && timings_.prefers_gpu(estimate)) return timed(estimate, true, [&] { job(*gpu); });
    } catch (const DeviceError& error) {
      give_up(error);
      gpu.reset();
    }
    timed(estimate, false, [&] { job(cpu); });
  }

 private:
  template <class Job>
  void timed(const JobEstimate& estimate, bool on_gpu, const Job& job) {
    const auto start = std::chrono::steady_clock::now();
    job();
    record(estimate, on_gpu, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

  bool repays_start(const JobEstimate& estimate) const;
  void note_start();
  void record(const JobEstimate& estimate, bool on_gpu, double seconds);
  void give_up(const DeviceError& error);

  Options options_;
  Timings timings_;
  double cpu_seconds_ = 0;                     ///< as in CudaAccount, since the last start
  double left_ = 0, on_cpu_ = 0, on_gpu_ = 0;  ///< of the call
  bool started_ = false, checked_ = false, failed_ = false;
  std::string problem_;
  mutable std::string reason_;
};

}  // namespace fsmi::detail
