// Hands the kernels their work. Tasks are cut the same way whatever the number of threads, and each sum has
// a fixed order, so the results have the same bits.
#include "cpu/backend.hpp"

#include <numeric>

#include "backend/heatmap_plan.hpp"
#include "backend/tables.hpp"
#include "cpu/kernels.hpp"
#include "cpu/share_tracer.hpp"
#include "map/boxes.hpp"
#include "map/cell_values.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kBeamsInTask = 2048;
constexpr std::size_t kBeamsInBatchTask = 256;
constexpr std::size_t kRunsInPiece = 1 << 20;
constexpr std::size_t kBeamsInFloatSum = 1024;  // more would lose precision

class CpuBackend final : public MapBackend {
 public:
  CpuBackend(const Map& map, const Model& model, Workers& workers)
      : map_(map), tables_(model, map), series_(model.delta_occ), workers_(workers) {
    for (int i = 0; i < workers.count(); ++i)
      scratch_.push_back(std::make_unique<Scratch>(series_, map.dimensions()));
  }

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) override {
    const BeamRules rules = tables_.rules(scan.beams());
    if (map_.map().dimensions() == 2) {
      const GridScoring job{map_.grid_view(), scan, rules, series_};
      sum_over_beams(scan, frames, count, mi,
                     [&](const Frame& frame, std::size_t first, std::size_t end, Scratch& scratch) {
                       return score_on_grid(job, frame, first, end, scratch.kernel);
                     });
    } else {
      const TreeView tree = map_.tree_view();
      sum_over_beams(scan, frames, count, mi,
                     [&](const Frame& frame, std::size_t first, std::size_t end, Scratch& scratch) {
                       return score_in_tree({tree, scan, rules}, frame, first, end, scratch);
                     });
    }
  }

  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  double* mi) override {
    map_.with_view([&](const auto& view) {
      workers_.run(groups, [&](std::size_t group, int worker) {
        Scratch& scratch = *scratch_[worker];
        const BeamRules rules = tables_.rules(scan.beams() * (starts[group + 1] - starts[group]));
        scratch.largest.clear();
        double sum = 0;
        for (std::size_t i = starts[group]; i < starts[group + 1]; ++i) {
          scratch.tracer.trace_scan(view, scan, rules, frames[i],
                                    [&](const CellIndex* cells, const float* shares, int count) {
                                      sum += scratch.largest.raise(cells, shares, count);
                                    });
          workers_.advance(scan.beams());
          if (worker == 0) workers_.poll();  // one path may be the whole job
        }
        mi[group] = sum;
      });
    });
  }

  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) override {
    map_.with_view([&](const auto& view) {
      scratch_[0]->tracer.trace_scan(view, scan, tables_.rules(scan.beams()), frame,
                                     [&](const CellIndex* cells, const float* values, int count) {
                                       for (int i = 0; i < count; ++i)
                                         if (values[i] > 0) shares.push_back({cells[i], values[i]});
                                     });
    });
  }

  void heatmap(const HeatmapJob& job) override {
    plan_beams(job, beams_);
    const Box source = source_of(job.window, job.scan, map_.map().bounds());
    job.method == Method::sweep ? sweep(job, source) : cast(job, source);
  }

  void updated(const Box& changed) override { map_.updated(changed); }

 private:
  struct Scratch {
    Scratch(const GainSeries& series, int dimensions) : tracer(series), largest(dimensions) {}
    KernelScratch kernel;
    RunPiece piece;
    ShareTracer tracer;
    CellValues largest;
  };

  double score_in_tree(const TreeCasting& job, const Frame& frame, std::size_t first, std::size_t end,
                       Scratch& scratch) const {
    const std::size_t at_once = std::max<std::size_t>(1, kRunsInPiece / job.scan.longest_beam);
    double sum = 0;
    for (RunPiece& piece = scratch.piece; first < end; first += at_once) {
      piece.clear();
      cast_in_tree(job, frame, first, std::min(end, first + at_once), piece, scratch.kernel);
      double values[kBeamsInTask];
      score_runs({piece.runs.data(), piece.beams.data(), piece.beams.size(), job.scan.longest_beam,
                  RunMethod::automatic, job.rules, series_},
                 scratch.kernel, values);
      sum = std::accumulate(values, values + piece.beams.size(), sum);
    }
    return sum;
  }

  /// Orders the frames along a Z-curve, so that each finds its neighbour's cells in the cache.
  void order_by_place(const Frame* frames, std::size_t count) {
    order_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      const Vector3& at = frames[i].position;
      const std::uint32_t cell[] = {std::uint32_t(int(at.x)), std::uint32_t(int(at.y)),
                                    std::uint32_t(int(at.z))};
      std::uint64_t key = 0;
      for (int bit = 14; bit >= 2; --bit)
        for (const std::uint32_t coordinate : cell) key = 2 * key + (coordinate >> bit & 1);
      order_[i] = {key, i};
    }
    std::sort(order_.begin(), order_.end());
  }

  /// A task is several small scans, or a part of a large one.
  template <class SumOfBeams>
  void sum_over_beams(const Scan& scan, const Frame* frames, std::size_t count, double* mi,
                      SumOfBeams sum_of) {
    const std::size_t parts = divide_up(scan.beams(), kBeamsInTask);
    const std::size_t parts_in_task = std::max<std::size_t>(1, kBeamsInTask / scan.beams());
    part_sums_.resize(count * parts);
    order_by_place(frames, count);
    workers_.run(divide_up(count * parts, parts_in_task), [&](std::size_t task, int worker) {
      for (std::size_t i = task * parts_in_task; i < std::min(count * parts, (task + 1) * parts_in_task);
           ++i) {
        const std::size_t first = i % parts * kBeamsInTask;
        const std::size_t end = std::min(scan.beams(), first + kBeamsInTask);
        part_sums_[i] = sum_of(frames[order_[i / parts].second], first, end, *scratch_[worker]);
        workers_.advance(end - first);
      }
    });
    for (std::size_t i = 0; i < count; ++i)
      mi[order_[i].second] = std::accumulate(&part_sums_[i * parts], &part_sums_[i * parts] + parts, 0.0);
  }

  void cast(const HeatmapJob& job, const Box& source) {
    const Casting casting{job, beams_, map_.grid_view(), row_planes_, tables_.rules(beams_.size())};
    row_planes_.fill(casting.grid, source, casting.rules.gains, plane_memory_, workers_);
    const std::size_t across = divide_up(job.window.width, kCastTileSide);
    workers_.run(across * divide_up(job.window.height, kCastTileSide), [&](std::size_t index, int worker) {
      const Box tile = intersection(
          job.window, {job.window.x + int(index % across) * kCastTileSide,
                       job.window.y + int(index / across) * kCastTileSide, kCastTileSide, kCastTileSide});
      cast_tile(casting, tile, scratch_[worker]->kernel);
      workers_.advance(tile.size() * beams_.size());
    });
  }

  void sweep(const HeatmapJob& job, const Box& source) {
    const BeamRules rules = tables_.rules(beams_.size());
    bool first_flush = true;
    std::size_t in_sums = 0;
    for (std::size_t first = 0, end = 0; first < beams_.size(); first = end) {
      const SweepLines lines = beams_[first].sweep.lines;
      const auto on_same_planes = [&](std::size_t i) {
        return i < beams_.size() && beams_[i].sweep.lines.mirror == lines.mirror;
      };
      while (on_same_planes(end) && beams_[end].sweep.lines.slope == lines.slope &&
             end - first < kBeamsInFloatSum)
        ++end;
      if (first == 0 || !on_same_planes(first - 1))
        skewed_planes_.fill(map_.grid_view_without_stretches(), source, lines.mirror, rules.gains,
                            plane_memory_, workers_);

      const Sweeping sweeping{job, &beams_[first], end - first, skewed_planes_, rules};
      const Interval all = lines.lines_in(job.window);
      workers_.run(divide_up(all.size(), kMaxLanes), [&](std::size_t strip, int worker) {
        sweep_strip(sweeping, all.first + int(strip) * kMaxLanes, scratch_[worker]->kernel);
      });
      workers_.advance(job.window.size() * (end - first));

      in_sums += end - first;
      if (job.beam_stride == 0 && (in_sums >= kBeamsInFloatSum || !on_same_planes(end))) {
        skewed_planes_.flush_sums(job, std::exchange(first_flush, false), workers_);
        in_sums = 0;
      }
    }
  }

  PreparedMap map_;
  MapTables tables_;
  GainSeries series_;
  Workers& workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;  ///< apart, so that threads share no cache line
  std::vector<double> part_sums_;
  std::vector<std::pair<std::uint64_t, std::size_t>> order_;
  std::vector<HeatmapBeam> beams_;
  AlignedFloats plane_memory_;
  RowPlanes row_planes_;
  SkewedPlanes skewed_planes_;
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

std::unique_ptr<MapBackend> make_cpu_backend(const Map& map, const Model& model, Workers& workers) {
  return std::make_unique<CpuBackend>(map, model, workers);
}

std::unique_ptr<BatchBackend> make_cpu_backend(const Model& model, Workers& workers) {
  return std::make_unique<CpuBatchBackend>(model, workers);
}

}  // namespace fsmi::detail
