// What both methods need before and after, and the `cast` method.
#include "cuda/heatmaps/kernels.hpp"

#include "cuda/follow.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

FSMI_KERNEL fill_kernel(const Fill job, const Slice slice) {
  if (thread_in_slice() < slice.count) job.cells[slice.first + thread_in_slice()] = job.value;
}

template <class View>
FSMI_KERNEL copy_cells_kernel(const CopyCells<View> job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const Box& box = job.layout.box;
  const Samples all{{box.x, box.y, box.z}, 1, unsigned(box.width), unsigned(box.height), 0};
  const CellIndex at = all.cell(unsigned(slice.first) + thread_in_slice());
  const float occupancy =
      job.map.at(at.x - job.map_corner.x, at.y - job.map_corner.y, at.z - job.map_corner.z);
  if (occupancy != job.filled) job.cells[job.layout.index(at.x, at.y, at.z)] = occupancy;
}

FSMI_KERNEL collect_sums_kernel(const CollectSums job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const unsigned sample = unsigned(slice.first) + thread_in_slice();
  const CellIndex at = job.samples.cell(sample);
  unsigned* sum = job.sums + job.layout.index(at.x, at.y, at.z);
  FSMI_NO_UNROLL
  for (int slot = 0; slot < job.slots; ++slot, sum += job.layout.size) {
    if (job.out != nullptr) job.out[job.planes[slot] * job.samples.count + sample] += float(*sum) * job.unit;
    *sum = 0;
  }
}

/// A Walk for follow(), along offsets that all samples share. It leaves the source through the border.
class OffsetWalk : public FloatCells {
 public:
  FSMI_DEVICE OffsetWalk(const float* start, const unsigned* offsets, int cells, float outside)
      : start_(reinterpret_cast<const char*>(start)),
        offsets_(offsets),
        left_(cells),
        outside_(bit_cast<Cell>(outside)) {}

  FSMI_DEVICE int left() const { return left_; }
  FSMI_DEVICE void stop() { left_ = 0; }
  FSMI_DEVICE void skip_free() { skip(equal_ahead(free(), left_)); }

  FSMI_DEVICE int equal_ahead(Cell cell, int most) const {
    if (has_left_) return cell == outside_ ? most : 0;
    int room = most;
    FSMI_NO_UNROLL
    for (const unsigned* offsets = offsets_; room >= kCellsAtOnce;
         room -= kCellsAtOnce, offsets += kCellsAtOnce) {
      Cell cells[kCellsAtOnce];
      load(offsets, cells);
      if (((cells[0] ^ cell) | (cells[1] ^ cell) | (cells[2] ^ cell) | (cells[3] ^ cell)) != 0) break;
    }
    return most - room;
  }

  FSMI_DEVICE void skip(int count) {
    left_ -= count;
    if (!has_left_) offsets_ += count;
  }

  template <int kCount>
  FSMI_DEVICE void read(Cell (&cells)[kCount]) {
    load(offsets_, cells);
    left_ -= kCount;
    if (cells[kCount - 1] != bit_cast<Cell>(kBeyondSource) && !has_left_) {
      offsets_ += kCount;
      return;
    }
    FSMI_UNROLL
    for (Cell& cell : cells) cell = has_left_ || cell == bit_cast<Cell>(kBeyondSource) ? outside_ : cell;
    has_left_ = true;
  }

 private:
  static_assert(kCellsAtOnce == kCastBorder, "a read must not pass the border");

  template <int kCount>
  FSMI_DEVICE void load(const unsigned* first, Cell (&cells)[kCount]) const {
    struct alignas(kCount * sizeof(unsigned)) Offsets {
      unsigned bytes[kCount];
    };
    const Offsets offsets = *reinterpret_cast<const Offsets*>(first);
    FSMI_UNROLL
    for (int i = 0; i < kCount; ++i)
      cells[i] = bit_cast<Cell>(__ldg(reinterpret_cast<const float*>(start_ + offsets.bytes[i])));
  }

  const char* start_;
  const unsigned* offsets_;
  int left_;
  Cell outside_;
  bool has_left_ = false;
};

template <int kReach>
FSMI_KERNEL cast_heatmap_kernel(const CastHeatmap job, const Slice slice) {
  const int thread = thread_in_slice();
  const unsigned item = unsigned(slice.first) + thread;
  const unsigned places = divide_up(job.wanted_count, unsigned{kWarp}) * kWarp;
  const unsigned place = item % places;
  if (thread >= slice.count) return;
  const bool is_wanted = place < job.wanted_count;
  const CellIndex at = job.samples.cell(!is_wanted ? 0 : job.wanted != nullptr ? job.wanted[place] : place);
  const HeatmapPass& pass = job.pass;
  const int index = pass.layout.index(at.x, at.y, at.z);
  const int first = int(item / places) * kBeamsOfCastThread;
  for (int i = first; i < lesser(first + kBeamsOfCastThread, pass.beam_count); ++i) {
    const SharedBeam& beam = pass.beams[i];
    OffsetWalk walk(pass.source + (index + beam.least_offset), job.offsets + beam.first_offset,
                    is_wanted ? beam.cells : 0, pass.outside);
    const float value =
        follow<kReach>(walk, beam.noise_row, job.rules, pass.gains, workspace_of(slice, thread));
    if (is_wanted) atomicAdd(pass.sums + (beam.output.first_sum + index), in_units(beam.output, value));
  }
}

}  // namespace

void launch(const Fill& job, const Slice& slice) { start(fill_kernel, job, slice); }

void launch(const CopyCells<GridView>& job, const Slice& slice) {
  start(copy_cells_kernel<GridView>, job, slice);
}

void launch(const CopyCells<TreeView>& job, const Slice& slice) {
  start(copy_cells_kernel<TreeView>, job, slice);
}

void launch(const CollectSums& job, const Slice& slice) { start(collect_sums_kernel, job, slice); }

void launch(const CastHeatmap& job, const Slice& slice) {
  FSMI_START_FOR_REACH(cast_heatmap_kernel, job, slice);
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
