// Tasks are cut the same way whatever the number of threads, and each sum has a fixed order, so the results
// have the same bits.
#include "cpu/backend.hpp"

#include "cpu/heatmaps/tasks.hpp"
#include "cpu/poses/scans.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kBeamsInBatchTask = 256;

class CpuBackend final : public MapBackend {
 public:
  CpuBackend(PreparedMap& map, const Model& model, Workers& workers)
      : map_(map),
        tables_(model, map),
        poses_(map_, tables_, workers),
        heatmaps_(map_, tables_, workers),
        threads_(workers.count()) {}

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) override {
    poses_.score(scan, frames, count, mi);
  }
  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  Taken taken, double* mi) override {
    poses_.score_once(scan, frames, starts, groups, taken, false, mi);
  }
  bool bound_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t count,
                  double* mi) override {
    poses_.score_once(scan, frames, starts, count, {}, true, mi);
    return false;
  }
  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) override {
    poses_.shares(scan, frame, shares);
  }
  void heatmap(const HeatmapJob& job) override { heatmaps_.compute(job); }
  double guess_seconds(Work work) const override {
    return guess_core_seconds(work, map_.map().dimensions(), tables_.noise.reach()) / threads_;
  }

 private:
  PreparedMap& map_;
  MapTables tables_;
  PoseScans poses_;
  HeatmapTasks heatmaps_;
  int threads_;
};

class CpuBatchBackend final : public BatchBackend {
 public:
  CpuBatchBackend(const Model& model, Workers& workers)
      : tables_(model), series_(model.delta_occ), workers_(workers), scratch_(workers.count()) {}

  void score(const BatchSlice& slice, RunMethod method, double* mi) override {
    tables_.prepare(slice);
    const BeamRules rules = tables_.rules();
    beams_.resize(slice.beams);
    for (std::size_t i = 0, run = 0; i < slice.beams; run += slice.run_counts[i++])
      beams_[i] = {std::uint32_t(run), slice.run_counts[i], tables_.noise_rows()[i]};
    workers_.run(divide_up(slice.beams, kBeamsInBatchTask), [&](std::size_t task, int worker) {
      const std::size_t first = task * kBeamsInBatchTask;
      const std::size_t beams = std::min(kBeamsInBatchTask, slice.beams - first);
      score_runs({slice.runs, &beams_[first], beams, slice.longest_beam, method, rules, series_},
                 scratch_[worker], mi + first);
      workers_.advance(beams);
    });
  }

 private:
  BatchTables tables_;
  GainSeries series_;
  Workers& workers_;
  std::vector<KernelScratch> scratch_;
  std::vector<RunBeam> beams_;
};

}  // namespace

std::unique_ptr<MapBackend> make_cpu_backend(PreparedMap& map, const Model& model, Workers& workers) {
  return std::make_unique<CpuBackend>(map, model, workers);
}

std::unique_ptr<BatchBackend> make_cpu_backend(const Model& model, Workers& workers) {
  return std::make_unique<CpuBatchBackend>(model, workers);
}

}  // namespace fsmi::detail
