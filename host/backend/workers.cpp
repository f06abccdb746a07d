#include "backend/workers.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <thread>

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

#include "model/check.hpp"
#include "model/flush_denormals.hpp"

namespace fsmi::detail {
namespace {

constexpr int kMaxThreads = 1024;

/// ThreadSanitizer cannot see OpenMP's fork and join, so it is told of them.
void hand_over([[maybe_unused]] void* team) {
#ifdef __SANITIZE_THREAD__
  __tsan_release(team);
#endif
}

void take_over([[maybe_unused]] void* team) {
#ifdef __SANITIZE_THREAD__
  __tsan_acquire(team);
#endif
}

template <class Team>
__attribute__((no_sanitize("thread"))) void fork_and_join(Team* team, int threads) {
#pragma omp parallel num_threads(threads)
  team->work(omp_get_thread_num());
}

// A forked child has none of its parent's OpenMP threads, and libgomp would wait for them for ever. The
// parent's own code may have started those, so any fork counts.
bool is_forked_child = false;
[[maybe_unused]] const int kWatchingForForks =
    pthread_atfork(nullptr, nullptr, [] { is_forked_child = true; });

template <class Team>
void start_and_join(Team* team, int threads) {
  std::vector<std::thread> others;
  others.reserve(threads);
  try {
    for (int worker = 1; worker < threads; ++worker) others.emplace_back([=] { team->work(worker); });
  } catch (const std::exception&) {  // those that have started do all the tasks
  }
  team->work(0);
  for (std::thread& other : others) other.join();
}

}  // namespace

struct Workers::Team {
  std::size_t tasks;
  const void* context;
  Call call;
  bool is_watched = can_be_cancelled();
  std::atomic<std::size_t> next{0};
  std::atomic<int> busy{0};  ///< workers besides the calling thread

  std::atomic<bool> failed{false};
  std::exception_ptr failure = nullptr;

  __attribute__((noinline)) void work(int worker) noexcept {
    take_over(this);
    try {
      worker == 0 ? lead() : help(worker);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    if (worker != 0 && is_watched) --busy;
    // Under another address than the fork's, so that workers are not ordered among themselves.
    hand_over(&failure);
  }

  /// Only the calling thread can ask the user's scopes, so it keeps doing that until the last task is done.
  void lead() {
    using namespace std::chrono_literals;
    take_tasks(0);
    if (!is_watched) return;
    for (const auto since = std::chrono::steady_clock::now(); busy > 0 && !failed; check_cancelled())
      std::chrono::steady_clock::now() - since < 5ms ? std::this_thread::yield()
                                                     : std::this_thread::sleep_for(100us);
  }

  void help(int worker) {
    if (!is_watched) return take_tasks(worker);
    ++busy;
    const CancelScope scope([this] { return failed.load(); });
    take_tasks(worker);
  }

  void take_tasks(int worker) {
    while (!failed.load(std::memory_order_relaxed)) {
      const std::size_t index = next.fetch_add(1, std::memory_order_relaxed);
      if (index >= tasks) break;
      {
        const FlushDenormals flush;
        call(context, index, worker);
      }
      if (worker == 0 && is_watched) check_cancelled();
    }
  }
};

int available_threads() { return omp_get_max_threads(); }

Workers::Workers(int threads, ProgressCallback progress)
    : threads_(threads == 0 ? available_threads() : threads), progress_(std::move(progress)) {
  require(threads >= 0 && threads <= kMaxThreads, "threads must be between 0 (all cores) and ", kMaxThreads,
          ", not ", threads);
}

void Workers::run(std::size_t tasks, std::size_t most_threads, const void* context, Call call) {
  Team team{tasks, context, call};
  hand_over(&team);
  const auto threads = int(std::min<std::size_t>(threads_, most_threads));
  if (threads <= 1 || tasks <= 1) {
    team.work(0);
  } else if (is_forked_child) {
    start_and_join(&team, int(std::min<std::size_t>(threads, tasks)));
  } else {
    fork_and_join(&team, threads);
  }
  take_over(&team.failure);
  if (team.failure) std::rethrow_exception(team.failure);
}

CancelScope Workers::watch() {
  done_ = 0;
  is_finished_ = false;
  if (!progress_) return CancelScope({});
  return CancelScope([this] { return !is_finished_ && !progress_(std::min(1.0, double(done_) / total_)); });
}

void Workers::begin(double beams) {
  total_ = std::max(beams, 1.0);
  done_ = 0;
}

void Workers::finish() {
  is_finished_ = true;  // or a library call within the callback would call it again
  if (progress_ && !progress_(1)) throw Cancelled();
}

}  // namespace fsmi::detail
