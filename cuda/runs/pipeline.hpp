#pragma once

#include "cuda/runs/run_kernels.hpp"
#include "cuda/session.hpp"

namespace fsmi::detail::cuda {

/// Evaluates chunks of runs from the host. They take turns on two queues, so the host makes the next chunk
/// while the device works on the last.
class RunPipeline {
 public:
  explicit RunPipeline(Session& session)
      : session_(session),
        even_(session.queue(0), session.integrated()),
        odd_(session.queue(1), session.integrated()) {}

  struct Chunk {
    Run* runs;
    std::uint32_t* run_counts;
    float* noise_rows;
  };

  /// The most runs in a chunk.
  std::size_t most_runs() const { return std::min<std::size_t>(session_.scratch_bytes() / 64, 1 << 23); }

  /// Staging memory for the next chunk, once the chunk before last has left it.
  Chunk stage(std::size_t runs, std::size_t beams);
  /// Starts on that chunk, whose first beam is number `first`. `job` brings all but the chunk's own arrays.
  void submit(ScoreRuns job, std::size_t first, const Cost& cost);

 private:
  struct Stage {
    Stage(Queue& own, bool integrated)
        : queue(own),
          runs(own.stream, integrated),
          run_counts(own.stream, integrated),
          noise_rows(own.stream, integrated) {}

    Queue& queue;
    StagingArray<Run> runs;
    StagingArray<std::uint32_t> run_counts;
    StagingArray<float> noise_rows;
    DeviceArray<std::uint32_t> run_starts;
  };

  Session& session_;
  Stage even_, odd_;  ///< GCC 8 cannot make an array of what cannot be moved
  bool is_odd_ = false;
  std::size_t beams_ = 0;
};

}  // namespace fsmi::detail::cuda
