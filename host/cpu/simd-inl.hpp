// The recurrences on Highway's vectors. Compiled once for each SIMD target, by the kernels that include it.
#if defined(FSMI_CPU_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_SIMD_INL
#undef FSMI_CPU_SIMD_INL
#else
#define FSMI_CPU_SIMD_INL
#endif

#include <hwy/highway.h>

#include "cpu/aligned.hpp"
#include "model/beam_rules.hpp"

/// The version of a kernel template for a noise's reach, and for beams of up to `longest` cells.
#define FSMI_KERNEL_FOR(kernel, reach, longest)                      \
  ((longest) > kLongestPlainBeam || (reach) > 10 ? kernel<kAnyReach> \
   : (reach) > 5                                 ? kernel<10>        \
   : (reach) > 3                                 ? kernel<5>         \
   : (reach) > 2                                 ? kernel<3>         \
                                                 : kernel<2>)

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kMaxLanes>;
using Floats = hn::Vec<FloatTag>;
constexpr FloatTag kFloats;
constexpr int kLanes = int(hn::MaxLanes(kFloats));

template <class V>
FSMI_SHARED V splat(float value) {
  return hn::Set(kFloats, value);
}

FSMI_SHARED Floats mul_add(Floats a, Floats b, Floats c) { return hn::MulAdd(a, b, c); }

FSMI_SHARED bool all_at_most(Floats a, Floats b) { return hn::AllTrue(kFloats, a <= b); }

#include "model/beam_steps.inc"
#include "model/sweep_steps.inc"

inline Workspace<Floats> workspace(AlignedFloats& memory, const BeamRules& rules) {
  return {reinterpret_cast<Floats*>(memory.reserve(std::size_t{kLanes} * workspace_size(rules.noise.reach))),
          1};
}

FSMI_SHARED CellOf<Floats> splat_cell(const CellOf<float>& cell) {
  return {splat<Floats>(cell.occupancy), splat<Floats>(cell.hit_gain), splat<Floats>(cell.pass_gain)};
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
