#pragma once

#include <array>

#include "backend/backend.hpp"
#include "cuda/kernels.hpp"

namespace fsmi::detail::cuda {

/// A stream, with the memory that only it uses.
struct Queue {
  Stream stream;
  ThrustPool pool;
  DeviceArray<float> workspace;
};

/// What a thread of a kernel may have to do.
struct Cost {
  double cells = 1;  ///< the most that it steps through
  int reach = 0;
  bool workspace = false;

  static Cost of_beams(const BeamRules& rules, int longest_beam, int beams = 1) {
    return {double(longest_beam) * beams, rules.noise.reach,
            !has_fixed_taps(rules.noise.reach, longest_beam)};
  }
  /// In instructions, roughly. Taps in a workspace cost loads and stores.
  double work() const { return cells * (80 + (workspace ? 16.0 : 4.0) * reach); }
};

/// One device: its streams, its tables, and how much memory and time each step may take.
class Session {
 public:
  /// Throws DeviceError if the device cannot be used. It must be current, here and in every other call.
  Session(const Options& options, Workers& workers);

  /// Throws DeviceError unless the options name a device that exists.
  static int checked_device(const Options& options);

  bool integrated() const { return integrated_; }
  Workers& workers() const { return workers_; }
  /// Queue 0 does everything but every other chunk of the run-length pipeline.
  Queue& queue(std::size_t index = 0) { return queues_[index % queues_.size()]; }
  Stream& stream() { return queue().stream; }
  void wait();
  double kernel_seconds() const;

  /// The map may take half of the memory, and each kind of scratch an eighth.
  std::size_t map_bytes() const { return memory_ / 2; }
  std::size_t scratch_bytes() const { return std::min<std::size_t>(memory_ / 8, 1 << 29); }

  void upload_tables(const GainTable& gains, const NoiseTable& noise);
  BeamRules on_device(BeamRules rules) const;
  /// A FixedSum's units in a nat, for sums of this many beams.
  static float scale_for(const BeamRules& rules, double beams);

  /// Whether one thread alone could run long enough for a display's watchdog to kill it.
  bool too_slow(const Cost& cost) const;
  /// The most threads in one launch, for time and for memory.
  std::size_t most_threads(const Cost& cost, std::size_t bytes_each = 0) const;
  static Slice slice(Queue& queue, std::size_t first, std::size_t count, const Cost& cost);

  /// Calls enqueue(slice) for slices of items 0…count - 1 on queue 0, and reports progress between them.
  template <class Enqueue>
  void in_slices(std::size_t count, const Cost& cost, std::size_t bytes_each, Enqueue enqueue) {
    const std::size_t most = most_threads(cost, bytes_each);
    for (std::size_t first = 0; first < count; first += most) {
      if (first > 0) stream().wait();
      workers_.poll();
      const Slice part = slice(queue(), first, std::min(most, count - first), cost);
      enqueue(part);
    }
  }

  template <class Job>
  void launch_all(const Job& job, std::size_t count, const Cost& cost = {}) {
    in_slices(count, cost, 0, [&](const Slice& part) { stream().timed([&] { launch(job, part); }); });
  }

 private:
  Workers& workers_;
  bool integrated_;
  bool watchdog_;
  int multiprocessors_;
  std::size_t memory_;
  std::array<Queue, 2> queues_;
  DeviceArray<float> gains_, noise_;
};

}  // namespace fsmi::detail::cuda
