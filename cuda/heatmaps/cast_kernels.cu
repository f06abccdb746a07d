// What both methods need before and after, and the `cast` method.
#include "cuda/heatmaps/kernels.hpp"

#include "cuda/follow.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

FSMI_KERNEL fill_kernel(const Fill job, const Slice slice) {
  struct alignas(16) Floats {
    float values[Fill::kFloats];
  };
  if (thread_in_slice() >= slice.count) return;
  Floats filled;
  FSMI_UNROLL
  for (float& value : filled.values) value = job.value;
  reinterpret_cast<Floats*>(job.cells)[slice.first + thread_in_slice()] = filled;
}

/// Calls visit(value) for so many cells along y.
template <class View, class Visit>
FSMI_DEVICE void read_column(const View& view, CellIndex at, int count, const Visit& visit) {
  FSMI_NO_UNROLL
  for (const int end = at.y + count; at.y < end; ++at.y) visit(view.at(at.x, at.y, at.z));
}

template <class Visit>
FSMI_DEVICE void read_column(const TreeView& tree, CellIndex at, int count, const Visit& visit) {
  at = {at.x - tree.origin[0], at.y - tree.origin[1], at.z - tree.origin[2]};
  for (const int end = at.y + count; at.y < end;) {
    const bool is_inside = tree.in_bounds(at.x, at.y, at.z);
    // Four voxels along y share all nodes but their last, and the blocks reach beyond the bounds.
    const int last = is_inside ? lesser(lesser(end - 1, tree.high[1]), at.y | 3) : at.y;
    Entry entry =
        is_inside ? __ldg(tree.blocks + tree.block_of(at.x, at.y, at.z)) : bit_cast<Entry>(tree.outside);
    const auto child = [&](int level) {
      return tree.nodes + std::size_t{entry - kNodeBit} * kNodeEntries + child_slot(at.x, at.y, at.z, level);
    };
    for (int level = tree.block_level - 2; level > 0 && entry >= kNodeBit; level -= 2)
      entry = __ldg(child(level));
    const Entry* voxel = child(0);
    FSMI_NO_UNROLL
    for (; at.y <= last; ++at.y, voxel += child_slot(0, 1, 0, 0))
      visit(bit_cast<float>((entry >= kNodeBit ? __ldg(voxel) : entry) & ~kOctantBit));
  }
}

template <class View>
FSMI_KERNEL copy_cells_kernel(const CopyCells<View> job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const Box& box = job.layout.box;
  const Column column(box, unsigned(slice.first) + thread_in_slice());
  const CellIndex at{box.x + column.first.x, box.y + column.first.y, box.z + column.first.z};
  float* cell = job.cells + job.layout.index(at.x, at.y, at.z);
  read_column(job.map, {at.x - job.map_corner.x, at.y - job.map_corner.y, at.z - job.map_corner.z},
              column.size, [&](float occupancy) {
                if (occupancy != job.filled) *cell = occupancy;
                cell += job.layout.step_y;
              });
}

FSMI_KERNEL collect_sums_kernel(const CollectSums job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const Box& samples = job.samples;
  const Column column(samples, unsigned(slice.first) + thread_in_slice());
  const CellIndex& first = column.first;
  const int index =
      job.layout.index(job.first_cell.x + first.x * job.stride, job.first_cell.y + first.y * job.stride,
                       job.first_cell.z + first.z * job.stride);
  FSMI_NO_UNROLL
  for (int slot = 0; slot < job.slots; ++slot) {
    unsigned* sum = job.sums + (std::ptrdiff_t{slot} * job.layout.size + index);
    float* out = job.out + (first.x + first.y * job.strides[0] + first.z * job.strides[1] +
                            job.planes[slot] * job.strides[2]);
    int sample = (first.z * samples.height + first.y) * samples.width + first.x;
    FSMI_NO_UNROLL
    for (int left = column.size; left > 0;
         --left, sum += job.stride * job.layout.step_y, out += job.strides[0], sample += samples.width) {
      if (job.wanted == nullptr || job.wanted[sample] != 0)
        *out = fmaf(float(*sum), job.unit, job.overwrites ? 0 : *out);
      *sum = 0;
    }
  }
}

/// The part of a Walk whose cells are the bits of their weights, above those of their occupancies.
struct WeightedCells {
  using Cell = unsigned long long;

  FSMI_DEVICE static Cell free() { return 0; }

  template <int kCount>
  FSMI_DEVICE static void add_gains(const Cell* cells, const Gains& gains, CellOf<float> (&out)[kCount]) {
    FSMI_UNROLL
    for (int i = 0; i < kCount; ++i)
      out[i] = scalar::weighted(cell_of(gains, bit_cast<float>(unsigned(cells[i]))),
                                bit_cast<float>(unsigned(cells[i] >> 32)));
  }
};

/// A Walk for follow(), along offsets that all samples share. It leaves the source through the border.
template <bool kHasWeights>
class OffsetWalk : public std::conditional_t<kHasWeights, WeightedCells, FloatCells> {
 public:
  using Cell = std::conditional_t<kHasWeights, WeightedCells::Cell, FloatCells::Cell>;

  FSMI_DEVICE OffsetWalk(const HeatmapPass& pass, int start, const unsigned* offsets, int cells)
      : start_(reinterpret_cast<const char*>(pass.source + start)),
        to_weights_(kHasWeights ? reinterpret_cast<std::uintptr_t>(pass.weights) -
                                      reinterpret_cast<std::uintptr_t>(pass.source)
                                : 0),
        offsets_(offsets),
        left_(cells),
        outside_(bit_cast<unsigned>(pass.outside)) {}

  FSMI_DEVICE int left() const { return left_; }
  FSMI_DEVICE void stop() { left_ = 0; }
  FSMI_DEVICE void skip_free() { skip(equal_ahead(this->free(), left_)); }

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
    if (cells[kCount - 1] != bit_cast<unsigned>(kBeyondSource) && !has_left_) {
      offsets_ += kCount;
      return;
    }
    FSMI_UNROLL
    for (Cell& cell : cells) cell = has_left_ || cell == bit_cast<unsigned>(kBeyondSource) ? outside_ : cell;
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
    for (int i = 0; i < kCount; ++i) {
      const char* at = start_ + offsets.bytes[i];
      cells[i] = bit_cast<unsigned>(__ldg(reinterpret_cast<const float*>(at)));
      if (kHasWeights && cells[i] != 0)
        cells[i] |= Cell(
            std::uint64_t{bit_cast<unsigned>(__ldg(reinterpret_cast<const float*>(at + to_weights_)))} << 32);
    }
  }

  const char* start_;
  std::ptrdiff_t to_weights_;  ///< in bytes
  const unsigned* offsets_;
  int left_;
  Cell outside_;
  bool has_left_ = false;
};

template <int kReach, bool kHasWeights = false>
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
    OffsetWalk<kHasWeights> walk(pass, index + beam.least_offset, job.offsets + beam.first_offset,
                                 is_wanted ? beam.cells : 0);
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

void launch(const CopyCells<BoxValues>& job, const Slice& slice) {
  start(copy_cells_kernel<BoxValues>, job, slice);
}

void launch(const CollectSums& job, const Slice& slice) { start(collect_sums_kernel, job, slice); }

void launch(const CastHeatmap& job, const Slice& slice) {
  FSMI_START_HEATMAP(cast_heatmap_kernel, job, slice);
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
