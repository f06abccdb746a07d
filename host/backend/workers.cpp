#include "backend/workers.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>

#include "backend/flush_denormals.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace {

constexpr int kMaxThreads = 1024;

// ThreadSanitizer cannot see OpenMP's own hand-over of `team`; Team::work's atomics show it the rest.
template <class Team>
__attribute__((no_sanitize("thread"))) void fork_and_join(Team* team, int threads) {
#pragma omp parallel num_threads(threads)
  team->work(omp_get_thread_num());
}

}  // namespace

struct Workers::Team {
  Workers& workers;
  std::size_t tasks;
  const void* context;
  Call call;
  std::atomic<std::size_t> next{0};
  std::atomic<int> handovers{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure = nullptr;

  __attribute__((noinline)) void work(int worker) noexcept {
    handovers.fetch_add(1, std::memory_order_acq_rel);
    try {
      for (std::size_t index = next++; index < tasks && !failed; index = next++) {
        {
          const FlushDenormals flush;
          call(context, index, worker);
        }
        if (worker == 0) workers.poll();
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    handovers.fetch_add(1, std::memory_order_acq_rel);
  }
};

int available_threads() { return omp_get_max_threads(); }

Workers::Workers(int threads, ProgressCallback progress)
    : threads_(threads == 0 ? available_threads() : threads), progress_(std::move(progress)) {
  require(threads >= 0 && threads <= kMaxThreads, "threads must be between 0 (all cores) and ", kMaxThreads,
          ", not ", threads);
}

void Workers::run(std::size_t tasks, const void* context, Call call) {
  Team team{*this, tasks, context, call};
  team.handovers.fetch_add(1, std::memory_order_acq_rel);
  if (threads_ == 1 || tasks <= 1) {
    team.work(0);
  } else {
    fork_and_join(&team, threads_);
  }
  team.handovers.fetch_add(1, std::memory_order_acq_rel);
  if (team.failure) std::rethrow_exception(team.failure);
}

void Workers::begin(double beams) {
  total_ = std::max(beams, 1.0);
  done_ = 0;
  last_report_ = {};
}

void Workers::poll() {
  if (!progress_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_report_ < std::chrono::milliseconds(20)) return;
  last_report_ = now;
  if (!progress_(std::min(1.0, double(done_) / total_))) throw Cancelled();
}

void Workers::finish() {
  if (progress_ && !progress_(1)) throw Cancelled();
}

}  // namespace fsmi::detail
