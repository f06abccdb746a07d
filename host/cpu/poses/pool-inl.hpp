// Beams that take turns in the lanes. Compiled once for each SIMD target.
#if defined(FSMI_CPU_POSES_POOL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_POSES_POOL_INL
#undef FSMI_CPU_POSES_POOL_INL
#else
#define FSMI_CPU_POSES_POOL_INL
#endif

#include "cpu/poses/grid_rays-inl.hpp"
#include "cpu/poses/voxel_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

/// A row for each number that a beam has, and a column for each beam.
using PoolRows = std::int32_t (*)[kPoolPitch];

inline PoolRows pool_rows(AlignedFloats& memory, int fields) {
  return reinterpret_cast<PoolRows>(memory.reserve(std::size_t{kPoolPitch} * fields));
}

/// A table from a mask of eight lanes to the numbers of the lanes that it has.
struct LaneLists {
  std::uint8_t lanes[256][8] = {};

  constexpr LaneLists() {
    for (int bits = 0; bits < 256; ++bits)
      for (int lane = 0, count = 0; lane < 8; ++lane)
        if ((bits >> lane & 1) != 0) lanes[bits][count++] = std::uint8_t(lane);
  }
};

/// Moves some lanes to the front; the rest get copies of any. Highway 1.0's Compress copies a table at each
/// call.
class Packer {
 public:
  FSMI_SHARED explicit Packer(IntMask keep) {
#if HWY_TARGET == HWY_AVX3
    order_ = hn::Compress(hn::Iota(kInts, 0), keep);
#else
    static constexpr LaneLists kLists;
    order_ = hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<std::uint8_t, FloatTag>(),
                                            kLists.lanes[lane_bits(hn::RebindMask(kFloats, keep))]));
#endif
  }

  template <class V>
  FSMI_SHARED void store(V values, void* out) const {
    hn::StoreU(hn::TableLookupLanes(hn::BitCast(kInts, values), hn::IndicesFromVec(kInts, order_)), kInts,
               static_cast<std::int32_t*>(out));
  }

 private:
  Ints order_;
};

/// Reads one field after another of a vector of beams.
struct FieldReader {
  const std::int32_t* next;

  template <class V>
  FSMI_SHARED void operator()(V& field) {
    field = hn::BitCast(hn::DFromV<V>(), hn::LoadU(kInts, next));
    next += kPoolPitch;
  }
};

/// Writes them, with the lanes to keep moved together. What follows those is overwritten with anything.
class FieldWriter {
 public:
  FSMI_SHARED FieldWriter(std::int32_t* first, IntMask keep) : next_(first), packer_(keep) {}

  template <class V>
  FSMI_SHARED void operator()(const V& field) {
    packer_.store(field, next_);
    next_ += kPoolPitch;
  }

 private:
  std::int32_t* next_;
  Packer packer_;
};

FSMI_SHARED int count_of(IntMask lanes) { return int(hn::CountTrue(kInts, lanes)); }

/// Fills the rest of the last vector with copies of the first beam, so that those lanes read nothing wrong.
FSMI_SHARED void pad_pool(PoolRows rows, int fields, int count) {
  for (int field = 0; field < fields; ++field) hn::StoreU(ints(rows[field][0]), kInts, rows[field] + count);
}

HWY_NOINLINE inline void list_beams(Ints beams, IntMask lanes, std::vector<std::uint32_t>& list) {
  HWY_ALIGN std::int32_t all[kLanes];
  hn::Store(beams, kInts, all);
  for (unsigned bits = lane_bits(hn::RebindMask(kFloats, lanes)); bits != 0; bits &= bits - 1)
    list.push_back(all[__builtin_ctz(bits)]);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
