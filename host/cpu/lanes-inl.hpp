// Evaluates unrelated beams side by side, one in each lane. Compiled once for each SIMD target.
//
// Scalar code feeds each lane a block of cells at a time, and may add that the last cell repeats. So each
// beam skips and ends on its own, while the arithmetic stays in vectors.
#if defined(FSMI_CPU_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_LANES_INL
#undef FSMI_CPU_LANES_INL
#else
#define FSMI_CPU_LANES_INL
#endif

#include "cpu/lane_cell.hpp"
#include "cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

constexpr int kBlockCells = 8;

/// Where a lane's cell goes in a row, so that no shuffle has to cross a 128-bit block.
constexpr int slot_of(int lane) { return kLanes < 4 ? lane : lane % 4 * (kLanes / 4) + lane / 4; }

FSMI_SHARED CellOf<Floats> transposed(const LaneCell* row, Floats& counts) {
  const float* floats = &row->cell.occupancy;
  const Floats a = hn::Load(kFloats, floats);
  const Floats b = hn::Load(kFloats, floats + kLanes);
  const Floats c = hn::Load(kFloats, floats + std::ptrdiff_t{2} * kLanes);
  const Floats d = hn::Load(kFloats, floats + std::ptrdiff_t{3} * kLanes);
#if HWY_TARGET == HWY_SCALAR
  counts = d;
  return {a, b, c};
#else
  const Floats ac_low = hn::InterleaveLower(kFloats, a, c);
  const Floats bd_low = hn::InterleaveLower(kFloats, b, d);
  const Floats ac_high = hn::InterleaveUpper(kFloats, a, c);
  const Floats bd_high = hn::InterleaveUpper(kFloats, b, d);
  counts = hn::InterleaveUpper(kFloats, ac_high, bd_high);
  return {hn::InterleaveLower(kFloats, ac_low, bd_low), hn::InterleaveUpper(kFloats, ac_low, bd_low),
          hn::InterleaveLower(kFloats, ac_high, bd_high)};
#endif
}

/// One lane's column of a block.
struct LaneColumn {
  LaneCell* top;
  FSMI_SHARED LaneCell& operator[](int row) const { return top[std::ptrdiff_t{row} * kLanes]; }
  FSMI_SHARED void fill(int first, const LaneCell& cell) const {
    FSMI_UNROLL
    for (int row = 0; row < kBlockCells; ++row) (*this)[first + row] = cell;
  }
};

struct LaneBits {
  const std::int32_t* counts;
  FSMI_SHARED Floats operator()(int bit) const {
    const hn::RebindToSigned<FloatTag> ints;
    return hn::ConvertTo(kFloats, hn::And(hn::ShiftRightSame(hn::Load(ints, counts), bit), hn::Set(ints, 1)));
  }
};

FSMI_SHARED unsigned lanes_above_zero(Floats values) {
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(kFloats, values > hn::Zero(kFloats), bits);
  return bits[0] | unsigned{bits[1]} << 8;
}

/// Writes the values of `count` beams, at most kLanes, to values[0…kLanes).
///
/// A Feeder has noise_row(), ended(), and feed(column, past_end). That writes its next kBlockCells cells, may
/// spill over as many more, and returns how often the last of them repeats.
template <int kReach, class Feeder>
FSMI_SHARED void evaluate_lanes(Feeder* feeders, int count, const BeamRules& rules, Workspace<Floats> space,
                                float* values) {
  Taps<Floats, kReach> g(rules.noise.reach, space);
  const int reach = g.reach();
  FSMI_UNROLL
  for (int d = 0; d <= reach; ++d) {
    HWY_ALIGN float weights[kLanes] = {};
    for (int lane = 0; lane < count; ++lane) weights[lane] = rules.noise.weight(feeders[lane].noise_row(), d);
    g[d] = hn::Load(kFloats, weights);
  }
  Beam<Floats, kReach> beam(g, space);
  const LaneCell past_end{{0, 0, 0}, rules.clears};
  alignas(64) LaneCell block[2 * kBlockCells][kLanes];

  unsigned to_clear = (1U << kLanes) - 1;
  for (unsigned live = (1U << count) - 1; live != 0;) {
    for (to_clear &= ~live; to_clear != 0; to_clear &= to_clear - 1)
      LaneColumn{&block[0][slot_of(__builtin_ctz(to_clear))]}.fill(0, past_end);
    to_clear = live;

    HWY_ALIGN std::int32_t repeats[kLanes] = {};
    int any_repeats = 0;
    for (unsigned left = live; left != 0; left &= left - 1) {
      const int lane = __builtin_ctz(left);
      any_repeats |= repeats[lane] = feeders[lane].feed(LaneColumn{&block[0][slot_of(lane)]}, past_end);
      live &= ~(unsigned{feeders[lane].ended()} << lane);
    }

    CellOf<Floats> cell;
    for (int row = 0; row < kBlockCells; ++row) {
      Floats counts;
      cell = transposed(block[row], counts);
      beam.step(cell, counts);
    }
    if (any_repeats != 0)
      beam.repeat(cell, Series<Floats>(cell.occupancy, bit_width(any_repeats), LaneBits{repeats}));
    live &= lanes_above_zero(beam.at_stake(rules));
  }
  hn::StoreU(hn::Max(beam.value(splat<Floats>(rules.clears)), hn::Zero(kFloats)), kFloats, values);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
