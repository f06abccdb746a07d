#pragma once

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "convert.hpp"

namespace fsmi::python {

/// Without the GIL, Python's threads could use an engine at once. Here they take turns.
class SharedEngine {
 public:
  SharedEngine(const Map& map, const Options& options)
      : engine_(without_gil([&] { return Engine(map, options); })) {}

  template <class Work>
  auto use(Work work) {
    if (user_ == std::this_thread::get_id())
      throw InvalidInput("an engine cannot be used from its own progress callback");
    return without_gil([&] {
      const std::unique_lock<std::timed_mutex> lock = wait_for_turn();
      user_ = std::this_thread::get_id();
      const auto leave = [](std::atomic<std::thread::id>* user) { *user = std::thread::id(); };
      const std::unique_ptr<std::atomic<std::thread::id>, decltype(leave)> guard(&user_, leave);
      return work(engine_);
    });
  }

 private:
  std::unique_lock<std::timed_mutex> wait_for_turn() {
    std::unique_lock<std::timed_mutex> lock(mutex_, std::try_to_lock);
    while (!lock && !lock.try_lock_for(std::chrono::milliseconds(20))) {
      check_signals();
      if (process_ != getpid())
        throw InvalidInput("another thread was using this engine when the process forked; make a new one");
    }
    process_ = getpid();
    return lock;
  }

  Engine engine_;
  std::timed_mutex mutex_;
  std::atomic<pid_t> process_{getpid()};  ///< that last took the lock
  std::atomic<std::thread::id> user_{std::thread::id()};
};

}  // namespace fsmi::python
