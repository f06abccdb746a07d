// Every figure is a ratio of two jobs that are timed in turn, since a machine's speed drifts.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>

namespace bench {

struct Done {
  double beams = 0;
  double mean = NAN;     ///< MI of a scan, if the other job should agree on it
  double seconds = NAN;  ///< if not the time that the job took
  std::map<std::string, double> figures = {};
};

using Job = std::function<Done()>;

struct Jobs {
  Job ours;
  Job other;
};

struct Target {
  enum class Kind { none, times_faster, times_the_time };
  Kind kind = Kind::none;
  double ratio = 0;
};

inline Target at_least(double times_faster) { return {Target::Kind::times_faster, times_faster}; }
inline Target time_at_most(double times) { return {Target::Kind::times_the_time, times}; }

/// Thrown while making jobs that cannot run here.
struct Skipped : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Registers a benchmark. `other` names the job to compare with; `make` is called only if it is run.
void compare(const std::string& name, const std::string& other, Target target,
             const std::function<Jobs()>& make);

/// How many MB the process grows by, at its peak, during `work`.
double peak_megabytes(const std::function<void()>& work);

void add_grid_benchmarks();
void add_octree_benchmarks();
void add_option_benchmarks();
void add_beam_benchmarks();
void add_planning_benchmarks();
void add_own_planner_benchmarks();
void add_hardware_benchmarks();

}  // namespace bench
