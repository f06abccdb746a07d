// GridRays side by side, in 32 bits. Compiled once for each SIMD target.
//
// A ray that comes so near a cell's corner that 32 bits cannot tell its side is in doubt, and is left to
// GridWalk.
#if defined(FSMI_CPU_POSES_GRID_RAYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_POSES_GRID_RAYS_INL
#undef FSMI_CPU_POSES_GRID_RAYS_INL
#else
#define FSMI_CPU_POSES_GRID_RAYS_INL
#endif

#include "cpu/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

struct GridRays {
  static constexpr int kAxes = 2;
  static constexpr bool kHasSkips = true;
  enum Field { kBeam, kNoiseRow, kLeft, kIndex, kFraction, kSlope, kAlong, kTurn, kInside, kSlack, kFields };

  Ints beam;
  Floats noise_row;
  Ints left;      ///< cells
  Ints index;     ///< of the next one, while it is inside
  Ints fraction;  ///< of the way to the next step along y, less a half; Q32
  Ints slope;     ///< Q32, unsigned
  Ints along;     ///< to the next cell along x
  Ints turn;      ///< from that to the next along y
  Ints inside;    ///< cells until the grid's edge
  Ints slack;     ///< the most by which `fraction` can be wrong

  FSMI_SHARED GridRays() {}  // NOLINT(modernize-use-equals-default): see RawArray

  /// In the order of Field.
  template <class Visit>
  FSMI_SHARED void for_fields(Visit visit) {
    visit(beam), visit(noise_row), visit(left), visit(index), visit(fraction);
    visit(slope), visit(along), visit(turn), visit(inside), visit(slack);
  }

  /// Aims beams as GridRay::aim does, in a form that the compiler vectorises. The sensor is in the grid.
  static void aim(const GridView& grid, const Scan& scan, const Frame& frame, int first, int count,
                  std::int32_t (*__restrict out)[kPoolPitch]) {
    const double x = std::floor(frame.position.x);
    const double y = std::floor(frame.position.y);
    const double in_x = frame.position.x - x;
    const double in_y = frame.position.y - y;
    const double cos_yaw = frame.rotation.rows[0][0];
    const double sin_yaw = frame.rotation.rows[1][0];
    const double width = grid.width;
    const double height = grid.height;
    const NoiseRows noise_rows(scan.rays);
    const double* __restrict ranges = &scan.cell_ranges[first];
    const Vector3* __restrict directions = &scan.directions[first];
    for (int i = 0; i < count; ++i) {
      const double dx = cos_yaw * directions[i].x - sin_yaw * directions[i].y;
      const double dy = sin_yaw * directions[i].x + cos_yaw * directions[i].y;
      const bool back_x = dx < -1e-12;
      const bool back_y = dy < -1e-12;
      const double norm = std::abs(dx) + std::abs(dy);
      const double rise = std::abs(dy) / norm;
      const double behind_y = back_y ? 1 - in_y : in_y;
      const double start = behind_y + ((back_x ? in_x : 1 - in_x) - behind_y + 1e-7 * std::abs(dx)) * rise;
      const double exact = lesser(std::abs(dx), std::abs(dy)) <= 1e-12 ? 0x1p31 : start * 0x1p32;
      const double offset = clamped(std::floor(exact), 0.0, 0x1p32 - 1);
      const double rate = lesser(std::floor(rise * 0x1p32 + 0.5), 0x1p32 - 1);
      const double length = greater(1.0, std::floor(ranges[i] * greater(norm, 1.0) + 0.5));
      const double leaves_by_y =
          std::ceil(((back_y ? y + 1 : height - y) * 0x1p32 - offset) / greater(rate, 1e-9));
      const double leaves_by_x =
          std::floor(((back_x ? x : width - 1 - x) * 0x1p32 + offset) / (0x1p32 - rate)) + 1;
      const double step_x = back_x ? -1 : 1;
      out[kBeam][i] = first + i;
      out[kNoiseRow][i] = bit_cast<std::int32_t>(noise_rows(norm));
      out[kLeft][i] = int(length);
      out[kIndex][i] = int(y * width + x);
      out[kFraction][i] = int(offset - 0x1p31);
      out[kSlope][i] = int(rate - 0x1p31) ^ INT32_MIN;
      out[kAlong][i] = int(step_x);
      out[kTurn][i] = int((back_y ? -width : width) - step_x);
      out[kInside][i] = int(lesser(lesser(leaves_by_x, leaves_by_y), 2.0 * kMaxBeamCells));
      out[kSlack][i] = int(std::abs(exact - offset) + std::abs(rise * 0x1p32 - rate) * length + 3);
    }
  }

  FSMI_SHARED IntMask heads_back(int axis) const { return (axis == 0 ? along : along + turn) < ints(0); }

  /// Reads the next cells' occupancies and moves past them, though `left` is not counted down. After each
  /// cell it calls on_step(row, for each axis whether it steps along that). Returns the lanes in doubt.
  template <class OnStep>
  FSMI_SHARED IntMask read(const GridView& grid, int rows, Floats* block, OnStep on_step) {
    Ints indices[kLongBlock];
    const Ints last = ints(int(grid.size()) - 1);
    Ints nearest = ints(INT32_MAX);
    for_rows(rows, [&](int row) HWY_ATTR {
      indices[row] = unsigned_min(index, last);
      const Ints next = wrapping_sum(fraction, slope);
      const IntMask rises = next < fraction;
      fraction = next;
      nearest = hn::Min(nearest, wrapping_sum(next, slack));
      index = index + along + hn::IfThenElseZero(rises, turn);
      const IntMask steps[] = {hn::Not(rises), rises};
      on_step(row, steps);
    });
    const float* occupancy = grid.occupancy;
    in_memory(indices[0]);
    for_rows(rows, [&](int row) HWY_ATTR { block[row] = gather(occupancy, indices[row]); });
    if (!hn::AllFalse(kInts, inside < ints(rows)))
      fill_from(inside, splat<Floats>(grid.outside), rows, block);
    inside = inside - ints(rows);
    return in_doubt(nearest);
  }

  FSMI_SHARED Ints skip_index(const GridView& grid) const {
    const Ints plane = ints(int(grid.size()));
    return index + hn::IfThenElseZero(heads_back(0), plane) +
           hn::IfThenElseZero(heads_back(1), plane + plane);
  }

  /// Each lane's GridWalk::skip_distance.
  FSMI_SHARED Ints skip_distance(const GridView& grid) const {
    const IntMask is_inside = inside > ints(0);
    const Ints at = hn::IfThenElseZero(is_inside, skip_index(grid));
    return hn::IfThenElse(is_inside, gather(grid.skips, in_memory(at)),
                          ints(grid.outside == 0 ? kLongestSkip : -kLongestSkip));
  }

  /// Passes some cells, and returns how many of the steps were along y.
  FSMI_SHARED Ints jump(Ints steps, IntMask& doubt) {
    // With no capture, GCC 8 would make a plain function of it too, and warn of that one's ABI.
    const auto real = [&](Ints value) HWY_ATTR { return hn::ConvertTo(kFloats, value); };
    const Ints next = wrapping_sum(fraction, wrapping_product(steps, slope));
    const Floats rate = mul_add(real(slope ^ ints(INT32_MIN)), splat<Floats>(0x1p-32F), splat<Floats>(0.5F));
    const Floats carried = mul_add(real(fraction) - real(next), splat<Floats>(0x1p-32F), splat<Floats>(0.5F));
    const Ints rises = truncated(mul_add(real(steps), rate, carried));
    fraction = next;
    doubt = hn::Or(doubt, hn::And(steps > ints(0), in_doubt(wrapping_sum(next, slack))));
    index = index + steps * along + rises * turn;
    inside = inside - steps;
    left = left - steps;
    return rises;
  }

 private:
  FSMI_SHARED IntMask in_doubt(Ints fraction_and_slack) const {
    return fraction_and_slack < ints(INT32_MIN) + slack + slack;
  }
};

/// Counts the free cells that rays begin with, which add nothing. It steps in 20 bits, and stops short where
/// those leave a cell in doubt.
class FreeCrossing {
 public:
  FSMI_SHARED FreeCrossing(const GridView& grid, const GridRays& rays)
      : steps_(ints(0)),
        limit_(hn::Min(hn::Min(rays.left, rays.inside - ints(1)), ints(kMostSteps))),
        margin_(limit_ + hn::ShiftRight<12>(rays.slack) + ints(2)),
        start_(hn::ShiftRight<12>(rays.fraction) + ints(kOne / 2)),
        slope_(hn::ShiftRight<12>(rays.slope) & ints(kOne - 1)),
        base_(rays.skip_index(grid)),
        along_(rays.along),
        turn_(rays.turn),
        next_(base_) {}

  /// Makes one skip. Returns whether any lane did.
  FSMI_SHARED bool advance(const SkipDistance* skips) {
    const Ints before = steps_;
    steps_ = hn::Min(before + hn::Max(gather(skips, in_memory(next_)), ints(0)), limit_);
    const Ints place = start_ + steps_ * slope_;
    const IntMask in_doubt = ((place + margin_) & ints(kOne - 1)) < margin_ + margin_;
    limit_ = hn::IfThenElse(in_doubt, steps_, limit_);
    next_ = hn::IfThenZeroElse(steps_ == limit_, base_ + steps_ * along_ + hn::ShiftRight<20>(place) * turn_);
    return !hn::AllTrue(kInts, steps_ == before);
  }

  FSMI_SHARED Ints steps() const { return steps_; }

 private:
  static constexpr int kOne = 1 << 20;
  static constexpr int kMostSteps = 2000;  // keeps a place within 31 bits

  Ints steps_, limit_, margin_, start_, slope_, base_, along_, turn_;
  Ints next_;  ///< the index of the next skip distance
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
