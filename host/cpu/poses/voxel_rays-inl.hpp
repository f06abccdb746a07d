// TreeRays side by side, in 32 bits, which read every voxel from VoxelBytes. Compiled once for each SIMD
// target.
//
// A ray that crosses two faces so nearly at once that 32 bits cannot tell their order is in doubt, and is
// left to TreeWalk.
#if defined(FSMI_CPU_POSES_VOXEL_RAYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_POSES_VOXEL_RAYS_INL
#undef FSMI_CPU_POSES_VOXEL_RAYS_INL
#else
#define FSMI_CPU_POSES_VOXEL_RAYS_INL
#endif

#include "cpu/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

struct VoxelRays {
  static constexpr int kAxes = 3;
  static constexpr bool kHasSkips = false;
  enum Field {
    kBeam,
    kNoiseRow,
    kLeft,
    kIndex,
    kExit,
    kSlack,
    kTimes,
    kPeriods = kTimes + 3,
    kStrides = kPeriods + 3,
    kFields = kStrides + 3
  };

  Ints beam;
  Floats noise_row;
  Ints left;      ///< voxels
  Ints index;     ///< of the next one's byte
  Ints exit;      ///< the time of leaving the bounds
  Ints slack;     ///< the most by which the difference of two times can be wrong
  Ints times[3];  ///< of each axis's next crossing
  Ints periods[3];
  Ints strides[3];

  FSMI_SHARED VoxelRays() {}  // NOLINT(modernize-use-equals-default): see RawArray

  /// In the order of Field.
  template <class Visit>
  FSMI_SHARED void for_fields(Visit visit) {
    visit(beam), visit(noise_row), visit(left), visit(index), visit(exit), visit(slack);
    visit(times[0]), visit(times[1]), visit(times[2]);
    visit(periods[0]), visit(periods[1]), visit(periods[2]);
    visit(strides[0]), visit(strides[1]), visit(strides[2]);
  }

  /// Aims beams as TreeRay::aim does, in a form that the compiler vectorises. The sensor is within the
  /// bounds.
  static void aim(const VoxelBytes& voxels, const Scan& scan, const Frame& frame, int first, int count,
                  std::int32_t (*__restrict out)[kPoolPitch]) {
    constexpr double kNever = 0x1p30 - 0x1p20;
    // No step takes longer than a voxel's side, so no ray gets to kNever.
    const double ticks = kNever / (scan.longest_beam + 2 * kLongBlock);
    const Box& box = voxels.box();
    const int corner[] = {box.x, box.y, box.z};
    const double place[] = {frame.position.x, frame.position.y, frame.position.z};
    const double sizes[] = {double(box.width), double(box.height), double(box.depth)};
    const double steps[] = {1, sizes[0], sizes[0] * sizes[1]};
    const Vector3* __restrict directions = &scan.directions[first];
    double norms[kPoolPitch];
    double exits[kPoolPitch];
    std::fill_n(norms, count, 0.0);
    std::fill_n(exits, count, kNever);
    double start = 1;
    for (int a = 0; a < 3; ++a) {
      const double within = place[a] - std::floor(place[a]);
      const double cell = std::floor(place[a]) - corner[a];
      const double size = sizes[a];
      const double step = steps[a];
      const Vector3 row{frame.rotation.rows[a][0], frame.rotation.rows[a][1], frame.rotation.rows[a][2]};
      start += cell * step;
      for (int i = 0; i < count; ++i) {
        const double d = row.x * directions[i].x + row.y * directions[i].y + row.z * directions[i].z;
        const bool back = d < -1e-12;
        const double exact = ticks / greater(std::abs(d), 1e-12);
        const double period = std::floor(lesser(exact, kNever) + 0.5);
        const double time = std::abs(d) <= 1e-12
                                ? kNever
                                : std::floor(lesser((back ? within : 1 - within) * exact, kNever) + 0.5);
        norms[i] += std::abs(d);
        exits[i] = lesser(exits[i], time + (back ? cell : size - 1 - cell) * period);
        out[kTimes + a][i] = int(time);
        out[kPeriods + a][i] = int(period);
        out[kStrides + a][i] = int(back ? -step : step);
      }
    }
    const NoiseRows noise_rows(scan.rays);
    const double* __restrict ranges = &scan.cell_ranges[first];
    const int least_slack = int(2e-7 * ticks) + 3;  // covers the order at a tie
    for (int i = 0; i < count; ++i) {
      out[kBeam][i] = first + i;
      out[kNoiseRow][i] = bit_cast<std::int32_t>(noise_rows(norms[i]));
      out[kLeft][i] = int(greater(1.0, ranges[i] * greater(norms[i], 1.0) + 0.5));
      out[kIndex][i] = int(start);
      out[kExit][i] = int(exits[i]);
      out[kSlack][i] = least_slack;
    }
  }

  FSMI_SHARED IntMask heads_back(int axis) const { return strides[axis] < ints(0); }

  /// As GridRays::read.
  template <class OnStep>
  FSMI_SHARED IntMask read(const VoxelBytes& voxels, int rows, Floats* block, OnStep on_step) {
    Ints indices[kLongBlock];
    slack = slack + ints(divide_up(rows, 2));
    exit = hn::IfThenElseZero(left > ints(0), exit);  // so that a ray that has ended misses no cache
    Ints crossings = ints(rows);                      // less those made
    for (int row = 0; row < rows; ++row) {
      indices[row] = index;
      const Ints soon = hn::Min(hn::Min(times[0], times[1]), times[2]) + slack;
      IntMask steps[3];
      FSMI_UNROLL
      for (int a = 0; a < 3; ++a) {
        steps[a] = times[a] < soon;
        times[a] = times[a] + hn::IfThenElseZero(steps[a], periods[a]);
        index = index + hn::IfThenElseZero(steps[a], strides[a]);
        crossings = crossings + hn::VecFromMask(kInts, steps[a]);
      }
      index = hn::IfThenZeroElse(soon > exit, index);
      on_step(row, steps);
    }
    in_memory(indices[0]);
    const std::uint8_t* bytes = voxels.bytes();
    if (voxels.palette_size() <= kLanes) {
      const Floats palette = hn::LoadU(kFloats, voxels.palette());
      for_rows(rows, [&](int row) HWY_ATTR {
        block[row] = hn::TableLookupLanes(palette, hn::IndicesFromVec(kFloats, gather(bytes, indices[row])));
      });
    } else {
      for (int row = 0; row < rows; ++row) indices[row] = gather(bytes, indices[row]);
      for (int row = 0; row < rows; ++row) block[row] = gather(voxels.palette(), indices[row]);
    }
    return crossings != ints(0);
  }
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
