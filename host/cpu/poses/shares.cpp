// Each cell's share of a scan's beams, on a grid or on VoxelBytes. Neighbouring beams are the lanes.
//
// A share depends on how the beam ends, so a forward pass keeps each cell's hit, and a backward pass values
// them.
#include <cfloat>
#include <cmath>

#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/poses/shares.cpp"
#include <hwy/foreach_target.h>

#include "cpu/poses/pool-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kRowsAtOnce = kShortBlock;

/// A vector of beams' cells, from the first block that is not free.
struct Trail {
  Floats* occupancy;
  Floats* hits;           ///< P(e_j), with `margin` zeros at both ends
  Ints* cells;            ///< as offsets in the box of the shares
  std::uint8_t* is_free;  ///< for each block
  int margin;
  int rows;
  Ints in_range;  ///< rows
  Floats survival;
  IntMask doubt;
};

template <class Rays, class Space>
FSMI_SHARED void follow(const Space& space, const ScanPart& part, const Box& box, Rays& rays, Trail& trail) {
  const CellIndex own = part.frame.cell();
  Ints cell = ints(int(offset_in(box, own.x, own.y, own.z)));
  const int sizes[] = {1, box.width, box.width * box.height};
  Ints strides[Rays::kAxes];
  for (int a = 0; a < Rays::kAxes; ++a)
    strides[a] = hn::IfThenElse(rays.heads_back(a), ints(-sizes[a]), ints(sizes[a]));
  IntMask doubt = hn::FirstN(kInts, 0);
  if constexpr (Rays::kHasSkips) {
    FreeCrossing crossing(space, rays);
    while (crossing.advance(space.skips)) {
    }
    const Ints rises = rays.jump(crossing.steps(), doubt);
    cell = cell + (crossing.steps() - rises) * strides[0] + rises * strides[1];
  }

  const Floats opaque = splat<Floats>(std::exp(-part.rules.opaque_depth));
  const Ints reach = ints(part.rules.noise.reach);
  Floats survival = splat<Floats>(1);
  trail.in_range = rays.left;
  int rows = 0;
  while (!hn::AllFalse(kInts, rays.left > ints(0))) {
    Floats* block = trail.occupancy + rows;
    Ints* cells = trail.cells + rows;
    const IntMask unsure = rays.read(space, kRowsAtOnce, block, [&](int row, const IntMask* steps) HWY_ATTR {
      cells[row] = cell;
      FSMI_UNROLL
      for (int a = 0; a < Rays::kAxes; ++a) cell = cell + hn::IfThenElseZero(steps[a], strides[a]);
    });
    doubt = hn::Or(doubt, hn::And(unsure, rays.left > ints(0)));
    Floats any = hn::Zero(kFloats);
    FSMI_UNROLL
    for (int row = 0; row < kRowsAtOnce; ++row) {
      const Floats o = block[row] =
          hn::IfThenElseZero(hn::RebindMask(kFloats, rays.left > ints(row)), block[row]);
      survival = survival - (trail.hits[rows + row] = survival * o);
      any = hn::Max(any, o);
    }
    rays.left = rays.left - ints(kRowsAtOnce);
    // Noise reaches a little way into what is opaque.
    rays.left =
        hn::IfThenElse(hn::RebindMask(kInts, survival <= opaque), hn::Min(rays.left, reach), rays.left);
    const bool is_free = all_at_most(any, hn::Zero(kFloats));
    trail.is_free[rows / kRowsAtOnce] = is_free ? 1 : 0;
    if (rows == 0 && is_free) {
      trail.in_range = trail.in_range - ints(kRowsAtOnce);
    } else {
      rows += kRowsAtOnce;
    }
  }
  for (int row = 0; row < trail.margin; ++row) trail.hits[rows + row] = hn::Zero(kFloats);
  trail.rows = rows;
  trail.survival = survival;
  trail.doubt = doubt;
}

/// The probability of a reading in each cell of a block.
FSMI_SHARED void spread(const Floats* hits, const Taps<Floats, kAnyReach>& g, Floats* readings) {
  FSMI_UNROLL
  for (int row = 0; row < kRowsAtOnce; ++row) readings[row] = g[0] * hits[row];
  for (int d = 1; d <= g.reach(); ++d) {
    FSMI_UNROLL
    for (int row = 0; row < kRowsAtOnce; ++row)
      readings[row] = mul_add(g[d], hits[row - d] + hits[row + d], readings[row]);
  }
}

/// Lists the shares that count, and returns their number.
HWY_NOINLINE std::size_t share_out(const Trail& trail, const ScanPart& part, const Taps<Floats, kAnyReach>& g,
                                   std::int32_t* cells, float* shares) {
  const BeamRules& rules = part.rules;
  const int blocks = trail.rows / kRowsAtOnce;
  const int blocks_in_reach = divide_up(g.reach(), kRowsAtOnce);
  const Floats least = hn::IfThenElse(hn::RebindMask(kFloats, trail.doubt), splat<Floats>(FLT_MAX),
                                      splat<Floats>(rules.negligible / float(part.scan.longest_beam)));
  Floats beyond = splat<Floats>(rules.clears) *
                  trail.survival;  // the probability of a reading that shows a cell to be free
  std::size_t count = 0;
  for (int block = blocks + blocks_in_reach - 1; block >= 0; --block) {
    const std::uint8_t* near = trail.is_free + greater(0, block - blocks_in_reach);
    if (std::all_of(near, near + (lesser(blocks, block + blocks_in_reach + 1) - (near - trail.is_free)),
                    [](std::uint8_t is) { return is != 0; }))
      continue;
    const int first = block * kRowsAtOnce;
    Floats readings[kRowsAtOnce];
    spread(trail.hits + first, g, readings);
    for (int row = 0; row < kRowsAtOnce && rules.clears == 0; ++row)
      readings[row] =
          hn::IfThenElseZero(hn::RebindMask(kFloats, trail.in_range > ints(first + row)), readings[row]);
    if (block >= blocks || trail.is_free[block] != 0) {
      for (const Floats& reading : readings) beyond = beyond + reading;
      continue;
    }
    RawArray<CellOf<Floats>, kRowsAtOnce> memory;
    CellOf<Floats>* gains = memory.data();
    to_cells(
        part.series, rules.gains, kRowsAtOnce, [&](int row) HWY_ATTR { return trail.occupancy[first + row]; },
        gains);
    for (int row = kRowsAtOnce - 1; row >= 0; --row) {
      const Floats share = mul_add(readings[row], gains[row].hit_gain, beyond * gains[row].pass_gain);
      beyond = beyond + readings[row];
      const IntMask counts = hn::RebindMask(kInts, share > least);
      const Packer packer(counts);
      packer.store(trail.cells[first + row], cells + count);
      packer.store(share, shares + count);
      count += count_of(counts);
    }
  }
  return count;
}

template <class Rays, class Space>
void raise_shares(const Space& space, const ScanPart& part, KernelScratch& scratch, LargestShares& largest) {
  const int margin = 2 * (part.rules.noise.reach + kRowsAtOnce);
  const std::size_t rows = part.scan.longest_beam + kRowsAtOnce;
  auto* memory = reinterpret_cast<Floats*>(scratch.results.reserve((6 * rows + 2 * margin) * kLanes));
  RawArray<Trail, 1> trail_memory;
  Trail& trail = *trail_memory.data();
  trail.occupancy = memory;
  trail.cells = reinterpret_cast<Ints*>(memory + rows);
  auto* cells = reinterpret_cast<std::int32_t*>(memory + 2 * rows);
  auto* shares = reinterpret_cast<float*>(memory + 3 * rows);
  trail.is_free = reinterpret_cast<std::uint8_t*>(memory + 4 * rows);
  trail.hits = memory + 5 * rows + margin;
  trail.margin = margin;
  for (int row = 1; row <= margin; ++row) trail.hits[-row] = hn::Zero(kFloats);

  const PoolRows pool = pool_rows(scratch.cells, Rays::kFields);
  for (int first = int(part.first); first < int(part.end); first += kPoolBeams) {
    const int count = lesser(kPoolBeams, int(part.end) - first);
    Rays::aim(space, part.scan, part.frame, first, count, pool);
    pad_pool(pool, Rays::kFields, count);
    for (int lane = 0; lane < count; lane += kLanes) {
      Rays rays;
      FieldReader reader{pool[0] + lane};
      rays.for_fields([&](auto& field) HWY_ATTR { reader(field); });
      rays.left = hn::IfThenElseZero(hn::FirstN(kInts, count - lane), rays.left);
      follow(space, part, largest.box(), rays, trail);
      if (!hn::AllFalse(kInts, trail.doubt)) list_beams(rays.beam, trail.doubt, part.in_doubt);
      if (trail.rows == 0) continue;
      Workspace<Floats> taps = workspace(scratch.taps, part.rules);
      Taps<Floats, kAnyReach> g(part.rules.noise.reach, taps);
      gather_noise(part.rules.noise, rays.noise_row, g);
      largest.raise(cells, shares, share_out(trail, part, g, cells, shares));
    }
  }
}

}  // namespace

void shares_on_grid(const GridView& grid, const ScanPart& part, KernelScratch& scratch,
                    LargestShares& largest) {
  raise_shares<GridRays>(grid, part, scratch, largest);
}

void shares_on_voxels(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch,
                      LargestShares& largest) {
  raise_shares<VoxelRays>(voxels, part, scratch, largest);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(shares_on_grid);
HWY_EXPORT(shares_on_voxels);

void raise_shares(const GridView& grid, const ScanPart& part, KernelScratch& scratch,
                  LargestShares& largest) {
  HWY_DYNAMIC_DISPATCH(shares_on_grid)(grid, part, scratch, largest);
}

void raise_shares(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch,
                  LargestShares& largest) {
  HWY_DYNAMIC_DISPATCH(shares_on_voxels)(voxels, part, scratch, largest);
}

}  // namespace fsmi::detail
#endif
