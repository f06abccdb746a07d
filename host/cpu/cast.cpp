// The `cast` heat map. All cell centres share each beam's offsets, so neighbouring cells are the lanes.
#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/cast.cpp"
#include <hwy/foreach_target.h>

#include "cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kStepsBetweenChecks = 10;

/// One beam, from the cells x…x + kLanes - 1 of any row.
template <int kReach>
class Caster {
 public:
  FSMI_SHARED Caster(const Casting& casting, const GridRay& ray, KernelScratch& scratch)
      : casting_(casting),
        ray_(ray),
        space_(workspace(scratch.taps, casting.rules)),
        g_(load_noise<Floats, kReach>(casting.rules.noise, ray.noise_row, space_)),
        stretches_(casting.grid.stretches + casting.grid.plane_start(ray.step_x, ray.step_y)) {
    // No beam has more steps than this on the grid.
    scratch.offsets.resize(
        lesser(ray.cells, casting.grid.width + casting.grid.height + kLanes + kStepsBetweenChecks));
    for (std::size_t k = 0; k < scratch.offsets.size(); ++k)
      scratch.offsets[k] = ray.cell(int(k)).y * casting.planes.stride() + ray.cell(int(k)).x;
    offsets_ = scratch.offsets.data();
  }

  FSMI_SHARED Floats value(int x, int y) const {
    const BeamRules& rules = casting_.rules;
    const Planes planes = casting_.planes;
    const std::ptrdiff_t start = casting_.planes.index(x, y);
    Beam<Floats, kReach> beam(g_, space_);
    for (int k = end_of_free(x, y, 0); k < ray_.cells;) {
      const int end = lesser(k + kStepsBetweenChecks, ray_.cells);
      if (!on_grid(x, y, ray_.cell(k))) {
        for (const CellOf<Floats> outside = splat_cell(planes.outside); k < end; ++k) beam.step(outside);
        if (planes.outside.occupancy == 0) k = ends_in_free_space(beam, k);
      } else {
        if (end - k == kStepsBetweenChecks) {
          FSMI_UNROLL
          for (int i = 0; i < kStepsBetweenChecks; ++i) beam.step(cell_at(planes, start + offsets_[k + i]));
          k = end;
        }
        for (; k < end; ++k) beam.step(cell_at(planes, start + offsets_[k]));
        // Once the noise cannot reach across them, more free cells change nothing.
        if (k >= rules.noise.reach &&
            all_at_most(cell_at(planes, start + offsets_[k - 1]).occupancy, hn::Zero(kFloats)))
          k = greater(k, end_of_free(x, y, k - rules.noise.reach));
      }
      if (beam.spent(rules)) break;
    }
    return hn::Max(beam.value(splat<Floats>(rules.clears)), hn::Zero(kFloats));
  }

 private:
  /// Whether any lane is on the grid. Beams that have left it never return.
  FSMI_SHARED bool on_grid(int x, int y, const CellIndex& offset) const {
    return unsigned(x + offset.x + kLanes - 1) < unsigned(casting_.grid.width + kLanes - 1) &&
           unsigned(y + offset.y) < unsigned(casting_.grid.height);
  }

  /// A step before which all lanes are free, from step k on.
  FSMI_SHARED int end_of_free(int x, int y, int k) const {
    const hn::Rebind<Stretch, FloatTag> bytes;
    while (k < ray_.cells) {
      const CellIndex offset = ray_.cell(k);
      if (!on_grid(x, y, offset)) break;
      const Stretch* stretches = stretches_ + casting_.grid.padded_index(x + offset.x, y + offset.y);
      const int free = hn::GetLane(hn::MinOfLanes(kInts, hn::PromoteTo(kInts, hn::LoadU(bytes, stretches))));
      if (free <= 0) break;
      k += free;
    }
    return k;
  }

  FSMI_SHARED int ends_in_free_space(Beam<Floats, kReach>& beam, int k) const {
    for (const int end = lesser(k + g_.reach(), ray_.cells); k < end; ++k) beam.step(splat_cell({0, 0, 0}));
    return ray_.cells;
  }

  const Casting& casting_;
  const GridRay ray_;
  Workspace<Floats> space_;
  const Taps<Floats, kReach> g_;
  const Stretch* stretches_;
  const std::ptrdiff_t* offsets_ = nullptr;
};

template <int kReach>
void cast_beams(const Casting& casting, const Box& tile, KernelScratch& scratch) {
  const HeatmapJob& job = casting.job;
  double sums[kCastTileSide][kCastTileSide] = {};
  for (const HeatmapBeam& beam : casting.beams) {
    const Caster<kReach> caster(casting, beam.ray, scratch);
    for (int y = 0; y < tile.height; ++y) {
      HWY_ALIGN float values[kCastTileSide] = {};
      for (int x = 0; x < tile.width; x += kLanes)
        hn::Store(caster.value(tile.x + x, tile.y + y), kFloats, values + x);
      for (int x = 0; x < kCastTileSide; ++x) sums[y][x] += values[x];
      if (job.beam_stride != 0) std::copy_n(values, tile.width, job.at(tile.x, tile.y + y, beam.index));
    }
  }
  for (int y = 0; y < tile.height && job.beam_stride == 0; ++y)
    std::copy_n(sums[y], tile.width, job.at(tile.x, tile.y + y));
}

}  // namespace

void cast_tile(const Casting& casting, const Box& tile, KernelScratch& scratch) {
  FSMI_KERNEL_FOR(cast_beams, casting.rules.noise.reach, casting.job.scan.longest_beam)
  (casting, tile, scratch);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(cast_tile);

void cast_tile(const Casting& casting, const Box& tile, KernelScratch& scratch) {
  HWY_DYNAMIC_DISPATCH(cast_tile)(casting, tile, scratch);
}

}  // namespace fsmi::detail
#endif
