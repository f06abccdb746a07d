#include "reference/backend.hpp"

#include <map>
#include <numeric>
#include <tuple>

#include "fsmi/beam.hpp"
#include "reference/paper.hpp"
#include "reference/trace.hpp"

namespace fsmi::detail {
namespace {

class ReferenceBackend final : public MapBackend {
 public:
  ReferenceBackend(const PreparedMap& map, const Model& model, Workers& workers)
      : map_(map.map()), weights_(map.weights()), model_(model), workers_(workers) {}

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) override {
    workers_.run(count, [&](std::size_t i, int /*worker*/) {
      mi[i] = 0;
      for (std::size_t beam = 0; beam < scan.beams(); ++beam) mi[i] += value(trace(scan, frames[i], beam));
      workers_.advance(scan.beams());
    });
  }

  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  Taken taken, double* mi) override {
    const Largest known = largest_shares(scan, taken.frames, taken.frames + taken.count);
    workers_.run(groups, [&](std::size_t group, int /*worker*/) {
      mi[group] = 0;
      for (const auto& [cell, share] :
           largest_shares(scan, frames + starts[group], frames + starts[group + 1]))
        mi[group] += std::max(0.0, share - (known.count(cell) != 0 ? known.at(cell) : 0));
    });
  }

  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) override {
    for (std::size_t index = 0; index < scan.beams(); ++index) {
      const reference::TracedBeam beam = trace(scan, frame, index);
      const std::vector<double> values = shares_of(beam);
      for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i] > 0) shares.push_back({beam.cells[i], values[i]});
    }
  }

  void heatmap(const HeatmapJob& job) override {
    workers_.run(job.samples().size(), [&](std::size_t index, int /*worker*/) {
      const CellIndex sample = cell_in(job.samples(), index);
      const CellIndex cell = job.cell(sample);
      const Vector3& within = job.sensor.position;
      const Vector3 origin{cell.x + within.x, cell.y + within.y, cell.z + within.z};
      std::vector<double> sums(job.planes);
      for (std::size_t i = 0; i < job.scan.beams() && job.wants(sample); ++i) {
        const Vector3 direction = job.sensor.rotation(job.scan.directions[i]);
        sums[job.use(i).plane] +=
            job.use(i).weight * value(job.method == Method::sweep
                                          ? reference::trace_line(map_, cell, direction, job.scan.ranges[i])
                                          : reference::trace(map_, origin, direction, job.scan.ranges[i]));
      }
      for (int plane = 0; plane < job.planes; ++plane)
        job.plane(plane)[job.offset(sample)] = float(sums[plane]);
      if (job.wanted_count == 0 || job.wants(sample)) workers_.advance(job.scan.beams());
    });
  }

 private:
  using Largest = std::map<std::tuple<int, int, int>, double>;

  reference::TracedBeam trace(const Scan& scan, const Frame& frame, std::size_t beam) const {
    return reference::trace(map_, frame.position, frame.rotation(scan.directions[beam]), scan.ranges[beam]);
  }

  std::vector<double> shares_of(const reference::TracedBeam& beam) const {
    std::vector<double> shares = reference::cell_shares(beam.occupancy, beam.width, model_);
    for (std::size_t i = 0; i < shares.size(); ++i) shares[i] *= weights_.at(beam.cells[i]);
    return shares;
  }

  Largest largest_shares(const Scan& scan, const Frame* first, const Frame* end) {
    Largest largest;
    for (const Frame* frame = first; frame != end; ++frame) {
      std::vector<CellShare> all;
      shares(scan, *frame, all);
      for (const auto& [cell, share] : all) {
        double& kept = largest[{cell.x, cell.y, cell.z}];
        kept = std::max(kept, share);
      }
      workers_.advance(scan.beams());
    }
    return largest;
  }

  double value(const reference::TracedBeam& beam) const {
    const std::vector<double> shares = shares_of(beam);
    return std::accumulate(shares.begin(), shares.end(), 0.0);
  }

  const Map& map_;
  const Weights& weights_;
  Model model_;
  Workers& workers_;
};

class ReferenceBatchBackend final : public BatchBackend {
 public:
  ReferenceBatchBackend(const Model& model, Workers& workers) : model_(model), workers_(workers) {}

  void score(const BatchSlice& slice, RunMethod /*method*/, double* mi) override {
    std::vector<std::size_t> starts{0};
    for (std::size_t i = 0; i < slice.beams; ++i) starts.push_back(starts.back() + slice.run_counts[i]);
    workers_.run(slice.beams, [&](std::size_t beam, int /*worker*/) {
      std::vector<double> cells;
      for (std::size_t i = starts[beam]; i < starts[beam + 1]; ++i)
        cells.insert(cells.end(), slice.runs[i].length, slice.runs[i].occupancy);
      mi[beam] = beam_information(cells, slice.widths[beam], model_);
      workers_.advance(1);
    });
  }

 private:
  Model model_;
  Workers& workers_;
};

}  // namespace

std::unique_ptr<MapBackend> make_reference_backend(const PreparedMap& map, const Model& model,
                                                   Workers& workers) {
  return std::make_unique<ReferenceBackend>(map, model, workers);
}

std::unique_ptr<BatchBackend> make_reference_backend(const Model& model, Workers& workers) {
  return std::make_unique<ReferenceBatchBackend>(model, workers);
}

}  // namespace fsmi::detail
