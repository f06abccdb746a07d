// Run-length beams: FSMI-RLE, Approx-FSMI-RLE and Uniform-FSMI-RLE, chosen by Model::algorithm.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "fsmi/map.hpp"
#include "fsmi/options.hpp"
#include "fsmi/sensor.hpp"

namespace fsmi {

/// The information of one beam of cells `width` metres long. The cost follows its runs, not its cells.
double run_information(const std::vector<Run>& runs, double width, const Model& model = {});

/// Many beams, end to end.
struct BeamBatch {
  std::vector<Run> runs;
  std::vector<std::uint32_t> run_counts;  ///< how many of `runs` belong to each beam
  std::vector<double> widths;             ///< each beam's cell width, in metres

  std::size_t size() const { return widths.size(); }
  void add(const std::vector<Run>& beam, double width);
};

enum class RunMethod {
  automatic,    ///< closed forms for long runs, and cell by cell for short ones
  closed_form,  ///< closed forms wherever they apply
  dense,        ///< cell by cell
};

/// Evaluates batches on any back end, and keeps its tables and buffers from one to the next.
/// An automatic truncation is chosen for each beam's own width.
class BeamScorer {
 public:
  explicit BeamScorer(const Options& options = {});
  BeamScorer(BeamScorer&& other) noexcept;
  BeamScorer& operator=(BeamScorer&& other) noexcept;
  ~BeamScorer();

  Backend backend() const;
  /// As Engine::start_gpu.
  bool start_gpu();
  /// Each beam's information, in nats. Only the CPU back end heeds `method`.
  std::vector<double> score(const BeamBatch& batch, RunMethod method = RunMethod::automatic);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct CastOptions {
  Model model = {};                  ///< sets how far behind an opaque cell a beam still matters
  bool stop_early = true;            ///< false casts every beam to its full range
  int threads = 0;                   ///< 0 uses every core
  std::size_t chunk_runs = 1 << 21;  ///< a chunk has at most this many runs, unless one beam may have more
};

/// Casts every beam of every pose, in parallel, and hands them to `consume` in order, a chunk at a time.
void cast_beams(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                const std::function<void(const BeamBatch&)>& consume, const CastOptions& options = {});

}  // namespace fsmi
