#pragma once

#include "cpu/poses/run_tracer.hpp"
#include "cuda/poses/cells_once.hpp"
#include "cuda/runs/pipeline.hpp"

namespace fsmi::detail::cuda {

/// Sums each frame's beams, whichever side traces them, into sums that stay on the device.
class ScanSums {
 public:
  ScanSums(Session& session, PreparedMap& map, const GainSeries& series, DeviceBeams& beams,
           CellsOnce& shares)
      : session_(session),
        map_(map),
        series_(series),
        tracer_(map, session.workers()),
        pipeline_(session),
        beams_(beams),
        shares_(shares) {}

  /// The host traces the beams if `resident` is null, and then there must be no weights.
  void compute(const ScanJob& job, ResidentMap* resident);

  void download(double* mi);
  void write_to_device(const float* poses, float* mi);
  /// If there are many frames, only the k best are downloaded. Their indices count from `first`.
  void append_best(std::size_t k, std::size_t first, std::vector<Ranked>& ranking);

 private:
  void trace_on_device(const ScanJob& job, ResidentMap& resident, const ScanTotals& totals);
  template <class View>
  QuickBeams<View> prepare_quick(const ScanJob& job, const View& view, const ScanTotals& totals);
  void trace_on_host(const ScanJob& job, const ScanTotals& totals);

  Session& session_;
  const PreparedMap& map_;
  const GainSeries& series_;
  RunTracer tracer_;
  RunPipeline pipeline_;
  DeviceBeams& beams_;
  CellsOnce& shares_;
  DeviceArray<std::uint32_t> in_doubt_, order_;
  DeviceArray<FixedSum> sums_;
  std::vector<FixedSum> host_sums_;
  float scale_ = 1;
};

}  // namespace fsmi::detail::cuda
