#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "engine/choice/timings.hpp"
#include "fsmi/error.hpp"
#include "fsmi/options.hpp"

namespace fsmi::detail {

/// What all engines in the process know of CUDA.
struct CudaAccount {
  std::atomic<bool> started{false};
  std::mutex mutex;
  std::set<std::string> checked;  ///< each device, model and kind of map that has been found sound

  static CudaAccount& of_process();
};

/// The GPU's side of an automatic back end, and how to get one. Both functions may throw DeviceError.
template <class Side>
struct GpuSide {
  std::function<std::unique_ptr<Side>()> make;
  std::function<void()> check;
  std::unique_ptr<Side> side = nullptr;
};

/// Says which back end does each job. Under Backend::automatic it starts the GPU when asked to, or in a call
/// that is long enough to repay that alone, and gives it up for good if it fails.
class BackendChoice {
 public:
  explicit BackendChoice(const Options& options);

  const Options& options() const { return options_; }
  bool is_automatic() const { return options_.backend == Backend::automatic; }
  /// The back end that did most of the last call.
  Backend backend() const;
  /// Loads CUDA's driver, if nothing else has.
  const std::string& fallback_reason() const;
  bool gpu_failed() const { return failed_; }

  /// Before a call whose jobs add up to this size.
  void begin(double size);

  /// Whether the user has started the GPU, so that it should be ready for each new map too.
  bool wants_gpu() const { return wants_gpu_; }
  /// Does that. Returns whether the GPU is there, and sound.
  template <class Side>
  bool start_now(GpuSide<Side>& gpu) {
    wants_gpu_ = true;
    unless_it_fails(gpu, [&] { start(gpu); });
    return gpu.side != nullptr;
  }

  /// Calls job(back end), on the CPU again if the GPU fails.
  template <class Side, class Job>
  void run(JobEstimate estimate, Side& cpu, GpuSide<Side>& gpu, const Job& job) {
    bool is_done = false;
    unless_it_fails(gpu, [&] {
      if (!gpu.side && repays_start(estimate)) start(gpu);
      if (!gpu.side) return;
      estimate.gpu_guess = gpu.side->guess_seconds(estimate.work);
      if (!timings_.prefers_gpu(estimate)) return;
      timed(estimate, true, [&] { job(*gpu.side); });
      is_done = true;
    });
    if (!is_done) timed(estimate, false, [&] { job(cpu); });
  }

 private:
  template <class Side>
  void start(GpuSide<Side>& gpu) {
    if (gpu.side) return;
    std::unique_ptr<Side> unchecked = gpu.make();
    CudaAccount::of_process().started = started_ = true;
    gpu.check();
    gpu.side = std::move(unchecked);
  }

  template <class Side, class Step>
  void unless_it_fails(GpuSide<Side>& gpu, const Step& step) {
    try {
      if (problem_.empty()) step();
    } catch (const DeviceError& error) {
      give_up(error);
    }
    if (!problem_.empty()) gpu.side.reset();
  }

  template <class Job>
  void timed(const JobEstimate& estimate, bool on_gpu, const Job& job) {
    const auto start = std::chrono::steady_clock::now();
    job();
    record(estimate, on_gpu, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

  bool repays_start(const JobEstimate& estimate) const;
  void record(const JobEstimate& estimate, bool on_gpu, double seconds);
  void give_up(const DeviceError& error);

  Options options_;
  Timings timings_;
  double left_ = 0, on_cpu_ = 0, on_gpu_ = 0;  ///< of the call
  bool started_ = false, wants_gpu_ = false, failed_ = false;
  std::string problem_;
  mutable std::string reason_;
};

}  // namespace fsmi::detail
