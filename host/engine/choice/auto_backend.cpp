#include "engine/choice/auto_backend.hpp"

#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "engine/test_jobs.hpp"
#include "reference/backend.hpp"

namespace fsmi::detail {
namespace {

class AutoBackend final : public MapBackend {
 public:
  AutoBackend(PreparedMap& map, Options resolved, BackendChoice& choice, Workers& workers)
      : map_(map),
        options_(std::move(resolved)),
        choice_(choice),
        workers_(workers),
        cpu_(make_cpu_backend(map, options_.model, workers)) {}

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
                  double* mi) override {
    run(Work::once, (starts[groups] - starts[0]) * scan.beams(),
        [&](MapBackend& side) { side.score_once(scan, frames, starts, groups, mi); });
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
    run(job.method == Method::sweep ? Work::sweep : Work::cast,
        job.progress_of(job.samples().size()) * job.scan.beams(),
        [&](MapBackend& side) { side.heatmap(job); });
  }

  void updated(const Box& changed) noexcept override {
    if (gpu_) gpu_->updated(changed);
  }
  void replaced() noexcept override {
    if (gpu_) gpu_->replaced();
  }
  double kernel_seconds() const override { return kernel_seconds_; }

 private:
  template <class Job>
  void run(Work work, std::size_t beams, const Job& job) {
    choice_.run(
        {work, double(beams), cpu_->guess_seconds(work)}, *cpu_, gpu_,
        [&] { return make_cuda_backend(map_, options_, workers_); },
        [&] { check_gpu(map_test_jobs(map_.dimensions(), map_.resolution()), options_); },
        [&](MapBackend& side) {
          const double before = side.kernel_seconds();
          job(side);
          kernel_seconds_ += side.kernel_seconds() - before;
          used_host = std::exchange(side.used_host, false) || used_host;
        });
  }

  PreparedMap& map_;
  Options options_;
  BackendChoice& choice_;
  Workers& workers_;
  std::unique_ptr<MapBackend> cpu_, gpu_;
  double kernel_seconds_ = 0;
};

class AutoBatchBackend final : public BatchBackend {
 public:
  AutoBatchBackend(Options options, BackendChoice& choice, Workers& workers)
      : options_(std::move(options)),
        choice_(choice),
        workers_(workers),
        cpu_(make_cpu_backend(options_.model, workers)) {}

  void score(const BatchSlice& slice, RunMethod method, double* mi) override {
    choice_.run(
        {Work::runs, double(slice.run_count), guess_core_seconds(Work::runs, 2, 3) / workers_.count()}, *cpu_,
        gpu_, [&] { return make_cuda_backend(options_, workers_); },
        [&] { check_gpu({batch_test_job(slice.widths[0])}, options_); },
        [&](BatchBackend& side) { side.score(slice, method, mi); });
  }

 private:
  Options options_;
  BackendChoice& choice_;
  Workers& workers_;
  std::unique_ptr<BatchBackend> cpu_, gpu_;
};

}  // namespace

std::unique_ptr<MapBackend> make_backend(PreparedMap& map, const Model& model, const Options& options,
                                         BackendChoice& choice, Workers& workers) {
  Options resolved = options;
  resolved.model = model;
  switch (options.backend) {
    case Backend::reference: return make_reference_backend(map.map(), model, workers);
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
