#include "backend/run_caster.hpp"

#include <algorithm>

#include "raycast/walk.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kBeamsInPiece = 256;

template <class View>
void cast_into(RunPiece& piece, const View map, const Scan& scan, const BeamRules& rules,
               const FixedFrame& frame, std::size_t first, std::size_t end) {
  for (std::size_t beam = first; beam < end; ++beam) {
    const auto ray = Ray<View>::aim(frame, scan.fixed_directions[beam], scan.rays);
    if (piece.runs.size() < piece.run_count + ray.cells)
      piece.runs.resize(2 * piece.run_count + scan.longest_beam);
    Run* start = piece.runs.data() + piece.run_count;
    const auto count = std::uint32_t(cast_runs(map, ray, rules, start) - start);
    piece.run_count += count;
    piece.run_counts.push_back(count);
    piece.noise_rows.push_back(ray.noise_row);
  }
}

}  // namespace

void RunPiece::clear() {
  run_count = 0;
  run_counts.clear();
  noise_rows.clear();
}

void RunPiece::cast(const GridView& map, const Scan& scan, const BeamRules& rules, const FixedFrame& frame,
                    std::size_t first, std::size_t end) {
  cast_into(*this, map, scan, rules, frame, first, end);
}

void RunPiece::cast(const TreeView& map, const Scan& scan, const BeamRules& rules, const FixedFrame& frame,
                    std::size_t first, std::size_t end) {
  cast_into(*this, map, scan, rules, frame, first, end);
}

std::size_t RunCaster::beams_in(std::size_t runs, const Scan& scan) {
  return std::max<std::size_t>(1, runs / scan.longest_beam);
}

void RunCaster::cast(const Scan& scan, const BeamRules& rules, const Frame* frames, std::size_t first,
                     std::size_t end) {
  piece_count_ = divide_up(end - first, kBeamsInPiece);
  if (pieces_.size() < piece_count_) pieces_.resize(piece_count_);
  map_.with_view([&](const auto& view) {
    workers_.run(piece_count_, [&](std::size_t index, int /*worker*/) {
      RunPiece& piece = pieces_[index];
      piece.clear();
      std::size_t beam = first + index * kBeamsInPiece;
      for (const std::size_t stop = std::min(end, beam + kBeamsInPiece); beam < stop;) {
        const std::size_t in_scan = beam % scan.beams();
        const std::size_t count = std::min(stop - beam, scan.beams() - in_scan);
        piece.cast(view, scan, rules, to_fixed(frames[beam / scan.beams()]), in_scan, in_scan + count);
        beam += count;
      }
    });
  });
}

std::size_t RunCaster::run_count() const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < piece_count_; ++i) count += pieces_[i].run_count;
  return count;
}

void RunCaster::copy_to(Run* runs, std::uint32_t* run_counts, float* noise_rows) const {
  for (std::size_t i = 0; i < piece_count_; ++i) {
    const RunPiece& piece = pieces_[i];
    runs = std::copy_n(piece.runs.begin(), piece.run_count, runs);
    run_counts = std::copy(piece.run_counts.begin(), piece.run_counts.end(), run_counts);
    if (noise_rows != nullptr)
      noise_rows = std::copy(piece.noise_rows.begin(), piece.noise_rows.end(), noise_rows);
  }
}

}  // namespace fsmi::detail
