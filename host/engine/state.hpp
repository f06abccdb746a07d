#pragma once

#include <optional>

#include "backend/backend.hpp"
#include "engine/choose_backend.hpp"
#include "fsmi/engine.hpp"
#include "map/aligned_floats.hpp"

namespace fsmi {

struct Engine::State {
  State(Map map, const Options& options);

  /// The back end that did the work since the last scan_for.
  Backend used_backend() const { return backend->used_host ? Backend::cpu : choice.backend; }

  /// The last sensor's scan is kept, since planners ask with the same one again and again.
  const detail::Scan& scan_for(const Sensor& sensor);

  static std::size_t poses_in_chunk(const detail::Scan& scan) {
    return std::min(kPosesInChunk, kBeamsInChunk / scan.beams());
  }

  /// Turns pose_at(0…count - 1) into frames, a bounded chunk at a time, and calls use(first, chunk size).
  template <class PoseAt, class Use>
  void in_chunks(const detail::Scan& scan, std::size_t count, PoseAt pose_at, Use use) {
    const std::size_t chunk = poses_in_chunk(scan);
    for (std::size_t first = 0; first < count; first += chunk) {
      frames.resize(std::min(chunk, count - first));
      for (std::size_t i = 0; i < frames.size(); ++i) frames[i] = scan.frame(map, pose_at(first + i));
      use(first, frames.size());
    }
  }

  /// Scores each of `frames` on its own.
  void score_frames(const detail::Scan& scan, Overlap overlap, double* mi);

  /// Checks the options, fills in their blanks, and gives the result its size.
  void lay_out(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result);
  /// Two ways to compute a laid-out heat map.
  void compute_by_scoring(Heatmap& heatmap);
  void compute_by_kernel(Heatmap& heatmap);
  void clear_unless_free(Heatmap& heatmap) const;
  /// Whether the back end can take a heat map whole, rather than as poses to score.
  bool has_grid_kernel(const detail::Scan& scan, const HeatmapOptions& options) const;
  /// The cells of `window` whose beams may see anything but the outside level.
  Box varying_part(const detail::Scan& scan, const Box& window);
  Box updated(const Box& changed);

  static constexpr std::size_t kPosesInChunk = 1 << 16;
  static constexpr std::size_t kBeamsInChunk = 1 << 27;

  Map map;
  Model model;
  detail::Workers workers;
  std::unique_ptr<detail::MapBackend> backend;
  detail::BackendChoice choice;

  Sensor last_sensor;
  std::optional<detail::Scan> last_scan;
  std::optional<Box> content;  ///< around a grid's cells that differ from its outside level
  std::vector<detail::Frame> frames;
  std::vector<std::size_t> starts;
  std::vector<std::size_t> wanted;  ///< samples of a heat map
  std::vector<double> scores;
  detail::AlignedFloats beam_maps;
};

}  // namespace fsmi
