#pragma once

#include "cpu/poses/run_tracer.hpp"
#include "cuda/resident_map.hpp"
#include "cuda/runs/pipeline.hpp"

namespace fsmi::detail::cuda {

/// Some frames to scan from.
struct ScanJob {
  const Scan& scan;
  const Frame* frames;
  std::size_t count;
  BeamRules rules;  ///< with the host's tables

  std::size_t beams() const { return count * scan.beams(); }
};

/// Frames and directions on the device. The directions are reordered, so that those of a warp lie together
/// and its beams are about equally long.
class DeviceBeams {
 public:
  Beams upload(const ScanJob& job, Stream& stream);
  /// The sensor's beams, as they were uploaded.
  const std::vector<std::uint32_t>& order() const { return order_; }

 private:
  std::vector<Vector3> ordered_;  ///< the directions that the order is for
  std::vector<std::uint32_t> order_;
  std::vector<FixedFrame> host_frames_;
  std::vector<FixedDirection> host_directions_;
  DeviceArray<FixedFrame> frames_;
  DeviceArray<FixedDirection> directions_;
};

/// Sums each frame's beams, whichever side traces them, into sums that stay on the device.
class ScanSums {
 public:
  ScanSums(Session& session, PreparedMap& map, const GainSeries& series)
      : session_(session), series_(series), tracer_(map, session.workers()), pipeline_(session) {}

  /// The host traces the beams if `resident` is null.
  void compute(const ScanJob& job, ResidentMap* resident);

  void download(double* mi);
  /// If there are many frames, only the k best are downloaded. Their indices count from `first`.
  void append_best(std::size_t k, std::size_t first, std::vector<Ranked>& ranking);

 private:
  void trace_on_device(const ScanJob& job, ResidentMap& resident, const ScanTotals& totals);
  template <class View>
  QuickBeams<View> prepare_quick(const ScanJob& job, const View& view, const Box& bounds,
                                 const ScanTotals& totals);
  void trace_on_host(const ScanJob& job, const ScanTotals& totals);

  Session& session_;
  const GainSeries& series_;
  RunTracer tracer_;
  RunPipeline pipeline_;
  DeviceBeams beams_;
  std::vector<QuickFrame> host_frames_;
  std::vector<QuickDirection> host_directions_;
  DeviceArray<QuickFrame> frames_;
  DeviceArray<QuickDirection> directions_;
  DeviceArray<std::uint32_t> in_doubt_, order_;
  DeviceArray<FixedSum> sums_;
  std::vector<FixedSum> host_sums_;
  float scale_ = 1;
};

}  // namespace fsmi::detail::cuda
