// GridRays or VoxelRays that read their cells' weights too. Compiled once for each SIMD target.
#if defined(FSMI_CPU_POSES_WEIGHTED_RAYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_POSES_WEIGHTED_RAYS_INL
#undef FSMI_CPU_POSES_WEIGHTED_RAYS_INL
#else
#define FSMI_CPU_POSES_WEIGHTED_RAYS_INL
#endif

#include "cpu/poses/pool-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

template <class Rays>
struct WeightedRays : Rays {
  static constexpr int kFields = Rays::kFields + Rays::kAxes;

  Ints place[Rays::kAxes];  ///< of the next cell, from the corner of the weights' box

  FSMI_SHARED WeightedRays() {}  // NOLINT(modernize-use-equals-default): see RawArray

  template <class Visit>
  FSMI_SHARED void for_fields(Visit visit) {
    Rays::for_fields(visit);
    FSMI_UNROLL
    for (Ints& coordinate : place) visit(coordinate);
  }

  /// Completes beams that Rays::aim has begun.
  static void start(const ScanPart& part, int count, PoolRows rows) {
    const CellIndex cell = part.frame.cell();
    const Box& box = part.weights.box;
    const int places[] = {cell.x - box.x, cell.y - box.y, cell.z - box.z};
    for (int a = 0; a < Rays::kAxes; ++a) std::fill_n(rows[Rays::kFields + a], count, places[a]);
  }

  template <class Space>
  FSMI_SHARED IntMask read(const Space& space, const BoxValues& weights, int rows, Floats* block,
                           Floats* weight) {
    const int sizes[] = {weights.box.width, weights.box.height, weights.box.depth};
    Ints offsets[kLongBlock];
    const IntMask doubt = Rays::read(space, rows, block, [&](int row, const IntMask* steps) HWY_ATTR {
      Ints offset = ints(0);
      Ints beyond = offset;  // has the sign bit of any place outside
      FSMI_UNROLL
      for (int a = 0; a < Rays::kAxes; ++a) {
        beyond = beyond | place[a] | (ints(sizes[a] - 1) - place[a]);
        offset = wrapping_sum(offset, wrapping_product(place[a], ints(weights.steps[a])));
        place[a] = place[a] + hn::IfThenElseZero(steps[a], sign(a));
      }
      offsets[row] = hn::IfThenZeroElse(beyond < ints(0), offset);
      weight[row] = hn::IfThenZeroElse(hn::RebindMask(kFloats, beyond < ints(0)), splat<Floats>(1));
    });
    in_memory(offsets[0]);
    for (int row = 0; row < rows; ++row) weight[row] = weight[row] * gather(weights.values, offsets[row]);
    return doubt;
  }

  FSMI_SHARED void jump(Ints steps, IntMask& doubt) {
    const Ints rises = Rays::jump(steps, doubt);
    place[0] = place[0] + (steps - rises) * sign(0);
    place[1] = place[1] + rises * sign(1);
  }

 private:
  FSMI_SHARED Ints sign(int axis) const { return hn::VecFromMask(kInts, Rays::heads_back(axis)) | ints(1); }
};

template <class Rays>
constexpr bool kIsWeighted = false;
template <class Rays>
constexpr bool kIsWeighted<WeightedRays<Rays>> = true;

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
