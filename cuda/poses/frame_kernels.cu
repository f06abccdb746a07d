// All in integers, since most GPUs are slow in doubles, and floats would not find the host's cells.
#include "cuda/poses/frame_kernels.hpp"

#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

/// Modulo 2⁶⁴, and rounded towards zero.
FSMI_DEVICE std::uint64_t shifted(std::uint64_t value, int left) {
  return left >= 64 || left <= -64 ? 0 : left >= 0 ? value << left : value >> -left;
}

/// A double's bits as a number with so many binary places, modulo 2⁶⁴.
FSMI_DEVICE std::int64_t fixed_from_bits(std::uint64_t bits, int places) {
  constexpr std::uint64_t kLeadingOne = std::uint64_t{1} << 52;
  const std::uint64_t size =
      shifted((bits & (kLeadingOne - 1)) | kLeadingOne, int(bits >> 52 & 0x7FF) - 1075 + places);
  return std::int64_t(bits >> 63 != 0 ? 0 - size : size);
}

/// Both Q62.
FSMI_DEVICE std::int64_t times(std::int64_t a, std::int64_t b) { return multiply_high(a, b) * 4; }

// A frame is written in parts, since a whole one would not fit in a TX2's registers.
FSMI_DEVICE void write_rotation(int axis, const std::int64_t (&row)[3], const FrameArrays& out,
                                std::int64_t item) {
  FSMI_UNROLL
  for (int i = 0; i < 3; ++i) {
    out.fixed[item].rotation[axis][i] = row[i];
    out.quick[item].axes[axis].rotation[i] = int((row[i] + (1U << 31)) >> 32);
  }
}

FSMI_DEVICE void write_fraction(int axis, std::int64_t fraction, const FrameArrays& out, std::int64_t item) {
  out.fixed[item].fraction[axis] = fraction;
  out.quick[item].axes[axis].within = float(fraction) / float(kOneQ62);
}

FSMI_DEVICE void write_cell(const int (&cell)[3], const FrameArrays& out, std::int64_t item) {
  const Box& box = out.bounds;
  const unsigned from[] = {unsigned(cell[0]) - box.x, unsigned(cell[1]) - box.y, unsigned(cell[2]) - box.z};
  const bool is_inside =
      from[0] < unsigned(box.width) && from[1] < unsigned(box.height) && from[2] < unsigned(box.depth);
  QuickFrame& quick = out.quick[item];
  quick.index = is_inside ? int((from[2] * box.height + from[1]) * box.width + from[0]) : -1;
  FSMI_UNROLL
  for (int a = 0; a < 3; ++a) quick.cell[a] = is_inside ? int(from[a]) : 0;
  FSMI_UNROLL
  for (int a = 0; a < 3; ++a) out.fixed[item].cell[a] = cell[a];
}

FSMI_KERNEL convert_frames_kernel(const ConvertFrames job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const std::int64_t item = slice.first + thread_in_slice();
  const std::uint64_t* numbers = job.frames + 12 * item;
  int cell[3];
  FSMI_UNROLL
  for (int a = 0; a < 3; ++a) {
    const std::uint64_t bits = numbers[a];
    std::int64_t fraction = fixed_from_bits(bits, 62) & (kOneQ62 - 1);
    // A place that is below 0 by less than 62 places can show is still in the cell before.
    if (bits > std::uint64_t{1} << 63 && fixed_from_bits(bits, 0) == 0 && fraction == 0)
      fraction = kOneQ62 - 1;
    cell[a] = int(fixed_from_bits(bits, 0)) - int{bits >> 63 != 0 && fraction != 0};
    std::int64_t rotation[3];
    FSMI_UNROLL
    for (int i = 0; i < 3; ++i) rotation[i] = fixed_from_bits(numbers[3 + 3 * a + i], 62);
    write_rotation(a, rotation, job.out, item);
    write_fraction(a, fraction, job.out, item);
  }
  write_cell(cell, job.out, item);
}

/// An angle in circles, modulo one; Q64.
FSMI_DEVICE std::uint64_t circles_in(float radians) {
  constexpr std::int64_t kCirclesInRadian = 2935890503282001226;  // Q64
  const std::uint32_t bits = bit_cast<std::uint32_t>(radians);
  const std::int64_t digits = std::int64_t{(bits & 0x7FFFFF) | 0x800000} << 39;
  const std::uint64_t size = shifted(multiply_high(digits, kCirclesInRadian), int(bits >> 23 & 0xFF) - 125);
  return bits >> 31 != 0 ? 0 - size : size;
}

struct Turn {
  std::int64_t cos = kOneQ62, sin = 0;  ///< Q62

  /// Taylor's series, from the nearest quarter circle.
  FSMI_DEVICE explicit Turn(std::uint64_t circles) {
    if (circles == 0) return;
    constexpr std::int64_t kHalfPi = 7244019458077122842;  // Q62
    const auto quarter = unsigned((circles + (std::uint64_t{1} << 61)) >> 62);
    const std::int64_t angle = multiply_high(std::int64_t(circles << 2), kHalfPi);
    const std::int64_t square = times(angle, angle);
    std::int64_t even = kOneQ62;
    std::int64_t odd = kOneQ62;
    FSMI_UNROLL
    for (int n = 16; n > 0; n -= 2) {
      even = kOneQ62 - times(times(square, kOneQ62 / (n * (n - 1))), even);
      odd = kOneQ62 - times(times(square, kOneQ62 / (n * (n + 1))), odd);
    }
    odd = times(odd, angle);
    cos = (quarter % 2 == 0 ? even : odd) * (quarter == 1 || quarter == 2 ? -1 : 1);
    sin = (quarter % 2 == 0 ? odd : even) * (quarter >= 2 ? -1 : 1);
  }

  FSMI_DEVICE void rotate(std::int64_t& x, std::int64_t& y) const {
    const std::int64_t turned_x = times(cos, x) - times(sin, y);
    y = times(sin, x) + times(cos, y);
    x = turned_x;
  }
};

/// Q32. What is further than any map, or is not a number, is far away.
FSMI_DEVICE std::int64_t fixed_metres(float metres) {
  constexpr float kFarthest = 1 << 27;
  return std::int64_t(fminf(fmaxf(metres, -kFarthest), kFarthest) * 4294967296.0F);
}

FSMI_KERNEL place_poses_kernel(const PlacePoses job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const std::int64_t item = slice.first + thread_in_slice();
  const bool is_flat = job.dimensions == 2;
  const float* pose = job.poses + item * (is_flat ? 3 : 6);
  const Turn yaw(circles_in(pose[is_flat ? 2 : 5]) - job.origin_turn);
  const Turn pitch(is_flat ? 0 : circles_in(pose[4]));
  const Turn roll(is_flat ? 0 : circles_in(pose[3]));
  FSMI_NO_UNROLL
  for (int a = 0; a < 3; ++a) {
    // The map's axis, as the robot sees it.
    std::int64_t row[] = {a == 0 ? kOneQ62 : 0, a == 1 ? kOneQ62 : 0, a == 2 ? kOneQ62 : 0};
    yaw.rotate(row[1], row[0]);
    pitch.rotate(row[0], row[2]);
    roll.rotate(row[2], row[1]);
    write_rotation(a, row, job.out, item);
  }
  const std::int64_t x = (fixed_metres(pose[0]) - job.origin[0]) * 4;
  const std::int64_t y = (fixed_metres(pose[1]) - job.origin[1]) * 4;
  const std::int64_t metres[] = {multiply_high(x, job.axis[0]) + multiply_high(y, job.axis[1]),
                                 multiply_high(y, job.axis[0]) - multiply_high(x, job.axis[1]),
                                 is_flat ? 0 : fixed_metres(pose[2])};
  int cell[3];
  FSMI_UNROLL
  for (int a = 0; a < 3; ++a) {
    // A place on a cell's side is in the cell after it, whichever way these steps have rounded.
    const std::int64_t most = kOneQ60 >> job.scale;
    std::int64_t place =
        multiply_high(clamped(metres[a], -most, most) * (std::int64_t{4} << job.scale), job.cells_in_metre) +
        4;
    FSMI_UNROLL
    for (int i = 0; i < 3; ++i) place += multiply_high(job.out.fixed[item].rotation[a][i], job.offset[i] * 4);
    cell[a] = int(place >> 32);
    write_fraction(a, std::int64_t{std::uint32_t(place)} << 30, job.out, item);
  }
  write_cell(cell, job.out, item);
}

FSMI_KERNEL write_scores_kernel(const WriteScores job, const Slice slice) {
  if (thread_in_slice() >= slice.count) return;
  const std::int64_t item = slice.first + thread_in_slice();
  float mi = float(job.sums[item]) * job.unit;
  for (int i = 0; i < job.numbers; ++i)
    mi += 0 * job.poses[item * job.numbers + i];  // NaN unless it is finite
  job.mi[item] = mi;
}

}  // namespace

void launch(const ConvertFrames& job, const Slice& slice) { start(convert_frames_kernel, job, slice); }

void launch(const PlacePoses& job, const Slice& slice) { start(place_poses_kernel, job, slice); }

void launch(const WriteScores& job, const Slice& slice) { start(write_scores_kernel, job, slice); }

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
