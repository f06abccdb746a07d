// Beams on a grid.
#pragma once

#include "fsmi/geometry.hpp"
#include "fsmi/model.hpp"
#include "map/grid_view.hpp"
#include "raycast/fixed_point.hpp"

namespace fsmi {
namespace detail {

/// Each step of a face-connected beam moves to the next anti-diagonal, so its k-th cell is where the ray
/// meets the k-th of them. That gives any cell directly.
struct GridRay {
  std::int64_t offset, slope;  ///< the steps along y among the first k are (offset + k × slope) >> 40
  int x, y;                    ///< the first cell
  int step_x, step_y;
  int cells;
  float noise_row;

  FSMI_SHARED static GridRay aim(const FixedFrame& frame, const FixedDirection& direction,
                                 const RayRules& rules) {
    const AxisMotion x = axis_motion<2>(frame, direction, 0);
    const AxisMotion y = axis_motion<2>(frame, direction, 1);
    const std::int64_t norm = x.speed + y.speed;
    GridRay ray{kOneQ40 / 2, y.speed == 0 ? 0 : kOneQ40 - 1, frame.cell[0],        frame.cell[1], x.step,
                y.step,      direction.cells(norm),          rules.noise_row(norm)};
    if (x.speed != 0 && y.speed != 0) {
      const std::int64_t slope = multiply_high(y.speed * 4, reciprocal(norm * 4)) * 4;  // Q62
      const std::int64_t behind_y = kOneQ62 - y.gap;
      const std::int64_t tie = ((x.speed >> 40) * (slope >> 42) * kTieQ40) >> 40;  // y goes first
      ray.offset = (behind_y >> 22) + (multiply_high(x.gap - behind_y, slope) >> 20) + tie;
      ray.offset = greater<std::int64_t>(ray.offset, 0);
      ray.slope = lesser((slope + (1 << 21)) >> 22, kOneQ40 - 1);
    }
    return ray;
  }

  /// The bound matters for a sensor exactly on a corner, which is still in its own cell at k = 0.
  FSMI_SHARED int rise(int k) const { return lesser(k, int((offset + k * slope) >> 40)); }
  FSMI_SHARED CellIndex cell(int k) const {
    const int up = rise(k);
    return {x + (k - up) * step_x, y + up * step_y, 0};
  }
};

/// Follows a ray through a grid, over as many equal cells at a time as it can.
class GridWalk {
 public:
  using Ray = GridRay;

  FSMI_SHARED GridWalk(const GridView& grid, const GridRay& ray) : grid_(grid), ray_(ray) {}

  FSMI_SHARED CellIndex cell() const { return ray_.cell(k_); }

  /// The next equal cells, which may run past the beam's end.
  FSMI_SHARED Run next() { return next(true); }
  /// The same, but one at a time unless they are free.
  FSMI_SHARED Run next_free_or_one() { return next(false); }

  /// The skip distance of a cell. Outside the grid it can be longer than a SkipDistance holds.
  FSMI_SHARED static int skip_distance(const GridView& grid, const GridRay& ray, const CellIndex& at) {
    if (grid.inside(at.x, at.y))
      return grid.skips[grid.plane_start(ray.step_x, ray.step_y) + grid.index(at.x, at.y)];
    const int to_enter =
        steps_to_enter(at.x, ray.step_x, grid.width) + steps_to_enter(at.y, ray.step_y, grid.height);
    return grid.outside == 0 ? to_enter : -to_enter;
  }

 private:
  FSMI_SHARED static int steps_to_enter(int at, int step, int size) {
    if (step > 0) return at >= size ? kMaxBeamCells : clamped(-at, 0, +kMaxBeamCells);
    return at < 0 ? kMaxBeamCells : clamped(at - lesser(at, size - 1), 0, +kMaxBeamCells);
  }

  FSMI_SHARED Run next(bool skip_any) {
    if (ahead_.length == 0) {
      const CellIndex at = cell();
      const int length = skip_distance(grid_, ray_, at);
      ahead_ = {length > 0 ? 0 : grid_.at(at.x, at.y), std::uint32_t(greater(length, -length))};
    }
    const Run run{ahead_.occupancy, skip_any || ahead_.occupancy == 0 ? ahead_.length : 1};
    ahead_.length -= run.length;
    k_ += int(run.length);
    return run;
  }

  const GridView& grid_;
  GridRay ray_;
  int k_ = 0;
  Run ahead_;  ///< what is left of the last skip
};

}  // namespace detail
}  // namespace fsmi
