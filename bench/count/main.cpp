// Counts what jobs cost an sm_62, by running the kernels' machine code in place of the emulator's threads.
// usage: count LISTING MAPS [JOB...], as tools/count_kernels.py starts it. With FSMI_PROFILE=FILE, it also
// writes there how often each instruction ran.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <random>
#include <utility>

#include "emulation/emulator.hpp"
#include "fsmi/engine.hpp"
#include "fsmi/io.hpp"
#include "model/flush_denormals.hpp"
#include "warp.hpp"

namespace count {
namespace {

constexpr std::size_t kResidentWarps = 64;
constexpr int kStepsInTurn = 200;
constexpr std::size_t kFirstArgument = 0x140;  // in constant bank 0

std::map<std::uintptr_t, Kernel> kernels;
Traffic traffic;

std::vector<Step> steps_of(const Kernel& kernel) {
  std::vector<Step> steps;
  for (const Instruction& in : kernel.code) {
    Step step;
    for (const auto kind : {control_step, memory_step, integer_step, float_step})
      if (!step) step = kind(in);
    if (!step) throw std::runtime_error("cannot run " + in.text + " in " + kernel.name);
    steps.push_back(step);
  }
  return steps;
}

/// Returns whether the warp has ended.
bool take_turn(Warp& warp, const Kernel& kernel, const std::vector<Step>& steps) {
  for (int turn = 0; turn < kStepsInTurn; ++turn) {
    while (warp.active == 0) {
      if (warp.tokens.empty()) return true;
      warp.next = warp.tokens.back().next;
      warp.active = warp.tokens.back().lanes;
      if (warp.active == 0 || warp.tokens.back().kind != Warp::Token::kContinue) warp.tokens.pop_back();
    }
    const Instruction& in = kernel.code[warp.next];
    ++in.issued;
    in.lanes += __builtin_popcount(warp.active);
    warp.enabled = warp.active & warp.test(in.guard);
    const Step& step = steps[warp.next++];
    try {
      if (warp.enabled != 0) step(warp);
    } catch (const Fault& fault) {
      throw std::runtime_error(kernel.name + ": " + fault.what());
    }
  }
  return false;
}

using Values = std::vector<double>;

struct Job {
  std::string name;
  fsmi::Map map;
  int beams_in_scan;
  std::function<std::pair<Values, std::size_t>(fsmi::Engine&)>
      run;  ///< gives the values, and how many scans they took
  bool counts_once = false;
};

std::vector<fsmi::Pose> scattered(const fsmi::Map& map, std::size_t count) {
  const std::vector<fsmi::Pose> free = fsmi::free_poses(map, 3);
  std::mt19937 random(1);
  const auto within = [&](double width) { return (double(random()) * 0x1p-32 - 0.5) * width; };
  std::vector<fsmi::Pose> poses;
  while (poses.size() < count) {
    const fsmi::Pose& at = free[random() % free.size()];
    const double cell = map.resolution();
    poses.push_back(
        {at.x + within(cell), at.y + within(cell), at.z + within(cell), 0, 0, within(2 * fsmi::kPi)});
  }
  return poses;
}

Job poses_job(const std::string& name, const fsmi::Map& map, std::size_t count, fsmi::Overlap overlap) {
  const fsmi::Sensor sensor{map.dimensions() == 2 ? 180 : 90};
  return {name, map, map.dimensions() == 2 ? 180 : 90 * 16,
          [=, poses = scattered(map, count)](fsmi::Engine& engine) {
            return std::pair(engine.score(poses, sensor, overlap).mi, count);
          },
          overlap == fsmi::Overlap::once};
}

/// Each known cell gets a probability of its own.
fsmi::Map graded(const fsmi::Map& map) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> doubt(0.001F, 0.02F);
  std::vector<float> cells = map.grid().occupancy();
  for (float& cell : cells) cell = cell == 0 ? doubt(random) : cell == 1 ? 1 - 10 * doubt(random) : cell;
  return fsmi::Grid(map.grid().info(), cells);
}

Job paths_job(const std::string& name, const fsmi::Map& map) {
  std::vector<fsmi::Path> paths;
  for (const fsmi::Pose& from : scattered(map, 40)) {
    paths.emplace_back();
    for (int i = 0; i < 26; ++i)
      paths.back().push_back(fsmi::planar_pose(from.x + 0.2 * i * std::cos(from.yaw),
                                               from.y + 0.2 * i * std::sin(from.yaw), from.yaw));
  }
  return {name, map, 50,
          [=](fsmi::Engine& engine) {
            Values values;
            for (const auto& path : engine.score_paths(paths, {50, 2 * fsmi::kPi, 3}, {0}).paths)
              values.push_back(path.mi);
            return std::pair(values, paths.size() * paths[0].size());
          },
          true};
}

Job heatmap_job(const std::string& name, const fsmi::Map& map, int beams, fsmi::HeatmapOptions options) {
  const int rings = map.dimensions() == 2 ? 1 : 4;
  return {
      name, map, beams * rings, [=](fsmi::Engine& engine) {
        const std::vector<float> values = engine.heatmap({beams, 2 * fsmi::kPi, 10, rings}, options).values;
        return std::pair(Values(values.begin(), values.end()), values.size());
      }};
}

void report(const Job& job, std::ostream& profile) {
  fsmi::Options options;
  options.model.truncation = 3;
  options.backend = fsmi::Backend::cpu;
  fsmi::Engine cpu(job.map, options);
  const Values expected = job.run(cpu).first;
  options.backend = fsmi::Backend::cuda;
  fsmi::Engine gpu(job.map, options);
  // Only the size of a share table depends on what kernels have found before.
  emulation::machine.skips_kernels = !job.counts_once;
  job.run(gpu);
  emulation::machine.skips_kernels = false;
  for (const auto& [address, kernel] : kernels)
    for (const Instruction& in : kernel.code) in.issued = in.lanes = 0;
  traffic = {};
  emulation::counters.launches = emulation::counters.waits = emulation::counters.bytes_cleared = 0;

  const auto [values, scans] = job.run(gpu);
  for (std::size_t i = 0; i < values.size(); ++i)
    if (!(std::abs(values[i] - expected[i]) <= 2 * (1e-4 * expected[i] + 1e-5)))  // each has its tolerance
      throw std::runtime_error(job.name + ": the machine code gives " + std::to_string(values[i]) +
                               ", and the CPU " + std::to_string(expected[i]) + ", as value " +
                               std::to_string(i));
  const double beams = double(scans) * job.beams_in_scan;
  double issued = 0;
  double lanes = 0;
  for (const auto& [address, kernel] : kernels) {
    for (const Instruction& in : kernel.code) {
      issued += double(in.issued);
      lanes += double(in.lanes);
      if (in.issued > 0)
        profile << job.name << '\t' << kernel.name << '\t' << double(in.issued) / beams << '\t'
                << in.lanes / in.issued << '\t' << in.text << '\n';
    }
  }
  const auto bytes = [&](std::uint64_t sectors) {
    return double(32 * sectors + emulation::counters.bytes_cleared) / beams;
  };
  std::printf("| %-22s | %7.2f | %3.0f%% | %7.1f | %7.1f | %3zu | %3zu |\n", job.name.c_str(), issued / beams,
              100 * lanes / std::max(1.0, issued) / kLanes, bytes(traffic.sectors),
              bytes(traffic.beyond_cache), emulation::counters.launches, emulation::counters.waits);
  std::fflush(stdout);
}

void report_all(const std::string& maps, const std::vector<std::string>& names) {
  using fsmi::Method;
  using fsmi::Overlap;
  const fsmi::Map building = fsmi::load_map(maps + "/2d_rangemi_building31/building_31_incomplete.yaml");
  const fsmi::Map corridor = fsmi::load_map(maps + "/3d_geb079/geb079.bt");
  const fsmi::Map plant = fsmi::load_map(maps + "/3d_rotors_power_plant/power_plant.bt");
  const fsmi::Box hall{-60, -60, 120, 120, 0, 32};
  const char* path = std::getenv("FSMI_PROFILE");
  std::ofstream profile(path != nullptr ? path : "/dev/null");
  std::puts(
      "| Job | Warp instructions a beam | Lanes busy | Sector bytes a beam | Of those, beyond L2 | Launches "
      "| Waits |");
  for (const Job& job :
       {heatmap_job("sweep/building31", building, 180, {Method::sweep}),
        heatmap_job("cast/building31", building, 9, {Method::cast, 0.3}),
        poses_job("poses/building31", building, 2000, Overlap::sum),
        poses_job("poses/graded", graded(building), 200, Overlap::sum),
        poses_job("poses/geb079", corridor, 200, Overlap::sum),
        poses_job("poses/power_plant", plant, 200, Overlap::sum),
        poses_job("once/building31", building, 200, Overlap::once),
        poses_job("once/geb079", corridor, 30, Overlap::once), paths_job("paths/building31", building),
        heatmap_job("volume_sweep/geb079", corridor, 15, {Method::sweep, 0.3, Overlap::sum, hall}),
        heatmap_job("volume_cast/geb079", corridor, 3, {Method::cast, 0.3, Overlap::sum, hall})})
    if (names.empty() || std::any_of(names.begin(), names.end(),
                                     [&](const std::string& name) { return job.name.rfind(name, 0) == 0; }))
      report(job, profile);
}

}  // namespace
}  // namespace count

emulation::Index threadIdx, blockIdx, blockDim,
    gridDim;  // NOLINT(readability-identifier-naming): CUDA's names

std::array<unsigned long long, 32> emulation::exchange_in_warp(unsigned long long /*value*/) { std::abort(); }

bool emulation::run_threads(const Launch& launch) {
  using namespace count;
  const fsmi::detail::FlushDenormals as_the_gpu_does;
  const Kernel& kernel = kernels.at(launch.kernel);
  const std::vector<Step> steps = steps_of(kernel);
  std::vector<Word> bank(kFirstArgument / 4 + 2 * launch.words.size());
  bank[2] = launch.threads;
  bank[5] = launch.blocks;
  bank[8] = sizeof(Warp::local[0]);
  std::memcpy(&bank[kFirstArgument / 4], launch.words.data(), sizeof(void*) * launch.words.size());
  std::vector<Warp> warps(kResidentWarps);
  std::int64_t started = 0;
  for (bool busy = true; std::exchange(busy, false);) {
    for (Warp& warp : warps) {
      if (!take_turn(warp, kernel, steps)) {
        busy = true;
      } else if (started < std::int64_t{launch.blocks} * launch.threads) {
        warp.banks[0] = reinterpret_cast<const std::uint8_t*>(bank.data());
        warp.banks[2] = kernel.constants.data();
        warp.traffic = &traffic;
        warp.block = Word(started / launch.threads);
        warp.first_thread = Word(started % launch.threads);
        warp.next = 0;
        warp.active = ~Mask{0};
        started += kLanes;
        busy = true;
      }
    }
  }
  return true;
}

int main(int count, char** arguments) try {
  if (count < 3) throw std::runtime_error("usage: count LISTING MAPS [JOB...]");
  emulation::machine.integrated = emulation::machine.watchdog = true;
  emulation::machine.memory = std::size_t{4} << 30;
  count::kernels = count::read_listing(arguments[1]);
  count::report_all(arguments[2], {arguments + 3, arguments + count});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
