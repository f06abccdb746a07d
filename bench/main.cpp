#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cstdio>
#include <cstdlib>
#include <fsmi/fsmi.hpp>
#include <fstream>

#include "compare.hpp"

namespace {

std::string processor_name() {
  std::string name;
  if (std::getline(std::ifstream("/proc/device-tree/model"), name, '\0')) return name;  // Jetsons
  std::ifstream info("/proc/cpuinfo");
  while (std::getline(info, name))
    if (name.rfind("model name", 0) == 0) return name.substr(name.find(':') + 2);
  return "unknown";
}

/// FSMI_SIMD=AVX2, say, holds the CPU back end to that instruction set.
void choose_simd_target() {
  const char* wanted = std::getenv("FSMI_SIMD");
  if (wanted == nullptr) return;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    if (hwy::TargetName(target) == std::string(wanted)) return hwy::SetSupportedTargetsForTest(target);
  throw fsmi::InvalidInput(std::string("FSMI_SIMD: this machine has no target ") + wanted);
}

std::map<std::string, std::string> hardware() {
  const fsmi::SystemInfo system = fsmi::system_info();
  return {{"cpu", processor_name() + ", " + system.simd + ", " + std::to_string(system.threads) + " threads"},
          {"gpu", system.devices.empty() ? "none: " + system.cuda_problem : system.devices[0].name},
          {"fsmi", fsmi::version()}};
}

/// One Markdown table.
class Table : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override {
    for (const auto& [key, value] : hardware()) std::printf("%s: %s\n", key.c_str(), value.c_str());
    std::printf("\n| %-38s | %10s | %9s | %-20s | %9s | %-13s | %-14s | other figures\n|-|-|-|-|-|-|-|-\n",
                "job", "ms", "M beams/s", "against", "M beams/s", "ratio", "target");
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      std::printf("| %-38s | ", run.run_name.function_name.c_str());
      run.counters.empty() ? print_failure(run) : print_figures(run);
      std::fflush(stdout);
    }
  }

  bool wrong() const { return wrong_; }

 private:
  // Google Benchmark 1.8 renamed the message.
  template <class R>
  static auto message(const R& run, int /*preferred*/) -> decltype(run.skip_message) {
    return run.skip_message;
  }
  template <class R>
  static std::string message(const R& run, long /*fallback*/) {
    return run.error_message;
  }

  void print_failure(const Run& run) {
    std::printf("%s\n", message(run, 0).c_str());
    wrong_ = wrong_ || message(run, 0).rfind("skipped", 0) != 0;
  }

  static void print_figures(const Run& run) {
    benchmark::UserCounters figures = run.counters;
    const auto take = [&](const char* key) {
      return figures.count(key) != 0 ? figures.extract(key).mapped().value : 0;
    };
    const double ours = take("beams_per_second");
    const double other = take("other_beams_per_second");
    const double least = take("least_speed_ratio");
    const double most = take("most_time_ratio");
    const bool met = most > 0 ? other / ours <= most : ours / other >= least;
    const std::string ratio =
        most > 0 ? fsmi::csv_number(other / ours, 3) + "x time" : fsmi::csv_number(ours / other, 3) + "x";
    const std::string target =
        least + most > 0
            ? (most > 0 ? "<= " : ">= ") + fsmi::csv_number(least + most) + (met ? " met" : " MISSED")
            : "";
    std::printf("%10.4g | %9.4g | %-20s | %9.4g | %-13s | %-14s |", run.GetAdjustedRealTime(), ours / 1e6,
                run.report_label.c_str(), other / 1e6, ratio.c_str(), target.c_str());
    for (const auto& [key, counter] : figures) std::printf(" %s %.3g", key.c_str(), counter.value);
    std::printf("\n");
  }

  bool wrong_ = false;
};

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  choose_simd_target();
  for (const auto& [key, value] : hardware()) benchmark::AddCustomContext(key, value);
  bench::add_grid_benchmarks();
  bench::add_octree_benchmarks();
  bench::add_option_benchmarks();
  bench::add_beam_benchmarks();
  bench::add_planning_benchmarks();
  bench::add_own_planner_benchmarks();
  bench::add_hardware_benchmarks();
  Table table;
  benchmark::RunSpecifiedBenchmarks(&table);
  return table.wrong() ? 1 : 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
