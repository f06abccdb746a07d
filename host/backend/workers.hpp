#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "fsmi/options.hpp"
#include "model/cancel.hpp"

namespace fsmi::detail {

/// Runs tasks on OpenMP's threads, and reports progress.
class Workers {
 public:
  Workers(int threads, ProgressCallback progress);

  int count() const { return threads_; }

  /// Calls task(index, worker) for each index below `tasks`, in any order, with denormals flushed to zero.
  /// The first exception stops the rest and is rethrown. At most `most_threads` take part, and at least one.
  /// A long task calls check_cancelled, whichever worker it is on.
  template <class Task>
  void run(std::size_t tasks, const Task& task, std::size_t most_threads = SIZE_MAX) {
    run(tasks, most_threads, &task, [](const void* context, std::size_t index, int worker) {
      (*static_cast<const Task*>(context))(index, worker);
    });
  }

  /// While the result lives, the progress callback is called, and can cancel the call.
  [[nodiscard]] CancelScope watch();
  /// Progress is counted in beams. `advance` may be called from any worker.
  void begin(double beams);
  void advance(std::size_t beams) {
    if (progress_) done_.fetch_add(beams, std::memory_order_relaxed);
  }
  void finish();

 private:
  using Call = void (*)(const void*, std::size_t, int);
  struct Team;

  void run(std::size_t tasks, std::size_t most_threads, const void* context, Call call);

  int threads_;
  ProgressCallback progress_;
  bool is_finished_ = false;
  double total_ = 1;
  std::atomic<std::size_t> done_{0};
};

int available_threads();

}  // namespace fsmi::detail
