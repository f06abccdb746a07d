#pragma once

#include "cuda/poses/frame_kernels.hpp"
#include "cuda/session.hpp"

namespace fsmi::detail::cuda {

/// Some frames to scan from.
struct ScanJob {
  const Scan& scan;
  const Frame* frames;  ///< on the host; or null, for these poses on the device
  std::size_t count;
  BeamRules rules;  ///< with the host's tables
  const float* poses = nullptr;

  std::size_t beams() const { return count * scan.beams(); }
};

/// Frames and directions on the device. The directions are reordered, so that those of a warp lie together
/// and its beams are about equally long.
class DeviceBeams {
 public:
  DeviceBeams(Session& session, const Map& map) : session_(session), map_(map) {}

  /// The job's frames are read until the stream's next wait.
  Beams upload(const ScanJob& job);
  /// The same beams in 32 bits.
  const QuickFrame* quick_frames() const { return quick_frames_.data(); }
  const QuickDirection* quick_directions() const { return quick_directions_.data(); }

 private:
  void upload_directions(const Scan& scan);
  PlacePoses placing(const ScanJob& job, const FrameArrays& out) const;

  Session& session_;
  const Map& map_;
  std::vector<FixedDirection> uploaded_;  ///< in the sensor's order
  DeviceArray<Frame> host_frames_;
  DeviceArray<FixedFrame> frames_;
  DeviceArray<QuickFrame> quick_frames_;
  DeviceArray<FixedDirection> directions_;
  DeviceArray<QuickDirection> quick_directions_;
};

}  // namespace fsmi::detail::cuda
