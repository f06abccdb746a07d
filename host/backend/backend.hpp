// What the engine asks of a back end. Input is already checked, and models are resolved.
#pragma once

#include <utility>
#include <vector>

#include "backend/workers.hpp"
#include "fsmi/planning.hpp"
#include "fsmi/runs.hpp"
#include "raycast/scan.hpp"

namespace fsmi::detail {

/// A heat map of a grid's cell centres.
struct HeatmapJob {
  const Scan& scan;
  Method method;
  Rotation rotation;  ///< of the sensor, in the grid's frame
  Box window;         ///< inside the grid
  /// Row y of the window goes to out + (y - window.y) × row_stride.
  float* out;
  std::size_t row_stride;
  /// If not 0, beams are not summed: beam i has a heat map of its own at out + i × beam_stride.
  std::size_t beam_stride = 0;

  float* at(int x, int y, std::size_t beam = 0) const {
    return out + beam * beam_stride + std::size_t(y - window.y) * row_stride + (x - window.x);
  }
};

/// A score and the index of its pose.
using Ranked = std::pair<double, std::size_t>;

/// Keeps the k best, best first; of equals, the earlier.
void keep_best(std::vector<Ranked>& ranking, std::size_t k);

class MapBackend {
 public:
  virtual ~MapBackend() = default;

  /// The sum over each frame's beams.
  virtual void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) = 0;
  /// Each cell once in each group of frames; group i is frames[starts[i]…starts[i + 1]).
  virtual void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts,
                          std::size_t groups, double* mi) = 0;
  /// Appends every beam's share of every cell.
  virtual void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) = 0;
  virtual void heatmap(const HeatmapJob& job) = 0;

  /// The k best of `score`.
  virtual std::vector<Ranked> best(const Scan& scan, const Frame* frames, std::size_t count, std::size_t k);
  /// The map has changed within `changed`.
  virtual void updated(const Box& /*changed*/) {}
  virtual double kernel_seconds() const { return 0; }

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
};

}  // namespace fsmi::detail
