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

double Timings::cpu_seconds(const Bid& bid) const {
  const Record* record = nearest(cpu_[int(bid.work)], bid.size, kShortestGpuJob / 10);
  return bid.size * (record != nullptr ? record->rate : bid.cpu_guess);
}

bool Timings::prefers_gpu(const Bid& bid) const {
  const double cpu = cpu_seconds(bid);
  if (cpu < kShortestGpuJob || std::isinf(bid.gpu_guess)) return false;
  // Short jobs say little about long ones. Guesses are compared with each other, since a hard map slows both
  // sides.
  const Record* timed = nearest(gpu_[int(bid.work)], bid.size, 30 * kShortestGpuJob);
  if (timed == nullptr) return bid.gpu_guess < 2 * bid.cpu_guess;
  const double gpu = bid.size * timed->rate;
  const bool is_faster = gpu < cpu;
  const Record& loser = (is_faster ? cpu_ : gpu_)[int(bid.work)][index_of(bid.size)];
  // A first job also prepares the map, so it soon gets a second chance.
  const bool is_due = loser.idle > (loser.count == 1 ? 3 : 30) * std::max(cpu, gpu);
  return is_faster != is_due;
}

void Timings::record(const Bid& bid, bool on_gpu, double seconds) {
  Record& own = (on_gpu ? gpu_ : cpu_)[int(bid.work)][index_of(bid.size)];
  const double rate = seconds / std::max(bid.size, 1.0);
  // Disturbances only ever slow a job down, so a faster one is believed at once.
  own = {own.count == 0 || rate < own.rate ? rate : (own.rate + rate) / 2, std::min(own.count + 1, 2), 0};
  (on_gpu ? cpu_ : gpu_)[int(bid.work)][index_of(bid.size)].idle += seconds;
}

}  // namespace fsmi::detail
