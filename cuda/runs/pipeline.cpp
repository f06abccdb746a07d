#include "cuda/runs/pipeline.hpp"

#include "cuda/algorithms.hpp"

namespace fsmi::detail::cuda {

RunPipeline::Chunk RunPipeline::stage(std::size_t runs, std::size_t beams) {
  is_odd_ = !is_odd_;
  Stage& stage = is_odd_ ? odd_ : even_;
  stage.queue.stream.wait();
  check_cancelled();
  beams_ = beams;
  return {stage.runs.fill(runs), stage.run_counts.fill(beams), stage.noise_rows.fill(beams)};
}

void RunPipeline::submit(ScoreRuns job, std::size_t first, const Cost& cost) {
  Stage& stage = is_odd_ ? odd_ : even_;
  Queue& queue = stage.queue;
  // Thrust waits for its stream, so the scan goes before the large upload.
  job.run_counts = stage.run_counts.send();
  starts_of(job.run_counts, beams_, stage.run_starts.reserve(beams_), queue.stream, queue.pool);
  job.run_starts = stage.run_starts.data();
  job.noise_rows = stage.noise_rows.send();
  job.runs = stage.runs.send();
  const Slice slice = Session::slice(queue, first, beams_, cost);
  queue.stream.timed([&] { launch(job, slice); });
  session_.workers().advance(beams_);
}

}  // namespace fsmi::detail::cuda
