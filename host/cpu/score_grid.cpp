// Scattered poses on a grid: a pose's beams are the lanes.
#include "cpu/backend.hpp"
#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/score_grid.cpp"
#include <hwy/foreach_target.h>

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kBeamsInTile = 128;

class GridFeeder {
 public:
  GridFeeder() = default;
  FSMI_SHARED GridFeeder(const GridScoring& job, const GridRay& ray, int start)
      : job_(&job), ray_(ray), k_(start) {}

  FSMI_SHARED float noise_row() const { return ray_.noise_row; }
  FSMI_SHARED bool ended() const { return k_ >= ray_.cells; }

  FSMI_SHARED int feed(LaneColumn column, const LaneCell& past_end) {
    copy_cells(column);
    const int left = ray_.cells - k_;
    k_ += kBlockCells;
    if (left < kBlockCells) column.fill(left, past_end);
    const bool may_repeat = bit_cast<std::uint32_t>(column[kBlockCells - 1].cell.occupancy) ==
                            bit_cast<std::uint32_t>(column[kBlockCells - 2].cell.occupancy);
    return may_repeat && !ended() ? skip() : 0;
  }

 private:
  FSMI_SHARED void copy_cells(LaneColumn column) const {
    const GridView& grid = job_->grid;
    const CellIndex at = ray_.cell(k_);
    const std::int64_t position = ray_.offset + k_ * ray_.slope;
    if (HWY_UNLIKELY(!grid.inside(at.x, at.y) || position >> 40 > k_)) {
      for (int row = 0; row < kBlockCells; ++row) {
        const CellIndex cell = ray_.cell(k_ + row);
        column[row] =
            job_->cells[grid.padded_index(clamped(cell.x, -1, grid.width), clamped(cell.y, -1, grid.height))];
      }
      return;
    }
    // The margin takes whatever leaves the grid. With the fraction in the top bits, a carry is a step in y.
    const char* cell = reinterpret_cast<const char*>(job_->cells + grid.padded_index(at.x, at.y));
    const std::ptrdiff_t along_x = ray_.step_x * std::ptrdiff_t{sizeof(LaneCell)};
    const std::ptrdiff_t turn =
        ray_.step_y * grid.padded_width() * std::ptrdiff_t{sizeof(LaneCell)} - along_x;
    std::uint64_t fraction = std::uint64_t(position) << 24;
    const std::uint64_t slope = std::uint64_t(ray_.slope) << 24;
    FSMI_UNROLL
    for (int row = 0; row < kBlockCells; ++row) {
      column[row] = *reinterpret_cast<const LaneCell*>(cell);
      fraction += slope;
      cell += along_x + (turn & -std::ptrdiff_t{fraction < slope});
    }
  }

  /// If the last `reach` cells begin a stretch, passes the rest of it, and returns the cells to repeat.
  FSMI_SHARED int skip() {
    const int reach = job_->rules.noise.reach;
    int k = k_ - reach;
    if (k < 0) return 0;
    int stretch = stretch_at(k);
    if (stretch < 0) {
      const int repeats = lesser(-stretch, ray_.cells - k) - reach;
      if (repeats < kBlockCells / 2) return 0;
      k_ += repeats;
      return repeats;
    }
    while (stretch > 0 && (k += stretch) < ray_.cells) stretch = stretch_at(k);
    k_ = greater(k_, k);  // more free cells change nothing
    return 0;
  }

  FSMI_SHARED int stretch_at(int k) const { return GridWalk::stretch(job_->grid, ray_, ray_.cell(k)); }

  const GridScoring* job_;
  GridRay ray_;
  int k_;
};

/// Aims up to kBeamsInTile beams, and makes a feeder for each that meets a cell that is not free.
int aim_beams(const GridScoring& job, const FixedFrame& frame, std::size_t first, int count,
              GridFeeder* feeders) {
  const GridView grid = job.grid;
  GridRay rays[kBeamsInTile];
  int starts[kBeamsInTile];
  int moving[kBeamsInTile];
  for (int i = 0; i < count; ++i) {
    rays[i] = GridRay::aim(frame, job.scan.fixed_directions[first + i], job.scan.rays);
    starts[i] = 0;
    moving[i] = i;
  }
  // Leading free cells add nothing. The beams take turns to cross them, so that their loads overlap.
  for (int left = count; left > 0;) {
    int kept = 0;
    for (int turn = 0; turn < left; ++turn) {
      const int i = moving[kept] = moving[turn];
      const int stretch = GridWalk::stretch(grid, rays[i], rays[i].cell(starts[i]));
      starts[i] += greater(stretch, 0);
      kept += int{stretch > 0} & int{starts[i] < rays[i].cells};
    }
    left = kept;
  }
  int made = 0;
  for (int i = 0; i < count; ++i) {
    feeders[made] = GridFeeder(job, rays[i], starts[i]);
    made += int{starts[i] < rays[i].cells};
  }
  return made;
}

template <int kReach>
double score_beams(const GridScoring& job, const FixedFrame& frame, std::size_t first, std::size_t end,
                   KernelScratch& scratch) {
  const Workspace<Floats> space = workspace(scratch.taps, job.rules);
  double sum = 0;
  for (; first < end; first += kBeamsInTile) {
    GridFeeder feeders[kBeamsInTile];
    const int count =
        aim_beams(job, frame, first, int(lesser<std::size_t>(kBeamsInTile, end - first)), feeders);
    for (int i = 0; i < count; i += kLanes) {
      float values[kLanes];
      evaluate_lanes<kReach>(feeders + i, lesser(kLanes, count - i), job.rules, space, values);
      sum += hn::GetLane(hn::SumOfLanes(kFloats, hn::LoadU(kFloats, values)));
    }
  }
  return sum;
}

}  // namespace

double score_on_grid(const GridScoring& job, const FixedFrame& frame, std::size_t first, std::size_t end,
                     KernelScratch& scratch) {
  return FSMI_KERNEL_FOR(score_beams, job.rules.noise.reach, job.scan.longest_beam)(job, frame, first, end,
                                                                                    scratch);
}

const char* simd_target() { return hwy::TargetName(HWY_TARGET); }

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(score_on_grid);
HWY_EXPORT(simd_target);

double score_on_grid(const GridScoring& job, const FixedFrame& frame, std::size_t first, std::size_t end,
                     KernelScratch& scratch) {
  return HWY_DYNAMIC_DISPATCH(score_on_grid)(job, frame, first, end, scratch);
}

const char* simd_target() { return HWY_DYNAMIC_DISPATCH(simd_target)(); }

}  // namespace fsmi::detail
#endif
