#include "cpu/poses/run_tracer.hpp"

#include <algorithm>

namespace fsmi::detail {
namespace {

constexpr std::size_t kBeamsInPiece = 1024;

}  // namespace

void trace_part(const GridView& grid, const Scan& scan, const BeamRules& rules, const Frame& frame,
                std::size_t first, std::size_t end, RunPiece& piece, KernelScratch& /*scratch*/) {
  const FixedFrame fixed = to_fixed(frame);
  for (; first < end; ++first) piece.beams.push_back(piece.trace(grid, scan, rules, fixed, first));
}

void trace_part(const TreeView& tree, const Scan& scan, const BeamRules& rules, const Frame& frame,
                std::size_t first, std::size_t end, RunPiece& piece, KernelScratch& scratch) {
  trace_in_octree({tree, scan, rules}, frame, first, end, piece, scratch);
}

std::size_t RunTracer::beams_in(std::size_t runs, const Scan& scan) {
  return std::max<std::size_t>(1, runs / scan.longest_beam);
}

void RunTracer::trace(const Scan& scan, const BeamRules& rules, const Frame* frames, std::size_t first,
                      std::size_t end) {
  const std::size_t count = divide_up(end - first, kBeamsInPiece);
  if (pieces_.size() < count) pieces_.resize(count);
  map_.with_view([&](const auto& view) {
    workers_.run(count, [&](std::size_t index, int worker) {
      // The piece moves to this thread's stack, away from its neighbours' cache lines.
      RunPiece piece = std::move(pieces_[index]);
      piece.clear();
      std::size_t beam = first + index * kBeamsInPiece;
      for (const std::size_t stop = std::min(end, beam + kBeamsInPiece); beam < stop;) {
        const std::size_t in_scan = beam % scan.beams();
        const std::size_t beams = std::min(stop - beam, scan.beams() - in_scan);
        trace_part(view, scan, rules, frames[beam / scan.beams()], in_scan, in_scan + beams, piece,
                   scratch_[worker]);
        beam += beams;
      }
      pieces_[index] = std::move(piece);
    });
  });
  starts_.resize(count + 1);
  for (std::size_t i = 0; i < count; ++i) starts_[i + 1] = starts_[i] + pieces_[i].run_count;
}

void RunTracer::copy_to(Run* runs, std::uint32_t* run_counts, float* noise_rows) const {
  workers_.run(starts_.size() - 1, [&](std::size_t index, int /*worker*/) {
    const RunPiece& piece = pieces_[index];
    Run* out = runs + starts_[index];
    for (std::size_t i = 0; i < piece.beams.size(); ++i) {
      const RunBeam& beam = piece.beams[i];
      out = std::copy_n(&piece.runs[beam.first_run], beam.run_count, out);
      run_counts[index * kBeamsInPiece + i] = beam.run_count;
      if (noise_rows != nullptr) noise_rows[index * kBeamsInPiece + i] = beam.noise_row;
    }
  });
}

}  // namespace fsmi::detail
