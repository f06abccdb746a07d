#include "compare.hpp"

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <chrono>
#include <fstream>

namespace bench {
namespace {

constexpr int kRounds = 3;
constexpr double kLeastSeconds = 0.15;  // of each job in a round
constexpr double kAgreement = 0.03;     // the yardstick's table is coarse, and a sweep has rays of its own

/// Runs a job for a while, and keeps its fastest time.
void time_job(const Job& job, Done& best) {
  using Clock = std::chrono::steady_clock;
  const auto since = [](Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  };
  const Clock::time_point round = Clock::now();
  do {
    const Clock::time_point start = Clock::now();
    Done done = job();
    if (std::isnan(done.seconds)) done.seconds = since(start);
    if (!(best.seconds <= done.seconds)) best = done;
  } while (since(round) < kLeastSeconds);
}

void run(benchmark::State& state, const std::string& other_name, Target target, const Jobs& jobs) {
  Done ours;
  Done other;
  while (state.KeepRunning()) {
    for (int round = 0; round < kRounds; ++round) {
      time_job(jobs.other, other);
      time_job(jobs.ours, ours);
    }
    state.SetIterationTime(ours.seconds);
  }
  if (std::abs(ours.mean - other.mean) > kAgreement * other.mean)
    return state.SkipWithError(
        ("WRONG: mean " + std::to_string(ours.mean) + " against " + std::to_string(other.mean)).c_str());
  state.SetLabel(other_name);
  state.counters["beams_per_second"] = ours.beams / ours.seconds;
  state.counters["other_beams_per_second"] = other.beams / other.seconds;
  if (target.kind == Target::Kind::times_faster) state.counters["least_speed_ratio"] = target.ratio;
  if (target.kind == Target::Kind::times_the_time) state.counters["most_time_ratio"] = target.ratio;
  for (const auto& [name, value] : ours.figures) state.counters[name] = value;
}

double status_megabytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.rfind(key, 0) == 0) return std::stod(line.substr(key.size())) * 1024 / 1e6;
  return NAN;
}

}  // namespace

void compare(const std::string& name, const std::string& other, Target target,
             const std::function<Jobs()>& make) {
  const auto body = [=](benchmark::State& state) {
    try {
      run(state, other, target, make());
    } catch (const Skipped& reason) {
      state.SkipWithError((std::string("skipped: ") + reason.what()).c_str());
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), body)
      ->Iterations(1)
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond);
}

double peak_megabytes(const std::function<void()>& work) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // resets the peak
  const double before = status_megabytes("VmRSS:");
  work();
  return status_megabytes("VmHWM:") - before;
}

}  // namespace bench
