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

  /// Aims beams as GridRay::aim does. The sensor is in the grid.
  static void aim(const GridView& grid, const Scan& scan, const Frame& frame, int first, int count,
                  std::int32_t (*out)[kPoolPitch]) {
    const hn::CappedTag<double, (kLanes + 1) / 2> tag;
    const hn::Rebind<std::int32_t, decltype(tag)> whole;
    const hn::Rebind<float, decltype(tag)> single;
    using Doubles = hn::Vec<decltype(tag)>;
    const auto all = [&](double value) HWY_ATTR { return hn::Set(tag, value); };
    const double x = std::floor(frame.position.x);
    const double y = std::floor(frame.position.y);
    const double in_x = frame.position.x - x;
    const double in_y = frame.position.y - y;
    const double width = grid.width;
    const double height = grid.height;
    const bool may_leave = lesser(lesser(x, width - 1 - x), lesser(y, height - 1 - y)) <= scan.radius;
    const Doubles cos_yaw = all(frame.rotation.rows[0][0]);
    const Doubles sin_yaw = all(frame.rotation.rows[1][0]);
    const NoiseRows noise_rows(scan.rays);
    const double* const along_x = &scan.ahead[first];
    const double* const along_y = &scan.leftward[first];
    const double* const ranges = &scan.cell_ranges[first];
    for (int i = 0; i < count; i += int(hn::MaxLanes(tag))) {
      const auto set = [&](Field field, Doubles values)
                           HWY_ATTR { hn::StoreU(truncated(whole, values), whole, out[field] + i); };
      const Doubles dx =
          hn::NegMulAdd(sin_yaw, hn::LoadU(tag, along_y + i), cos_yaw * hn::LoadU(tag, along_x + i));
      const Doubles dy =
          hn::MulAdd(sin_yaw, hn::LoadU(tag, along_x + i), cos_yaw * hn::LoadU(tag, along_y + i));
      const auto by_x = [&, back = dx < all(-1e-12)](double if_back, double otherwise)
                            HWY_ATTR { return hn::IfThenElse(back, all(if_back), all(otherwise)); };
      const auto by_y = [&, back = dy < all(-1e-12)](double if_back, double otherwise)
                            HWY_ATTR { return hn::IfThenElse(back, all(if_back), all(otherwise)); };
      const Doubles norm = hn::Abs(dx) + hn::Abs(dy);
      const Doubles rise = hn::Abs(dy) / norm * all(0x1p32);
      const Doubles behind_y = by_y(1 - in_y, in_y);
      const Doubles start = hn::MulAdd(hn::MulAdd(all(1e-7), hn::Abs(dx), by_x(in_x, 1 - in_x) - behind_y),
                                       rise, behind_y * all(0x1p32));
      const Doubles exact =
          hn::IfThenElse(hn::Min(hn::Abs(dx), hn::Abs(dy)) <= all(1e-12), all(0x1p31), start);
      const Doubles offset = hn::Min(hn::Max(hn::Floor(exact), all(0)), all(0x1p32 - 1));
      const Doubles rate = hn::Min(hn::Floor(rise + all(0.5)), all(0x1p32 - 1));
      const Doubles length =
          hn::Max(all(1), hn::Floor(hn::MulAdd(hn::LoadU(tag, ranges + i), hn::Max(norm, all(1)), all(0.5))));
      Doubles cells_inside = all(2.0 * kMaxBeamCells);
      if (may_leave) {
        const Doubles leaves_by_y =
            hn::Ceil((by_y((y + 1) * 0x1p32, (height - y) * 0x1p32) - offset) / hn::Max(rate, all(1e-9)));
        const Doubles leaves_by_x =
            hn::Floor((by_x(x * 0x1p32, (width - 1 - x) * 0x1p32) + offset) / (all(0x1p32) - rate)) + all(1);
        cells_inside = hn::Min(cells_inside, hn::Min(leaves_by_x, leaves_by_y));
      }
      const Doubles row =
          noise_rows.are_boxes()
              ? hn::Max(all(noise_rows.axis_half_width), hn::Floor(all(noise_rows.half_width) * norm))
              : hn::Max(norm - all(1), all(0)) * all(NoiseTable::kRowsPerNorm);
      hn::StoreU(hn::Iota(whole, 0) + hn::Set(whole, first + i), whole, out[kBeam] + i);
      hn::StoreU(hn::BitCast(whole, hn::DemoteTo(single, row)), whole, out[kNoiseRow] + i);
      set(kLeft, length);
      set(kIndex, all(y * width + x));
      set(kFraction, offset - all(0x1p31));
      hn::StoreU(truncated(whole, rate - all(0x1p31)) ^ hn::Set(whole, INT32_MIN), whole, out[kSlope] + i);
      set(kAlong, by_x(-1, 1));
      set(kTurn, by_y(-width, width) - by_x(-1, 1));
      set(kInside, cells_inside);
      set(kSlack, hn::MulAdd(hn::Abs(rise - rate), length, hn::Abs(exact - offset) + all(3)));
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
      const IntMask rises = step(nearest);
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

  /// Reads the cells after the next one in some lanes, which must have them in the grid. Returns the lanes
  /// that are not in doubt.
  template <int kRows>
  FSMI_SHARED IntMask peek_behind(const GridView& grid, IntMask lanes, Floats (&block)[kRows]) const {
    GridRays ahead = *this;
    Ints indices[kRows];
    const Ints last = ints(int(grid.size()) - 1);
    Ints nearest = ints(INT32_MAX);
    FSMI_UNROLL
    for (Ints& at : indices) {
      ahead.step(nearest);
      at = hn::IfThenElseZero(lanes, unsigned_min(ahead.index, last));
    }
    in_memory(indices[0]);
    FSMI_UNROLL
    for (int row = 0; row < kRows; ++row) block[row] = gather(grid.occupancy, indices[row]);
    return hn::AndNot(in_doubt(nearest), lanes);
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
  /// Moves to the next cell, and returns the lanes that went along y. `nearest` is for in_doubt.
  FSMI_SHARED IntMask step(Ints& nearest) {
    const Ints next = wrapping_sum(fraction, slope);
    const IntMask rises = next < fraction;
    fraction = next;
    nearest = hn::Min(nearest, wrapping_sum(next, slack));
    index = index + along + hn::IfThenElseZero(rises, turn);
    return rises;
  }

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
