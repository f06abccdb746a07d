// Overlap::once. A thread for each beam works out its cells' shares, and raises them in a hash table.
#include "cuda/poses/share_kernels.hpp"

#include "cuda/launch.cuh"
#include "raycast/walk.hpp"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

using Total = scalar::Sum<float, scalar::kAnyReach>;

FSMI_DEVICE bool is_uncertain(float occupancy) { return occupancy > 0 && occupancy < 1; }

// A beam's cells are told apart by the low bits of their coordinates.
constexpr int kPackedBits = 21;
static_assert(kMaxBeamCells <= 1 << (kPackedBits - 1), "beams are too long");

FSMI_DEVICE CellKey packed(int coordinate) { return unsigned(coordinate) & ((1U << kPackedBits) - 1); }

struct PlacedFrame : GroupOfFrame {
  int cell[3];  ///< of the sensor
};

FSMI_DEVICE int offset_of(CellKey place, const PlacedFrame& frame, int axis) {
  return int((unsigned(place >> axis * kPackedBits) - frame.cell[axis]) << (32 - kPackedBits)) >>
         (32 - kPackedBits);
}

FSMI_DEVICE CellKey key_of(CellKey place, const PlacedFrame& frame) {
  const auto offset = [&](int axis) { return std::int64_t{offset_of(place, frame, axis)}; };
  return frame.key + offset(0) + offset(1) * frame.row + offset(2) * frame.slice;
}

FSMI_DEVICE float value_at(const BoxValues& values, CellKey place, const PlacedFrame& frame) {
  const auto along = [&](int axis) { return frame.cell[axis] + offset_of(place, frame, axis); };
  return values.at(along(0), along(1), along(2));
}

/// What one thread has changed in the table. The gains of all threads add up to the same in any order.
class Raiser {
 public:
  FSMI_DEVICE Raiser(const ShareTable& table, float scale) : table_(table), scale_(scale) {}

  /// Returns false if the cell finds no slot.
  FSMI_DEVICE bool raise(CellKey key, float share) {
    if (table_.size == 0) {
      gained += FixedSum(share * scale_);
      return true;
    }
    // Four cells in a row share a sector.
    unsigned hash = unsigned(key >> 2) * 0x9E3779B1U + unsigned(key >> 34) * 0x85EBCA6BU;
    hash = (hash ^ hash >> 15) * 0x2C1B3C6DU;
    if (table_.parts > 1 && (hash ^ hash >> 12) * 0x297A2D39U / 256 % table_.parts != table_.part)
      return true;
    const unsigned long long word =
        key << kShareBits | (bit_cast<unsigned>(share) + (1U << (kDroppedBits - 1))) >> kDroppedBits;
    unsigned slot = __umulhi(hash, table_.size / 4) * 4 + (hash / 256 + unsigned(key)) % 4;
    for (int probe = 0; probe < kMostProbes; ++probe, slot = slot + 4 >= table_.size ? slot % 4 : slot + 4) {
      for (unsigned long long expected = 0;;) {
        const unsigned long long found = atomicCAS(&table_.slots[slot], expected, word);
        if (found == expected) {
          gained += units_of(word) - units_of(found);
          filled += found == 0 ? 1 : 0;
          return true;
        }
        if (found >> kShareBits != key) break;
        if (found >= word) return true;
        expected = found;
      }
    }
    filled |= kTableIsFull;
    return false;
  }

  FixedSum gained = 0, filled = 0;

 private:
  static constexpr int kShareBits = 64 - kKeyBits;
  static constexpr int kDroppedBits = 31 - kShareBits;  // which changes a share by at most 8e-6 of itself
  static constexpr int kMostProbes = 64;

  FSMI_DEVICE FixedSum units_of(unsigned long long word) const {
    return FixedSum(bit_cast<float>(unsigned(word) << kDroppedBits & 0x7FFFFFFF) * scale_);
  }

  const ShareTable& table_;
  float scale_;
};

template <class View>
FSMI_KERNEL trace_cells_kernel(const TraceCells<View> job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const auto ray = aim<Ray<View>>(job.beams, slice.first + thread_in_slice());
  job.out.beams[thread_in_slice()].noise_row = ray.noise_row;
  Walk<View> walk(job.map, ray);
  Total clear(1);
  int next = thread_in_slice();
  int free_wanted = 0;  // once the noise cannot reach across them, more free cells change nothing
  for (BeamEnd end(ray.cells, job.rules); !end.reached();) {
    const CellIndex cell = walk.cell();
    const Run run = end.clip(walk.next_free_or_one());
    if (is_uncertain(run.occupancy))
      job.out.places[next] =
          packed(cell.x) | packed(cell.y) << kPackedBits | packed(cell.z) << 2 * kPackedBits;
    const int cells = run.occupancy > 0 ? 1 : lesser(free_wanted, int(run.length));
    free_wanted = run.occupancy > 0 ? job.rules.noise.reach : free_wanted - cells;
    for (int i = 0; i < cells; ++i, next += slice.count) {
      job.out.occupancies[next] = run.occupancy;
      job.out.hits[next] = clear.value * run.occupancy;
    }
    if (run.occupancy > 0) clear.lose(run.occupancy);
  }
  job.out.beams[thread_in_slice()].cells = next / slice.count;
  job.out.beams[thread_in_slice()].clear = clear.value;
}

template <int kReach>
FSMI_KERNEL raise_shares_kernel(const RaiseShares job, const Slice slice) {
  const int thread = thread_in_slice();
  const TracedBeam beam = thread < slice.count ? job.cells.beams[thread] : TracedBeam{0, 0, 0};
  // All lanes begin with the longest beam, so that they read neighbouring words.
  auto most_cells = FixedSum(beam.cells);
  FSMI_UNROLL
  for (int distance = 1; distance < kWarp; distance *= 2)
    most_cells = greater(most_cells, __shfl_down_sync(kAllLanes, most_cells, distance));
  const auto longest = int(__shfl_sync(kAllLanes, unsigned(most_cells), 0));
  if (beam.cells == 0) return;
  // The batch will be done again, and probes of a crowded table could take long enough for a watchdog.
  const FixedSum filled = job.table.size > 0 ? *job.table.filled : 0;
  if (filled > job.table.most_filled) {
    if (filled < kTableIsFull) atomicAdd(job.table.filled, kTableIsFull);
    return;
  }
  scalar::Workspace<float> space = workspace_of(slice, thread);
  const auto g = scalar::load_noise<float, kReach>(job.rules.noise, beam.noise_row, space);
  scalar::Taps<float, kReach> before(g.reach(), space);  // [d]: the hit d cells before cell k
  scalar::Taps<float, kReach> after(g.reach(), space);
  const auto scan = int((slice.first + thread) / job.totals.beams);
  PlacedFrame frame;
  static_cast<GroupOfFrame&>(frame) = job.table.size > 0 ? job.groups[scan] : GroupOfFrame{0, 0, 0, scan};
  FSMI_UNROLL
  for (int a = 0; a < 3; ++a) frame.cell[a] = job.frames[scan].cell[a];
  Raiser raiser(job.table, job.totals.scale);
  Total beyond(beam.clear * job.rules.clears);  // the probability of a reading that shows cell k to be free
  for (int k = longest - 1 + g.reach(); k >= 0; --k) {
    FSMI_UNROLL
    for (int d = g.reach(); d > 1; --d) after[d] = after[d - 1];
    after[1] = before[0];
    FSMI_UNROLL
    for (int d = 0; d < g.reach(); ++d) before[d] = before[d + 1];
    before[g.reach()] = unsigned(k - g.reach()) < unsigned(beam.cells)
                            ? job.cells.hits[(k - g.reach()) * slice.count + thread]
                            : 0;
    float reading = g[0] * before[0];
    FSMI_UNROLL
    for (int d = 1; d <= g.reach(); ++d) reading += g[d] * (before[d] + after[d]);
    const float occupancy = k < beam.cells ? job.cells.occupancies[k * slice.count + thread] : 0;
    if (is_uncertain(occupancy)) {
      const CellOf<float> cell = cell_of(job.gains, occupancy);
      const CellKey place = job.cells.places[k * slice.count + thread];
      float share = reading * cell.hit_gain + beyond.value * cell.pass_gain;
      if (job.weights.values != nullptr) share *= value_at(job.weights, place, frame);
      if (job.taken.values != nullptr) share -= value_at(job.taken, place, frame);
      if (share > 0 && !raiser.raise(key_of(place, frame), share)) break;
    }
    beyond.add(k < beam.cells ? reading : reading * job.rules.clears);
  }
  if (raiser.filled != 0) atomicAdd(job.table.filled, raiser.filled);
  if (raiser.gained != 0) atomicAdd(&job.totals.sums[frame.group], raiser.gained);
}

}  // namespace

void launch(const TraceCells<GridView>& job, const Slice& slice) {
  start(trace_cells_kernel<GridView>, job, slice);
}

void launch(const TraceCells<TreeView>& job, const Slice& slice) {
  start(trace_cells_kernel<TreeView>, job, slice);
}

void launch(const RaiseShares& job, const Slice& slice) {
  FSMI_START_FOR_REACH(raise_shares_kernel, job, slice);
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
