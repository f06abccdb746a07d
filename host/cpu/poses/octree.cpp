// Traces a scan's beams through an octree, several vectors of them at once.
//
// One beam's steps form a chain of cache misses and unpredictable branches. Here a pool of beams steps
// together without branches, and a beam that ends makes way for the next. The lanes are floats, so each step
// checks that rounding cannot have changed its voxel. The few beams in doubt are traced again in integers, so
// the runs are always those of TreeWalk.
#include <cfloat>
#include <cmath>

#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/poses/octree.cpp"
#include <hwy/foreach_target.h>

#include "cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kSlots = 32;                // enough that a vector's voxels arrive while the others step
constexpr int kLongestPooledBeam = 8192;  // bounds the slots' memory
constexpr float kRounding = 6e-7F;        // bounds a position's error for each voxel side travelled

/// A value for each slot of the pool.
template <class T>
struct Slots {
  HWY_ALIGN T values[kSlots] = {};

  FSMI_SHARED T& operator[](int slot) { return values[slot]; }
  FSMI_SHARED hn::Vec<hn::Rebind<T, FloatTag>> load(int first) const {
    return hn::Load(hn::Rebind<T, FloatTag>(), values + first);
  }
  FSMI_SHARED void store(int first, hn::Vec<hn::Rebind<T, FloatTag>> vector) {
    hn::Store(vector, hn::Rebind<T, FloatTag>(), values + first);
  }
};

class BeamPool {
 public:
  BeamPool(const OctreeTracing& job, const Frame& frame, RunPiece& piece, KernelScratch& scratch)
      : job_(job),
        tree_(job.tree),
        frame_(frame),
        fixed_(to_fixed(frame)),
        piece_(piece),
        stride_((job.scan.longest_beam + kCopiedAtOnce) | 8) {
    usable_ = job.scan.longest_beam <= kLongestPooledBeam;
    for (int a = 0; a < 3; ++a) {
      Axis& axis = axes_[a];
      axis.start = fixed_.cell[a] - tree_.origin[a];
      axis.gap_back = float(fixed_.fraction[a]) * 0x1p-62F;
      axis.gap_ahead = float(kOneQ62 - fixed_.fraction[a]) * 0x1p-62F;
      axis.room_back = axis.start - tree_.low[a];
      axis.room_ahead = tree_.high[a] - axis.start;
      usable_ = usable_ && axis.room_back >= 0 && axis.room_ahead >= 0;
    }
    if (usable_ && scratch.runs.size() < std::size_t{kSlots} * stride_)
      scratch.runs.resize(std::size_t{kSlots} * stride_);
    runs_ = scratch.runs.data();
  }

  void trace(std::size_t first, std::size_t end) {
    const std::size_t base = piece_.beams.size();
    piece_.beams.resize(base + end - first);
    RunBeam* out = piece_.beams.data() + base;
    std::size_t next = first;
    for (; !usable_ && next < end; ++next)
      out[next - first] = piece_.trace(tree_, job_.scan, job_.rules, fixed_, next);

    std::uint32_t live = 0;
    for (int slot = 0; slot < kSlots && next < end; ++slot, live = 2 * live + 1) start(slot, next++);
    for (int slot = 0; slot < kSlots && live != 0; slot += kLanes) locate(slot);
    for (int slot = 0; live != 0; slot = (slot + kLanes) % kSlots) {
      const unsigned lanes = live >> slot & ((1U << kLanes) - 1);
      if (lanes == 0) continue;
      unsigned in_doubt = 0;
      unsigned ended = advance(slot, in_doubt) & lanes;
      record(slot, lanes);
      for (; ended != 0; ended &= ended - 1) {
        const int lane = __builtin_ctz(ended);
        const std::size_t beam = beams_[slot + lane];
        out[beam - first] = (in_doubt >> lane & 1) != 0
                                ? piece_.trace(tree_, job_.scan, job_.rules, fixed_, beam)
                                : finish(slot + lane);
        if (next < end) {
          start(slot + lane, next++);
        } else {
          live &= ~(1U << (slot + lane));
        }
      }
      locate(slot);
    }
  }

 private:
  struct Axis {
    int start;                  ///< the sensor's voxel
    float gap_back, gap_ahead;  ///< from the sensor to that voxel's faces
    int room_back, room_ahead;  ///< from that voxel to the bounds
    Slots<float> direction;
    Slots<float> period;  ///< 1 / |direction|
    Slots<std::int32_t> crossed;

    FSMI_SHARED Ints flip(int slot) const {
      return hn::BroadcastSignBit(hn::BitCast(kInts, direction.load(slot)));
    }
    FSMI_SHARED Ints room(int slot) const {
      return ints(room_ahead) ^ (flip(slot) & ints(room_ahead ^ room_back));
    }
    FSMI_SHARED Floats gap(int slot) const {
      const auto ahead = bit_cast<std::int32_t>(gap_ahead);
      return hn::BitCast(kFloats,
                         ints(ahead) ^ (flip(slot) & ints(ahead ^ bit_cast<std::int32_t>(gap_back))));
    }
  };

  FSMI_SHARED void start(int slot, std::size_t beam) {
    const Vector3 d = frame_.rotation(job_.scan.directions[beam]);
    const double along[] = {d.x, d.y, d.z};
    double norm = 0;
    FSMI_UNROLL
    for (int a = 0; a < 3; ++a) {
      const double speed = std::abs(along[a]);
      const bool still = speed <= 1e-12;
      axes_[a].direction[slot] = still ? 0 : float(along[a]);
      axes_[a].period[slot] = still ? 1e30F : 1 / float(speed);
      axes_[a].crossed[slot] = 0;
      norm += speed;
    }
    const auto fixed_norm = std::int64_t(norm * 0x1p60);
    left_[slot] = job_.scan.fixed_directions[beam].cells(fixed_norm);
    noise_rows_[slot] = job_.scan.rays.noise_row(fixed_norm);
    depth_left_[slot] = job_.rules.opaque_depth;
    occupancy_[slot] = -1;  // unlike any first run
    last_run_[slot] = slot * stride_ - 1;
    beams_[slot] = beam;
  }

  FSMI_SHARED RunBeam finish(int slot) {
    const int count = last_run_[slot] + 1 - slot * stride_;
    const Run* runs = runs_ + std::ptrdiff_t{slot} * stride_;
    Run* out = piece_.room(count + kCopiedAtOnce);
    if (count <= kCopiedAtOnce) {
      std::memcpy(out, runs, kCopiedAtOnce * sizeof(Run));
    } else {
      std::memcpy(out, runs, count * sizeof(Run));
    }
    return piece_.keep(count, noise_rows_[slot]);
  }

  /// Finds each lane's entry, and prefetches it. A lane that has left the bounds looks at the last voxel
  /// within them.
  FSMI_SHARED void locate(int slot) {
    Ints block = ints(0);
    Ints child = ints(0);
    Ints octant = ints(0);
    FSMI_UNROLL
    for (int a = 2; a >= 0; --a) {
      const Axis& axis = axes_[a];
      const Ints flip = axis.flip(slot);
      const Ints voxel =
          ((ints(axis.start) ^ flip) + hn::Min(axis.crossed.load(slot), axis.room(slot))) ^ flip;
      voxels_[a].store(slot, voxel);
      block = block * ints(a == 1 ? tree_.blocks_y : tree_.blocks_x) +
              hn::ShiftRightSame(voxel, tree_.block_level);
      child = hn::ShiftLeft<2>(child) | (voxel & ints(3));
      octant = octant + (flip & ints(tree_.block_count << a));
    }
    if (tree_.block_level != 2) return locate_deep(slot, octant);

    // Usually a block's children are voxels.
    HWY_ALIGN std::int32_t blocks[kLanes];
    HWY_ALIGN std::int32_t children[kLanes];
    HWY_ALIGN std::int32_t cubes[kLanes];
    hn::Store(block, kInts, blocks);
    hn::Store(child, kInts, children);
    hn::Store(octant + block, kInts, cubes);
    const TreeView tree = tree_;
    FSMI_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) {
      const Entry* own = tree.blocks + blocks[lane];
      const std::int32_t is_node = std::int32_t(*own) >> 31;
      // Masks, because a branch here would be mispredicted every other time.
      const Entry* inner = tree.nodes + (std::size_t{*own & (kNodeBit - 1) & is_node} * kNodeEntries +
                                         (children[lane] & is_node));
      const Entry* choices[] = {inner, own};
      __builtin_prefetch(entries_[slot + lane] = choices[1 + is_node]);
      shapes_[slot + lane] = (tree.cubes[cubes[lane]] << 8 | 2) & ~is_node;
    }
  }

  void locate_deep(int slot, Ints octant_starts) {
    HWY_ALIGN std::int32_t starts[kLanes];
    hn::Store(octant_starts, kInts, starts);
    for (int i = slot; i < slot + kLanes; ++i) {
      const Region region =
          tree_.region_at(voxels_[0][i], voxels_[1][i], voxels_[2][i], starts[i - slot] / tree_.block_count);
      deep_entries_[i] = bit_cast<Entry>(region.occupancy);
      entries_[i] = &deep_entries_[i];
      shapes_[i] = region.cubes << 8 | region.level;
    }
  }

  /// Moves each lane out of its region, as TreeWalk::next does, and adds that to its run.
  /// Returns the lanes that have ended, which include those in doubt.
  FSMI_SHARED unsigned advance(int slot, unsigned& in_doubt) {
    HWY_ALIGN std::int32_t entries[kLanes];
    FSMI_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) entries[lane] = std::int32_t(*entries_[slot + lane]);
    const Ints entry = hn::Load(kInts, entries);
    const Ints level = (shapes_.load(slot) & ints(255)) + hn::ShiftRight<30>(entry);
    const Ints side = ints(1) << level;
    const Ints last_in_region = (hn::Max(hn::ShiftRight<8>(shapes_.load(slot)), ints(1)) << level) - ints(1);
    Floats exit = splat<Floats>(FLT_MAX);
    Ints beyond = ints(0);
    FSMI_UNROLL
    for (const Axis& axis : axes_) {
      const Ints crossed = axis.crossed.load(slot);
      const Ints into_cube = ((ints(axis.start) ^ axis.flip(slot)) + crossed) & (side - ints(1));
      const Ints crossing = hn::Min(crossed + last_in_region - into_cube, axis.room(slot));
      exit = hn::Min(exit, (hn::ConvertTo(kFloats, crossing) + axis.gap(slot)) * axis.period.load(slot));
      beyond = beyond | (axis.room(slot) - crossed);
    }
    exit = hn::Min(exit, splat<Floats>(1 << 20));  // for idle lanes
    const Floats slack = mul_add(exit, splat<Floats>(kRounding), splat<Floats>(kRounding));
    Ints steps = ints(0);
    Ints near_faces = ints(0);
    FSMI_UNROLL
    for (Axis& axis : axes_) {
      const Floats position =
          mul_add(exit, hn::Abs(axis.direction.load(slot)), splat<Floats>(1) - axis.gap(slot));
      const Ints crossed = truncated(position + slack);
      near_faces = near_faces + crossed - truncated(position - slack);
      steps = steps + crossed - axis.crossed.load(slot);
      axis.crossed.store(slot, crossed);
    }
    const auto outside = beyond < ints(0);
    const Ints bits =
        hn::IfThenElse(outside, ints(bit_cast<std::int32_t>(tree_.outside)), entry & ints(kOctantBit - 1));
    in_doubt = lane_bits(
        hn::RebindMask(kFloats, hn::AndNot(outside, hn::Or(near_faces != ints(1), steps < ints(1)))));
    return in_doubt |
           extend_run(slot, hn::BitCast(kFloats, bits), hn::IfThenElse(outside, ints(kMaxBeamCells), steps));
  }

  /// BeamEnd::clip and the merging of trace_runs. Returns the lanes that have ended.
  FSMI_SHARED unsigned extend_run(int slot, Floats o, Ints length) {
    const Floats series =
        mul_add(o, mul_add(o, mul_add(o, splat<Floats>(0.25F), splat<Floats>(1.0F / 3)), splat<Floats>(0.5F)),
                splat<Floats>(1));
    const Floats depth = hn::IfThenElse(o == splat<Floats>(1), splat<Floats>(optical_depth(1)), o * series);
    Ints left = left_.load(slot);
    const Floats depth_left = depth_left_.load(slot);
    const Floats total = depth * hn::ConvertTo(kFloats, hn::Min(length, left));
    const auto opaque = total >= depth_left;
    const Ints to_end =
        truncated(hn::IfThenElseZero(opaque, depth_left / depth)) + ints(1 + job_.rules.noise.reach);
    left = hn::IfThenElse(hn::RebindMask(kInts, opaque), hn::Min(left, to_end), left);
    depth_left_.store(slot, hn::IfThenElse(opaque, splat<Floats>(FLT_MAX), depth_left - total));
    length = hn::Max(hn::Min(length, left), ints(0));
    left_.store(slot, left - length);

    const auto same = hn::BitCast(kInts, o) == hn::BitCast(kInts, occupancy_.load(slot));
    occupancy_.store(slot, o);
    lengths_.store(slot, length + hn::IfThenElseZero(same, lengths_.load(slot)));
    last_run_.store(slot, last_run_.load(slot) + ints(1) + hn::VecFromMask(kInts, same));
    return lane_bits(hn::RebindMask(kFloats, left == length));
  }

  FSMI_SHARED void record(int slot, unsigned lanes) {
    Run* runs = runs_;
    FSMI_UNROLL
    for (int i = slot; i < slot + kLanes; ++i, lanes >>= 1)
      if ((lanes & 1) != 0) runs[last_run_[i]] = {occupancy_[i], std::uint32_t(lengths_[i])};
  }

  static constexpr int kCopiedAtOnce = 8;

  const OctreeTracing& job_;
  const TreeView tree_;
  const Frame& frame_;
  const FixedFrame fixed_;
  RunPiece& piece_;
  const int stride_;  ///< between the slots' runs
  Run* runs_;
  bool usable_;

  Axis axes_[3];
  Slots<std::int32_t> voxels_[3];
  const Entry* entries_[kSlots] = {};
  Entry deep_entries_[kSlots] = {};
  Slots<std::int32_t> shapes_;  ///< a Region's cubes << 8 | level
  Slots<std::int32_t> left_, lengths_, last_run_;
  Slots<float> depth_left_, occupancy_, noise_rows_;
  std::size_t beams_[kSlots] = {};
};

}  // namespace

void trace_in_octree(const OctreeTracing& job, const Frame& frame, std::size_t first, std::size_t end,
                     RunPiece& piece, KernelScratch& scratch) {
  BeamPool(job, frame, piece, scratch).trace(first, end);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(trace_in_octree);

void trace_in_octree(const OctreeTracing& job, const Frame& frame, std::size_t first, std::size_t end,
                     RunPiece& piece, KernelScratch& scratch) {
  HWY_DYNAMIC_DISPATCH(trace_in_octree)(job, frame, first, end, piece, scratch);
}

}  // namespace fsmi::detail
#endif
