#include "engine/choice/auto_backend.hpp"

#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "engine/test_jobs.hpp"
#include "reference/backend.hpp"

namespace fsmi::detail {
namespace {

class AutoBackend final : public MapBackend {
 public:
  AutoBackend(PreparedMap& map, const Options& resolved, BackendChoice& choice, Workers& workers)
      : choice_(choice),
        cpu_(make_cpu_backend(map, resolved.model, workers)),
        gpu_{[&map, resolved, &workers] { return make_cuda_backend(map, resolved, workers); },
             [&map, resolved] { check_gpu(map.map(), resolved); }} {
    if (choice.wants_gpu()) choice.start_now(gpu_);
  }

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) override {
    run(Work::poses, count * scan.beams(), [&](MapBackend& side) { side.score(scan, frames, count, mi); });
  }
  double score_one(const Scan& scan, const Frame& frame) override { return cpu_->score_one(scan, frame); }
  std::vector<Ranked> best(const Scan& scan, const Frame* frames, std::size_t count, std::size_t k) override {
    std::vector<Ranked> ranking;
    run(Work::poses, count * scan.beams(),
        [&](MapBackend& side) { ranking = side.best(scan, frames, count, k); });
    return ranking;
  }
  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  Taken taken, double* mi) override {
    run(Work::once, (starts[groups] - starts[0]) * scan.beams(),
        [&](MapBackend& side) { side.score_once(scan, frames, starts, groups, taken, mi); });
  }
  bool bound_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t count,
                  double* mi) override {
    bool exact = false;
    run(Work::once, count * scan.beams(),
        [&](MapBackend& side) { exact = side.bound_once(scan, frames, starts, count, mi); });
    return exact;
  }
  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) override {
    cpu_->shares(scan, frame, shares);
  }
  void heatmap(const HeatmapJob& job) override {
    run(job.method != Method::sweep   ? Work::cast
        : job.states == States::three ? Work::three_state_sweep
                                      : Work::sweep,
        job.progress_of(job.samples().size()) * job.scan.beams(),
        [&](MapBackend& side) { side.heatmap(job); });
  }

  void updated(const Box& changed) noexcept override {
    if (gpu_.side) gpu_.side->updated(changed);
  }
  void replaced() noexcept override {
    if (gpu_.side) gpu_.side->replaced();
  }
  DeviceBackend& device() override {
    if (!start_gpu()) throw DeviceError(choice_.fallback_reason());
    return gpu_.side->device();
  }
  bool start_gpu() override { return choice_.start_now(gpu_); }
  double kernel_seconds() const override { return kernel_seconds_; }

 private:
  template <class Job>
  void run(Work work, std::size_t beams, const Job& job) {
    choice_.run({work, double(beams), cpu_->guess_seconds(work)}, *cpu_, gpu_, [&](MapBackend& side) {
      const double before = side.kernel_seconds();
      job(side);
      kernel_seconds_ += side.kernel_seconds() - before;
      used_host = std::exchange(side.used_host, false) || used_host;
    });
  }

  BackendChoice& choice_;
  std::unique_ptr<MapBackend> cpu_;
  GpuSide<MapBackend> gpu_;
  double kernel_seconds_ = 0;
};

class AutoBatchBackend final : public BatchBackend {
 public:
  AutoBatchBackend(const Options& options, BackendChoice& choice, Workers& workers)
      : choice_(choice),
        threads_(workers.count()),
        cpu_(make_cpu_backend(options.model, workers)),
        gpu_{[options, &workers] { return make_cuda_backend(options, workers); },
             [options] { check_gpu_for_batches(options); }} {}

  void score(const BatchSlice& slice, RunMethod method, double* mi) override {
    choice_.run({Work::runs, double(slice.run_count), guess_core_seconds(Work::runs, 2, 3) / threads_}, *cpu_,
                gpu_, [&](BatchBackend& side) { side.score(slice, method, mi); });
  }
  bool start_gpu() override { return choice_.start_now(gpu_); }

 private:
  BackendChoice& choice_;
  int threads_;
  std::unique_ptr<BatchBackend> cpu_;
  GpuSide<BatchBackend> gpu_;
};

}  // namespace

std::unique_ptr<MapBackend> make_backend(PreparedMap& map, const Model& model, const Options& options,
                                         BackendChoice& choice, Workers& workers) {
  Options resolved = options;
  resolved.model = model;
  switch (options.backend) {
    case Backend::reference: return make_reference_backend(map, model, workers);
    case Backend::cpu: return make_cpu_backend(map, model, workers);
    case Backend::cuda: return make_cuda_backend(map, resolved, workers);
    default: return std::make_unique<AutoBackend>(map, resolved, choice, workers);
  }
}

std::unique_ptr<BatchBackend> make_backend(const Options& options, BackendChoice& choice, Workers& workers) {
  switch (options.backend) {
    case Backend::reference: return make_reference_backend(options.model, workers);
    case Backend::cpu: return make_cpu_backend(options.model, workers);
    case Backend::cuda: return make_cuda_backend(options, workers);
    default: return std::make_unique<AutoBatchBackend>(options, choice, workers);
  }
}

}  // namespace fsmi::detail
