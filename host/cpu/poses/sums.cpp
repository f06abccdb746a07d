// The sum of a scan's beams, on a grid or on VoxelBytes.
//
// All beams go a few cells in turn, a vector at a time. Those that have not ended then move together, so that
// no lane waits for a longer beam beside it.
#include "cpu/backend.hpp"
#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/poses/sums.cpp"
#include <hwy/foreach_target.h>

#include "cpu/poses/weighted_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

/// A beam that meets a wall first earns only what noise carries into the cells behind it. This adds that to
/// `sum`, and returns the lanes that it has dealt with.
template <int kReach>
FSMI_SHARED IntMask end_at_walls(const GridView& grid, const ScanPart& part, const GridRays& rays,
                                 IntMask lanes, Floats& sum) {
  lanes = hn::And(lanes, hn::Min(rays.left, rays.inside) > ints(kReach));
  const Ints at = hn::IfThenElseZero(lanes, rays.index);
  lanes = hn::And(lanes, hn::RebindMask(kInts, gather(grid.occupancy, in_memory(at)) == splat<Floats>(1)));
  if (hn::AllFalse(kInts, lanes)) return lanes;
  Floats behind[kReach];
  lanes = rays.peek_behind(grid, lanes, behind);
  RawArray<CellOf<Floats>, kReach> memory;
  CellOf<Floats>* cells = memory.data();
  to_cells(
      part.series, part.rules.gains, kReach, [&](int row) HWY_ATTR { return behind[row]; }, cells);
  Workspace<Floats> no_space{};
  Taps<Floats, kReach> g(kReach, no_space);
  gather_noise(part.rules.noise, rays.noise_row, g);
  Floats value = hn::Zero(kFloats);
  Floats tail = value;
  FSMI_UNROLL
  for (int d = kReach; d > 0; --d) {
    value = mul_add(g[d], cells[d - 1].hit_gain, mul_add(tail, cells[d - 1].pass_gain, value));
    tail = tail + g[d];
  }
  sum = sum + hn::IfThenElseZero(hn::RebindMask(kFloats, lanes), value);
  return lanes;
}

/// Moves the beams past their leading free cells. Adds those that end at a wall there to `sum`, and returns
/// how many are left.
template <int kReach, class Rays>
int cross_free(const GridView& grid, const ScanPart& part, PoolRows rows, int count, Floats& sum) {
  const auto rays_at = [&](int first) HWY_ATTR {
    Rays rays;
    FieldReader reader{rows[0] + first};
    rays.for_fields([&](auto& field) HWY_ATTR { reader(field); });
    return rays;
  };
  pad_pool(rows, Rays::kFields, count);
  RawArray<FreeCrossing, kPoolBeams / kLanes> memory;
  constexpr int kAtOnce = std::min(64, kPoolBeams / kLanes);
  for (int first = 0; first < count; first += kAtOnce * kLanes) {
    FreeCrossing* const crossings = memory.data() + first / kLanes;
    std::uint64_t moving = 0;
    for (int i = 0; i < kAtOnce && first + i * kLanes < count; ++i) {
      new (crossings + i) FreeCrossing(grid, rays_at(first + i * kLanes));
      moving |= std::uint64_t{1} << i;
    }
    // The vectors take turns, so that their loads overlap.
    for (const SkipDistance* skips = grid.skips; moving != 0;) {
      for (std::uint64_t rest = std::exchange(moving, 0); rest != 0; rest &= rest - 1) {
        const int i = __builtin_ctzll(rest);
        moving |= std::uint64_t{crossings[i].advance(skips)} << i;
      }
    }
  }
  int kept = 0;
  for (int first = 0; first < count; first += kLanes) {
    Rays rays = rays_at(first);
    const IntMask real = hn::FirstN(kInts, count - first);
    IntMask doubt = hn::FirstN(kInts, 0);
    rays.jump(memory.data()[first / kLanes].steps(), doubt);
    if (!hn::AllFalse(kInts, doubt)) list_beams(rays.beam, hn::And(doubt, real), part.in_doubt);
    IntMask live = hn::AndNot(doubt, hn::And(real, rays.left > ints(0)));
    if constexpr (kReach != kAnyReach && !kIsWeighted<Rays>)
      live = hn::AndNot(end_at_walls<kReach>(grid, part, rays, live, sum), live);
    if (hn::AllFalse(kInts, live)) continue;
    FieldWriter writer(rows[0] + kept, live);
    rays.for_fields([&](auto& field) HWY_ATTR { writer(field); });
    kept += count_of(live);
  }
  return kept;
}

/// The lanes whose last `reach` cells are equal.
FSMI_SHARED IntMask ends_uniform(const Floats* block, int rows, int reach) {
  auto uniform = block[rows - 1] == block[rows - 2];
  for (int row = rows - reach; row < rows - 2 && !hn::AllFalse(kFloats, uniform); ++row)
    uniform = hn::And(uniform, block[row] == block[rows - 1]);
  return hn::RebindMask(kInts, uniform);
}

/// Passes what the skip distances show to be more of `occupancy`, and returns how many cells that was.
template <class Rays>
FSMI_SHARED Ints pass_equal_cells(const GridView& grid, Rays& rays, Floats occupancy, IntMask lanes,
                                  IntMask& doubt) {
  const Ints last = ints(int(grid.size()) - 1);
  const Ints left = rays.left;
  while (!hn::AllFalse(kInts, lanes)) {
    const Ints at = unsigned_min(rays.index, last);
    const Floats next = hn::IfThenElse(hn::RebindMask(kFloats, rays.inside > ints(0)),
                                       gather(grid.occupancy, in_memory(at)), splat<Floats>(grid.outside));
    lanes = hn::And(lanes, hn::RebindMask(kInts, next == occupancy));
    if (hn::AllFalse(kInts, lanes)) break;
    rays.jump(hn::IfThenElseZero(lanes, hn::Min(hn::Abs(rays.skip_distance(grid)), rays.left)), doubt);
    // Only thin cells are worth following further.
    const Floats depth = occupancy * hn::ConvertTo(kFloats, left - rays.left);
    lanes = hn::And(hn::And(lanes, rays.left > ints(0)), hn::RebindMask(kInts, depth < splat<Floats>(0.5F)));
  }
  return left - rays.left;
}

template <class Rays, class Space>
struct Turns {
  const Space& space;
  const ScanPart& part;
  PoolRows rows;
  Workspace<Floats> workspace;

  /// Takes every beam `cells` further. Adds those that end to `sum`, and returns how many are left.
  template <int kReach>
  int take(int count, int cells, bool is_first, Floats& sum) const {
    const BeamRules& rules = part.rules;
    int kept = 0;
    for (int first = 0; first < count; first += kLanes) {
      Rays rays;
      FieldReader reader{rows[0] + first};
      const auto read = [&](auto& field) HWY_ATTR { reader(field); };
      rays.for_fields(read);
      Floats block[kLongBlock];
      Floats weights[kLongBlock];
      IntMask doubt = hn::FirstN(kInts, 0);
      if constexpr (kIsWeighted<Rays>)
        doubt = rays.read(space, part.weights, cells, block, weights);
      else
        doubt = rays.read(space, cells, block, [](int /*row*/, const IntMask* /*steps*/) {});
      const bool some_end = !hn::AllFalse(kInts, rays.left < ints(cells));
      if (some_end) fill_from(rays.left, hn::Zero(kFloats), cells, block);

      Workspace<Floats> memory = workspace;
      Taps<Floats, kReach> g(rules.noise.reach, memory);
      Beam<Floats, kReach> beam(g, memory);
      if (is_first) {
        gather_noise(rules.noise, rays.noise_row, g);
      } else {
        for_taps(g, g.reach() + 1, read);
        beam.for_numbers(read);
      }
      const bool is_idle =
          !Rays::kHasSkips && all_at_most(beam.touched(), hn::Zero(kFloats)) && is_free(block, cells);
      if (!is_idle) evaluate(beam, block, weights, cells, some_end && rules.clears == 0, rays.left);
      rays.left = rays.left - ints(cells);

      const IntMask real = hn::FirstN(kInts, count - first);
      const auto still_live = [&]() HWY_ATTR {
        return hn::And(hn::And(real, rays.left > ints(0)),
                       hn::RebindMask(kInts, beam.at_stake(rules) > hn::Zero(kFloats)));
      };
      IntMask live = still_live();
      if constexpr (Rays::kHasSkips) {
        IntMask uniform =
            g.reach() > cells ? hn::FirstN(kInts, 0) : hn::And(live, ends_uniform(block, cells, g.reach()));
        if constexpr (kIsWeighted<Rays>)  // other equal cells may differ in their weights
          uniform = hn::And(uniform, hn::RebindMask(kInts, block[cells - 1] == hn::Zero(kFloats)));
        if (!hn::AllFalse(kInts, uniform)) {
          // More free cells change nothing.
          RawArray<CellOf<Floats>, 1> last_memory;
          const CellOf<Floats>& last = *last_memory.data();
          to_cells(
              part.series, rules.gains, 1, [&](int /*row*/) HWY_ATTR { return block[cells - 1]; },
              last_memory.data());
          const Ints repeats =
              hn::IfThenElseZero(hn::RebindMask(kInts, last.occupancy > hn::Zero(kFloats)),
                                 pass_equal_cells(space, rays, last.occupancy, uniform, doubt));
          repeat_in_lanes(beam, last, repeats);
          live = still_live();
        }
      }
      if (!hn::AllFalse(kInts, doubt)) list_beams(rays.beam, hn::And(doubt, real), part.in_doubt);
      const IntMask ended = hn::AndNot(hn::Or(live, doubt), real);
      sum = sum + hn::IfThenElseZero(hn::RebindMask(kFloats, ended),
                                     hn::Max(beam.value(splat<Floats>(rules.clears)), hn::Zero(kFloats)));
      live = hn::AndNot(doubt, live);
      if (hn::AllFalse(kInts, live)) continue;
      FieldWriter writer(rows[0] + kept, live);
      const auto write = [&](auto& field) HWY_ATTR { writer(field); };
      rays.for_fields(write);
      for_taps(g, g.reach() + 1, write);
      beam.for_numbers(write);
      kept += count_of(live);
    }
    return kept;
  }

  /// If `ignores`, readings from row `left` on are worth nothing.
  template <int kReach>
  FSMI_SHARED void evaluate(Beam<Floats, kReach>& beam, const Floats* block, const Floats* weights, int cells,
                            bool ignores, Ints left) const {
    const auto weighed = [&](const CellOf<Floats>& cell, int row)
                             HWY_ATTR { return kIsWeighted<Rays> ? weighted(cell, weights[row]) : cell; };
    if (!ignores && part.series.terms == GainSeries::kFewestTerms) {
      const GainSeries series = part.series;  // which no store can change
      asm("" : "+r"(cells));                  // or GCC unrolls it all, and runs out of registers
      for (int row = 0; row < cells; ++row)
        beam.step(weighed(cell_by_series<GainSeries::kFewestTerms>(series, block[row]), row));
      return;
    }
    RawArray<CellOf<Floats>, kLongBlock> memory;
    CellOf<Floats>* cell = memory.data();
    to_cells(
        part.series, part.rules.gains, cells, [&](int row) HWY_ATTR { return block[row]; }, cell);
    for (int row = 0; row < cells && kIsWeighted<Rays>; ++row) cell[row] = weighed(cell[row], row);
    if (!ignores) left = ints(cells);
    for (int row = 0; row < cells; ++row)
      beam.step(cell[row],
                hn::IfThenElseZero(hn::RebindMask(kFloats, left > ints(row)), beam.worth(cell[row])));
  }

  FSMI_SHARED static bool is_free(const Floats* block, int cells) {
    Floats total = block[0];
    for (int row = 1; row < cells; ++row) total = hn::Max(total, block[row]);
    return all_at_most(total, hn::Zero(kFloats));
  }
};

template <int kReach>
constexpr auto kCrossFree = cross_free<kReach, GridRays>;

template <class Rays, class Space>
double sum_beams(const Space& space, const ScanPart& part, KernelScratch& scratch) {
  using Pool = Turns<Rays, Space>;
  auto take = &Pool::template take<kAnyReach>;
  if constexpr (!kIsWeighted<Rays>)
    take = FSMI_KERNEL_FOR(&Pool::template take, part.rules.noise.reach, part.scan.longest_beam);
  else if (part.rules.noise.reach <= kWeightedReach && part.scan.longest_beam <= kLongestPlainBeam)
    take = &Pool::template take<kWeightedReach>;
  const int reach = greater(part.rules.noise.reach, 10);
  const Pool pool{space, part, pool_rows(scratch.cells, Rays::kFields + 3 * reach + 7),
                  workspace(scratch.taps, part.rules)};
  const int beams = int(part.end - part.first);
  const int at_once = divide_up(divide_up(beams, divide_up(beams, kPoolBeams)), kLanes) * kLanes;
  double total = 0;
  for (int first = int(part.first); first < int(part.end); first += at_once) {
    int count = lesser(at_once, int(part.end) - first);
    Rays::aim(space, part.scan, part.frame, first, count, pool.rows);
    Floats sum = hn::Zero(kFloats);
    if constexpr (kIsWeighted<Rays>) Rays::start(part, count, pool.rows);
    if constexpr (Rays::kHasSkips && kIsWeighted<Rays>)
      count = cross_free<kAnyReach, Rays>(space, part, pool.rows, count, sum);
    else if constexpr (Rays::kHasSkips)
      count = FSMI_KERNEL_FOR(kCrossFree, part.rules.noise.reach, part.scan.longest_beam)(
          space, part, pool.rows, count, sum);
    // A long turn spreads its own cost, but is wasted on beams that end early.
    for (int turn = 0; count > 0; ++turn) {
      if (turn == 0) pad_pool(pool.rows, Rays::kFields, count);
      const int cells = Rays::kHasSkips ? lesser(kShortBlock * (turn + 1), kLongBlock) : 2 * kShortBlock;
      count = (pool.*take)(count, cells, turn == 0, sum);
    }
    total += hn::GetLane(hn::SumOfLanes(kFloats, sum));
  }
  return total;
}

}  // namespace

double sum_on_grid(const GridView& grid, const ScanPart& part, KernelScratch& scratch) {
  return part.weights.values != nullptr ? sum_beams<WeightedRays<GridRays>>(grid, part, scratch)
                                        : sum_beams<GridRays>(grid, part, scratch);
}

double sum_on_voxels(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch) {
  return part.weights.values != nullptr ? sum_beams<WeightedRays<VoxelRays>>(voxels, part, scratch)
                                        : sum_beams<VoxelRays>(voxels, part, scratch);
}

const char* simd_target() { return hwy::TargetName(HWY_TARGET); }

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(sum_on_grid);
HWY_EXPORT(sum_on_voxels);
HWY_EXPORT(simd_target);

double sum_beams(const GridView& grid, const ScanPart& part, KernelScratch& scratch) {
  return HWY_DYNAMIC_DISPATCH(sum_on_grid)(grid, part, scratch);
}

double sum_beams(const VoxelBytes& voxels, const ScanPart& part, KernelScratch& scratch) {
  return HWY_DYNAMIC_DISPATCH(sum_on_voxels)(voxels, part, scratch);
}

const char* simd_target() { return HWY_DYNAMIC_DISPATCH(simd_target)(); }

}  // namespace fsmi::detail
#endif
