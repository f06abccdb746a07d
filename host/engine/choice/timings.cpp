#include "engine/choice/timings.hpp"

#include <algorithm>
#include <cmath>

namespace fsmi::detail {

int Timings::index_of(double size) { return std::min(std::ilogb(std::max(size, 1.0)) / 2, kSizes - 1); }

const Timings::Record* Timings::nearest(const Records& records, double size, double least_seconds) {
  const int own = index_of(size);
  if (records[own].count > 0) return &records[own];
  for (int distance = 1; distance < kSizes; ++distance)
    for (const int i : {own + distance, own - distance})
      if (i >= 0 && i < kSizes && records[i].count > 0 && std::ldexp(records[i].rate, 2 * i) >= least_seconds)
        return &records[i];
  return nullptr;
}

double Timings::cpu_seconds(const JobEstimate& estimate) const {
  const Record* record = nearest(cpu_[int(estimate.work)], estimate.size, kShortestGpuJob / 10);
  return estimate.size * (record != nullptr ? record->rate : estimate.cpu_guess);
}

bool Timings::prefers_gpu(const JobEstimate& estimate) const {
  const double cpu = cpu_seconds(estimate);
  if (cpu < kShortestGpuJob || std::isinf(estimate.gpu_guess)) return false;
  // Short jobs say little about long ones. Guesses are compared with each other, since a hard map slows both
  // sides.
  const Record* timed = nearest(gpu_[int(estimate.work)], estimate.size, 30 * kShortestGpuJob);
  if (timed == nullptr) return estimate.gpu_guess < 2 * estimate.cpu_guess;
  const double gpu = estimate.size * timed->rate;
  const bool is_faster = gpu < cpu;
  const Record& loser = (is_faster ? cpu_ : gpu_)[int(estimate.work)][index_of(estimate.size)];
  // A first job also prepares the map, so it soon gets a second chance.
  const bool is_due = loser.idle > (loser.count == 1 ? 3 : 30) * std::max(cpu, gpu);
  // Trying the slower side must not make one call far longer than the rest. A GPU is sometimes only busy.
  const bool is_near = is_faster ? cpu < 3 * gpu : gpu < 8 * cpu || loser.count == 1;
  return is_faster != (is_due && is_near);
}

void Timings::record(const JobEstimate& estimate, bool on_gpu, double seconds) {
  Record& own = (on_gpu ? gpu_ : cpu_)[int(estimate.work)][index_of(estimate.size)];
  const double rate = seconds / std::max(estimate.size, 1.0);
  // Disturbances only ever slow a job down, so a faster one is believed at once.
  own = {own.count == 0 || rate < own.rate ? rate : (own.rate + rate) / 2, std::min(own.count + 1, 2), 0};
  (on_gpu ? cpu_ : gpu_)[int(estimate.work)][index_of(estimate.size)].idle += seconds;
}

}  // namespace fsmi::detail
