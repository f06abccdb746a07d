// The recurrences on Highway's vectors. Compiled once for each SIMD target, by the kernels that include it.
#if defined(FSMI_CPU_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_SIMD_INL
#undef FSMI_CPU_SIMD_INL
#else
#define FSMI_CPU_SIMD_INL
#endif

#include <hwy/highway.h>

#include "cpu/heatmaps/sources.hpp"
#include "model/beam_rules.hpp"
#include "model/gain_series.hpp"

/// The version of a kernel template for a noise's reach, and for beams of up to `longest` cells.
/// x86 without SSE4 is too rare to repay the time that the fixed reaches take to compile.
#undef FSMI_KERNEL_FOR
#if HWY_ARCH_X86 && (HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128)
#define FSMI_KERNEL_FOR(kernel, reach, longest) (kernel<kAnyReach>)
#else
#define FSMI_KERNEL_FOR(kernel, reach, longest)                      \
  ((longest) > kLongestPlainBeam || (reach) > 10 ? kernel<kAnyReach> \
   : (reach) > 5                                 ? kernel<10>        \
   : (reach) > 3                                 ? kernel<5>         \
   : (reach) > 2                                 ? kernel<3>         \
                                                 : kernel<2>)
#endif

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kMaxLanes>;
using Floats = hn::Vec<FloatTag>;
constexpr FloatTag kFloats;
using Ints = hn::Vec<hn::RebindToSigned<FloatTag>>;
constexpr hn::RebindToSigned<FloatTag> kInts;
using IntMask = hn::Mask<hn::RebindToSigned<FloatTag>>;
constexpr int kLanes = int(hn::MaxLanes(kFloats));

/// Rows of a block. A long block spreads the cost of feeding it, but is wasted on beams that end early.
constexpr int kShortBlock = 8;
constexpr int kLongBlock = 24;

template <class V>
FSMI_SHARED V splat(float value) {
  return hn::Set(kFloats, value);
}

FSMI_SHARED Ints ints(std::int32_t value) { return hn::Set(kInts, value); }

FSMI_SHARED Floats mul_add(Floats a, Floats b, Floats c) { return hn::MulAdd(a, b, c); }

FSMI_SHARED Floats neg_mul_add(Floats a, Floats b, Floats c) { return hn::NegMulAdd(a, b, c); }

FSMI_SHARED bool all_at_most(Floats a, Floats b) { return hn::AllTrue(kFloats, a <= b); }

/// Bit i is set if lane i is.
FSMI_SHARED unsigned lane_bits(hn::Mask<FloatTag> mask) {
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(kFloats, mask, bits);
  return bits[0] | unsigned{bits[1]} << 8;
}

/// Towards zero, for values that fit an int. On x86 this spares Highway's check for those that do not.
FSMI_SHARED Ints truncated(Floats values) {
#if HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(values.raw)};
#else
  return hn::ConvertTo(kInts, values);
#endif
}

template <class Tag, class Doubles>
FSMI_SHARED hn::Vec<Tag> truncated([[maybe_unused]] Tag tag, Doubles values) {
#if HWY_TARGET == HWY_AVX2
  return hn::Vec<Tag>{_mm256_cvttpd_epi32(values.raw)};
#else
  return hn::DemoteTo(tag, values);
#endif
}

FSMI_SHARED Ints unsigned_min(Ints a, Ints b) {
  const hn::RebindToUnsigned<FloatTag> tag;
  return hn::BitCast(kInts, hn::Min(hn::BitCast(tag, a), hn::BitCast(tag, b)));
}

/// Modulo 2³². NEON's signed operators are plain C++ to GCC, which takes it that they never overflow.
FSMI_SHARED Ints wrapping_sum(Ints a, Ints b) {
  const hn::RebindToUnsigned<FloatTag> tag;
  return hn::BitCast(kInts, hn::BitCast(tag, a) + hn::BitCast(tag, b));
}

FSMI_SHARED Ints wrapping_product(Ints a, Ints b) {
  const hn::RebindToUnsigned<FloatTag> tag;
  return hn::BitCast(kInts, hn::BitCast(tag, a) * hn::BitCast(tag, b));
}

/// Adds values to sums in whole units.
struct UnitAdder {
  float scale, dither;

  FSMI_SHARED void operator()(Floats values, std::int32_t* sums) const {
    const Ints units = truncated(mul_add(values, splat<Floats>(scale), splat<Floats>(dither)));
    hn::StoreU(wrapping_sum(units, hn::LoadU(kInts, sums)), kInts, sums);
  }
};

/// Calls visit(row) for a multiple of four rows, unrolled.
template <class Visit>
FSMI_SHARED void for_rows(int rows, const Visit& visit) {
  for (int first = 0; first < rows; first += 4) {
    FSMI_UNROLL
    for (int i = 0; i < 4; ++i) visit(first + i);
  }
}

/// Sets each lane of a block to `value` from its own row on.
FSMI_SHARED void fill_from(Ints first_rows, Floats value, int rows, Floats* block) {
  for (int row = 0; row < rows; ++row, first_rows = first_rows - ints(1))
    block[row] = hn::IfThenElse(hn::RebindMask(kFloats, first_rows > ints(0)), block[row], value);
}

#include "model/beam_steps.inc"
#include "model/gain_series.inc"
#include "model/sweep_steps.inc"

struct LaneBits {
  Ints counts;
  FSMI_SHARED Floats operator()(int bit) const {
    return hn::ConvertTo(kFloats, hn::ShiftRightSame(counts, bit) & ints(1));
  }
};

/// Beam::repeat, with a count for each lane.
template <int kReach>
FSMI_SHARED void repeat_in_lanes(Beam<Floats, kReach>& beam, const CellOf<Floats>& cell, Ints counts) {
  if (hn::AllTrue(kInts, counts == ints(0))) return;
  const int most = hn::GetLane(hn::MaxOfLanes(kInts, counts));
  beam.repeat(cell, Series<Floats>(cell.occupancy, bit_width(most), LaneBits{counts}));
}

HWY_NOINLINE inline void look_up_gains(const GainView& gains, int rows, CellOf<Floats>* cells) {
  for (int row = 0; row < rows; ++row) {
    HWY_ALIGN float hit_gain[kLanes];
    HWY_ALIGN float pass_gain[kLanes];
    hn::Store(hn::Abs(cells[row].occupancy), kFloats, hit_gain);
    for (int lane = 0; lane < kLanes; ++lane) {
      const CellOf<float> cell = gains(hit_gain[lane]);
      hit_gain[lane] = cell.hit_gain;
      pass_gain[lane] = cell.pass_gain;
    }
    cells[row].hit_gain = hn::Load(kFloats, hit_gain);
    cells[row].pass_gain = hn::Load(kFloats, pass_gain);
  }
}

/// Gives each occupancy(row) its gains: from the series if there is one, and else from the table.
template <class Occupancy>
FSMI_SHARED void to_cells(const GainSeries& series, const GainView& table, int rows, Occupancy occupancy,
                          CellOf<Floats>* cells) {
  if (series.terms == GainSeries::kFewestTerms) {
    const GainSeries own = series;  // which no store can change
    for (int row = 0; row < rows; ++row)
      cells[row] = cell_by_series<GainSeries::kFewestTerms>(own, occupancy(row));
  } else if (series.terms > 0) {
    for (int row = 0; row < rows; ++row) cells[row] = cell_by_series<0>(series, occupancy(row));
  } else {
    for (int row = 0; row < rows; ++row) cells[row].occupancy = occupancy(row);
    look_up_gains(table, rows, cells);
  }
}

/// An array of structs of vectors, left unconstructed: GCC compiles their implicit constructors for the
/// default target, into which NEON's vectors cannot be inlined.
template <class T, int kCount>
struct RawArray {
  alignas(T) unsigned char bytes[sizeof(T) * kCount];
  FSMI_SHARED T* data() { return reinterpret_cast<T*>(bytes); }
};

inline Workspace<Floats> workspace(AlignedFloats& memory, const BeamRules& rules) {
  return {reinterpret_cast<Floats*>(memory.reserve(std::size_t{kLanes} * workspace_size(rules.noise.reach))),
          1};
}

FSMI_SHARED CellOf<Floats> cell_at(const Planes& planes, std::ptrdiff_t index) {
  return {hn::LoadU(kFloats, planes.occupancy + index), hn::LoadU(kFloats, planes.hit_gain + index),
          hn::LoadU(kFloats, planes.pass_gain + index)};
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
