// Evaluates a beam while it is traced.
#pragma once

#include "cuda/launch.cuh"

namespace fsmi {
namespace detail {
namespace cuda {

/// Cells that are read at once, so that their loads overlap and the checks between them are shared.
constexpr int kCellsAtOnce = 4;

/// The part of a Walk whose cells are the bits of their occupancies.
struct FloatCells {
  using Cell = unsigned;

  FSMI_DEVICE static Cell free() { return 0; }

  template <int kCount>
  FSMI_DEVICE static void add_gains(const Cell* cells, const Gains& gains, CellOf<float> (&out)[kCount]) {
    if (gains.has_series != 0) {
      FSMI_UNROLL
      for (int i = 0; i < kCount; ++i) out[i] = cell_from_series(gains, bit_cast<float>(cells[i]));
    } else {
      FSMI_UNROLL
      for (int i = 0; i < kCount; ++i) out[i] = gains.table(bit_cast<float>(cells[i]));
    }
  }
};

/// Takes a beam past the equal cells ahead, as many as are a power of two, whose series is the quickest.
template <class Walk, class Beam>
FSMI_DEVICE void repeat_equal(Walk& walk, typename Walk::Cell last, const CellOf<float>& cell, Beam& beam) {
  constexpr float kDepthAtOnce = 12;  // optical, after which most beams are spent
  constexpr unsigned kExponentBits = 0x7F800000;
  if (cell.occupancy == 1) return;
  const float most = fminf(__fdividef(kDepthAtOnce, cell.occupancy), float(walk.left()));
  const int count = walk.equal_ahead(last, int(bit_cast<float>(bit_cast<unsigned>(most) & kExponentBits)));
  if (count < 2) return;
  const auto series = scalar::Series<float>::doubled(cell.occupancy, count);
  walk.skip(int(series.count));
  beam.repeat(cell, series);
}

/// A Walk has, for its type Cell, free() and add_gains(cells, gains, out); left(), a count of cells, which
/// stop() makes 0; read(cells), which moves past an array of them; skip_free(), which may pass some that are
/// free; and equal_ahead(cell, most), a count of cells that skip(count) may pass. All lanes call this, if
/// need be with no cells left. They all look for cells that are not free and then all evaluate, wherever each
/// of them is.
template <int kReach, class Walk>
FSMI_DEVICE float follow(Walk& walk, float noise_row, const BeamRules& rules, const Gains& gains,
                         scalar::Workspace<float> space) {
  using Cell = typename Walk::Cell;
  constexpr int kGainsAtOnce =
      (kReach == 3 || kReach == 5) && sizeof(Cell) <= 4 ? kCellsAtOnce : 1;  // as the registers allow
  const auto g = scalar::load_noise<float, kReach>(rules.noise, noise_row, space);
  scalar::Beam<float, kReach> beam(g, space);
  Cell cells[kCellsAtOnce];
  const auto last_are = [&](Cell value, int count) {
    Cell differences = 0;
    FSMI_UNROLL
    for (int i = 0; i < kCellsAtOnce; ++i) differences |= i < kCellsAtOnce - count ? 0 : cells[i] ^ value;
    return differences == 0;
  };

  // The votes bring the lanes together again. Without them, each may run on into the next loop alone.
  while (__any_sync(kAllLanes, walk.left() >= kCellsAtOnce)) {
    FSMI_UNROLL
    for (Cell& cell : cells) cell = walk.free();
    while (walk.left() >= kCellsAtOnce && last_are(walk.free(), kCellsAtOnce)) {
      walk.skip_free();
      if (walk.left() >= kCellsAtOnce) walk.read(cells);
    }
    const bool has_found = !last_are(walk.free(), kCellsAtOnce);
    if (!__any_sync(kAllLanes, has_found)) break;
    if (!has_found) continue;

    Cell last = walk.free();
    for (int equal = 0;; walk.read(cells)) {
      CellOf<float> gained[kGainsAtOnce];
      FSMI_UNROLL
      for (int first = 0; first < kCellsAtOnce; first += kGainsAtOnce) {
        walk.add_gains(cells + first, gains, gained);
        FSMI_UNROLL
        for (const CellOf<float>& cell : gained) beam.step(cell);
      }
      equal = !last_are(cells[kCellsAtOnce - 1], g.reach())
                  ? 0
                  : kCellsAtOnce + (g.reach() > kCellsAtOnce && cells[0] == last ? equal : 0);
      last = cells[kCellsAtOnce - 1];
      // Once the noise cannot reach across them, more free cells change nothing, and others have a closed
      // form.
      const bool is_uniform = equal >= g.reach();
      if (is_uniform && last != walk.free()) repeat_equal(walk, last, gained[kGainsAtOnce - 1], beam);
      if (beam.spent(rules)) walk.stop();
      if (walk.left() < kCellsAtOnce || (is_uniform && last == walk.free())) break;
    }
  }
  FSMI_NO_UNROLL
  while (walk.left() > 0) {
    Cell cell[1];
    CellOf<float> gained[1];
    walk.read(cell);
    walk.add_gains(cell, gains, gained);
    beam.step(gained[0]);
  }
  return beam.value(rules.clears);
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
