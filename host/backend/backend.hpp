// What the engine asks of a back end. Input is already checked, and models are resolved.
#pragma once

#include <utility>
#include <vector>

#include "backend/device.hpp"
#include "backend/work.hpp"
#include "backend/workers.hpp"
#include "fsmi/planning.hpp"
#include "fsmi/runs.hpp"

namespace fsmi::detail {

/// A score and the index of its pose.
using Ranked = std::pair<double, std::size_t>;

/// Keeps the k best, best first; of equals, the earlier.
void keep_best(std::vector<Ranked>& ranking, std::size_t k);

/// Frames whose scans have been made already.
struct Taken {
  const Frame* frames = nullptr;
  std::size_t count = 0;
};

/// Every value has the map's weights in it.
class MapBackend {
 public:
  virtual ~MapBackend() = default;

  /// The sum over each frame's beams.
  virtual void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) = 0;
  /// Each cell once in each group of frames; group i is frames[starts[i]…starts[i + 1]). A cell counts only
  /// as far as its share is larger than any that the taken scans give it.
  virtual void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts,
                          std::size_t groups, Taken taken, double* mi) = 0;
  /// Appends every beam's share of every cell.
  virtual void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) = 0;
  virtual void heatmap(const HeatmapJob& job) = 0;

  /// At least what `score_once` gives for each frame alone, and seldom much more, where that is quicker.
  /// Returns whether the values are that one's own.
  virtual bool bound_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t count,
                          double* mi) {
    score_once(scan, frames, starts, count, {}, mi);
    return true;
  }
  /// `score` of one frame, for a caller that has more to ask. It is not worth a wait for a GPU.
  virtual double score_one(const Scan& scan, const Frame& frame) {
    double mi = 0;
    score(scan, &frame, 1, &mi);
    return mi;
  }
  /// The k best of `score`.
  virtual std::vector<Ranked> best(const Scan& scan, const Frame* frames, std::size_t count, std::size_t k);
  /// The map has changed within `changed`, and its PreparedMap has been told.
  virtual void updated(const Box& /*changed*/) noexcept {}
  /// The map is another object of the same size, so an octree's arrays may differ where its voxels do not.
  virtual void replaced() noexcept {}
  /// Throws DeviceError if it has no GPU.
  virtual DeviceBackend& device();
  /// As Engine::start_gpu, for Backend::automatic.
  virtual bool start_gpu() { return false; }
  virtual double kernel_seconds() const { return 0; }
  /// What one beam may take, before anything has been timed. It is infinite for work that a GPU would leave
  /// to the CPU.
  virtual double guess_seconds(Work /*work*/) const { return 0; }

  /// Set by a GPU back end when it leaves a job to the CPU.
  bool used_host = false;
};

/// Consecutive beams of a BeamBatch.
struct BatchSlice {
  const Run* runs;
  const std::uint32_t* run_counts;
  const double* widths;
  std::size_t run_count, beams;
  int longest_beam;  ///< in cells
};

class BatchBackend {
 public:
  virtual ~BatchBackend() = default;
  virtual void score(const BatchSlice& slice, RunMethod method, double* mi) = 0;
  virtual bool start_gpu() { return false; }
  /// What one run may take, before anything has been timed.
  virtual double guess_seconds(Work /*work*/) const { return 0; }
};

}  // namespace fsmi::detail
