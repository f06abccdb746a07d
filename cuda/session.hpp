#pragma once

#include <array>

#include "backend/tables.hpp"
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
  bool whole_warps = false;  ///< whether its lanes need each other, however little memory there is

  static Cost of_beams(const BeamRules& rules, int longest_beam, int beams = 1) {
    return {double(longest_beam) * beams, rules.noise.reach,
            !has_fixed_taps(rules.noise.reach, longest_beam)};
  }
  /// Roughly how many instructions that is. Taps in a workspace cost loads and stores.
  double work() const { return cells * (80 + (workspace ? 16.0 : 4.0) * reach); }
};

/// One device: its streams, its tables, and how much memory and time each step may take.
class Session {
 public:
  /// Throws DeviceError if the device cannot be used. It must be current, here and in every other call.
  Session(const Options& options, Workers& workers);

  bool integrated() const { return integrated_; }
  /// Whether the host may touch managed memory while a kernel runs.
  bool shares_managed_memory() const { return shares_managed_memory_; }
  /// Warp instructions a second, roughly.
  double speed() const { return 3e9 * multiprocessors_; }
  Workers& workers() const { return workers_; }
  /// Queue 0 does everything but every other chunk of the run-length pipeline.
  Queue& queue(std::size_t index = 0) { return queues_[index % queues_.size()]; }
  Stream& stream() { return queue().stream; }
  void wait();
  void finish() noexcept;
  double kernel_seconds() const;
  /// As Stream::within, on queue 0. The caller decides how much work to have enqueued.
  template <class Enqueue>
  void within(void* other, Enqueue enqueue) {
    enqueued_work_ = 0;
    stream().within(static_cast<cudaStream_t>(other), enqueue);
  }

  /// The map may take half of the memory, and the rest is for a few kinds of scratch, none over an eighth.
  std::size_t map_bytes() const { return memory_ / 2; }
  std::size_t scratch_bytes() const { return std::min<std::size_t>(memory_ / 8, 1 << 29); }
  std::size_t most_frames() const {
    return std::max<std::size_t>(1, scratch_bytes() / 8 / sizeof(FixedFrame));
  }

  void upload_tables(const GainTable& gains, const NoiseTable& noise);
  BeamRules on_device(BeamRules rules) const;
  /// A FixedSum's units in a nat, for sums of this many beams.
  static float scale_for(const BeamRules& rules, double beams);

  /// Whether one thread alone could run long enough for a display's watchdog to kill it.
  bool too_slow(const Cost& cost) const;
  /// The most threads in one launch, for time and for memory.
  std::size_t most_threads(const Cost& cost, std::size_t bytes_each = 0) const;
  static Slice slice(Queue& queue, std::size_t first, std::size_t count, const Cost& cost);

  /// For a kernel whose threads take one item after another, `lanes` of them to an item: as many as run at
  /// once.
  Slice slice_in_turns(std::size_t first, std::size_t count, const Cost& cost, std::size_t bytes_each,
                       int lanes = 1);

  /// Memory for one kernel and the next, on queue 0.
  template <class T>
  T* scratch(std::size_t count) {
    return reinterpret_cast<T*>(scratch_.reserve(count * sizeof(T)));
  }

  /// Calls enqueue(first, count) for at most `most` items at a time, each of so much Cost::work.
  template <class Enqueue>
  void in_slices(std::size_t count, std::size_t most, double work, Enqueue enqueue) {
    for (std::size_t first = 0; first < count; first += most) {
      pace(work * double(std::min(most, count - first)));
      enqueue(first, std::min(most, count - first));
    }
  }

  template <class Job>
  void run(const Job& job, const Slice& part) {
    stream().timed([&] { launch(job, part); });
  }

  template <class Job>
  void run_all(const Job& job, std::size_t count, const Cost& cost) {
    in_slices(count, most_threads(cost), cost.work(),
              [&](std::size_t first, std::size_t size) { run(job, slice(queue(), first, size, cost)); });
  }

 private:
  /// Before more work is enqueued: reports progress, and waits only if very much is there already.
  void pace(double work);

  Workers& workers_;
  bool integrated_;
  bool shares_managed_memory_;
  bool watchdog_;
  int multiprocessors_;
  std::size_t memory_;
  std::array<Queue, 2> queues_;
  double enqueued_work_ = 0;
  DeviceArray<float> gains_, noise_;
  DeviceArray<char> scratch_;
};

}  // namespace fsmi::detail::cuda
