// The beams of one direction in a strip of a map of three states.
//
// They are first valued as endless ones. A free tile changes no beam, so all its cells have the value of the
// next cell that is not free. Then the few beams that outlive their range lose what lies beyond it. Each step
// lists its tiles first, without branches, since no processor can foresee which those are.
#if defined(FSMI_CPU_THREE_STATE_BLOCKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_THREE_STATE_BLOCKS_INL
#undef FSMI_CPU_THREE_STATE_BLOCKS_INL
#else
#define FSMI_CPU_THREE_STATE_BLOCKS_INL
#endif

#include "cpu/gather-inl.hpp"
#include "cpu/heatmaps/three_state_strip-inl.hpp"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

#include "model/three_state_steps.inc"

/// Where a tile's values are, from the farthest place to the nearest; or with a step of 0, one for all.
class TileValues {
 public:
  TileValues() = default;
  FSMI_SHARED TileValues(unsigned first, bool varies) : bits_(2 * first + unsigned{varies}) {}
  FSMI_SHARED std::size_t first() const { return bits_ / 2; }
  FSMI_SHARED std::size_t step() const { return bits_ % 2; }

 private:
  unsigned bits_;
};

/// Room for one strip's work.
struct StripMemory {
  StripMemory(std::size_t blocks, AlignedFloats& memory) {
    const std::size_t tiles = (blocks + 1) * kQuarters;
    values = memory.reserve_for<Floats>(tiles * (4 * kBlock + 2 + 2));
    counts_before = reinterpret_cast<Ints*>(values + tiles * 4 * kBlock);
    lists[0] = reinterpret_cast<unsigned*>(counts_before + 2 * tiles);
    lists[1] = lists[0] + tiles;
    of_tile[0] = reinterpret_cast<TileValues*>(lists[1] + tiles);
    of_tile[1] = of_tile[0] + tiles;
    no_beam = of_tile[1] + tiles;
  }

  Floats* values;
  unsigned used = 0;       ///< of the values
  TileValues* of_tile[2];  ///< for the beams along the places, and against them
  TileValues* no_beam;     ///< for the first of the values, which is 0
  Ints* counts_before;     ///< by tile and level; a wall counts as more cells than any beam has
  unsigned* lists[2];      ///< of tiles
};

/// Sets counts_before for the blocks that the strip has copied.
template <int kLevels>
HWY_NOINLINE void count_cells(const KindStrip& strip, const StripMemory& memory) {
  const hn::Rebind<std::int8_t, FloatTag> tag;
  const Interval blocks = strip.copied;
  for (int level = 0; level < kLevels; ++level) {
    Ints totals[kQuarters] = {ints(0), ints(0), ints(0), ints(0)};
    Ints* out = memory.counts_before + blocks.first * kQuarters * kLevels + level;
    for (const BlockSummary* block = strip.summaries + blocks.first; block <= strip.summaries + blocks.last;
         ++block) {
      const auto* counts = reinterpret_cast<const std::int8_t*>(block->counts[level]);
      FSMI_UNROLL
      for (int quarter = 0; quarter < kQuarters; ++quarter, out += kLevels) {
        *out = totals[quarter];
        totals[quarter] = wrapping_sum(*out, hn::PromoteTo(kInts, hn::LoadU(tag, counts + quarter * kLanes)) &
                                                 ints(kLongestThreeStateBeam));
      }
    }
  }
}

template <int kReach, int kLevels>
class BlockSweep {
 public:
  BlockSweep(const HeatmapBeam& beam, const BeamRules& rules, const UncertainLevels& levels)
      : rules_(rules),
        levels_(levels),
        step_(beam.in_sheet.row_step),
        range_((beam.cells - kReach) / kBlock),
        places_to_cut_((beam.cells - kReach) % kBlock),
        weights_(rules.noise.row(beam.noise_row), levels.cells.data()),
        g_(load_noise<Floats, kReach>(rules.noise, beam.noise_row, no_space_)) {
    const auto& [unknown, outside] = levels.cells;
    clear_ = table_of(1, 0, 1 - unknown.occupancy, 1 - outside.occupancy);
    occupancy_ = table_of(0, 1, unknown.occupancy, outside.occupancy);
    hit_gain_ = table_of(0, 0, unknown.hit_gain, outside.hit_gain);
    pass_gain_ = table_of(0, 0, unknown.pass_gain, outside.pass_gain);
    const Cell cell =
        cell_of(clear_, hn::BitCast(kBytes, ints(0x03020100 + (kUnknownCell & kCodeBits) * 0x01010101)));
    Beams beams(weights_);
    for (int i = 0; i < kReach; ++i) beams.look(weights_, cell);
    Floats survival = splat<Floats>(1);
    for (int i = 0; i < kBlock; ++i) {
      beams.prepend(weights_, cell);
      unknown_values_[i] = beams.value;
      unknown_survivals_[i] = survival = survival * cell.clear;
    }
  }

  /// Values the beams as endless ones. Returns the last block that any gets to.
  HWY_NOINLINE int sweep(KindStrip& strip, StripMemory& memory) const {
    const int step = step_;
    const int last = strip.look_along(step, range_);
    const int nearest = step > 0 ? strip.wanted.first : strip.wanted.last;
    const BlockSummary* const summaries = strip.summaries;
    unsigned* const list = memory.lists[0];
    TileValues* const of_tile = memory.of_tile[int{step < 0}];
    const unsigned before = memory.used;
    unsigned count = 0;
    FSMI_UNROLL
    for (unsigned quarter = 0; quarter < kQuarters; ++quarter) {
      for (int block = last; block != nearest - step; block -= step) {
        const bool is_listed = in_tile(summaries[block].in_sight, quarter);
        list[count] = block * kQuarters + quarter;
        of_tile[block * kQuarters + quarter] = {before + count * kBlock + unsigned{is_listed}, is_listed};
        count += unsigned{is_listed};
      }
    }
    memory.used += 1 + count * kBlock;
    sweep_tiles(strip, list, count, memory.values + before);
    return last;
  }

  /// Whether some beams may outlive their range, if `last` is the last block that any gets to.
  FSMI_SHARED bool outlives_range(const KindStrip& strip, int last) const {
    return last * step_ - strip.wanted.along(step_).first >= range_;
  }

  /// Mends the values of those. It needs count_cells.
  HWY_NOINLINE void end_at_range(const KindStrip& strip, int last, StripMemory& memory) const {
    const int step = step_;
    const Interval starts = strip.wanted.along(step);
    const int final = lesser(starts.last, last * step - range_);
    const Ints spent[] = {ints(int(levels_.survivals[0].size()) - 1),
                          ints(int(levels_.survivals[1].size()) - 1)};
    unsigned* const list = memory.lists[0];
    unsigned* const live_lanes = memory.lists[1];
    const Between<kLevels> between(memory, step, range_);
    const BlockSummary* const summaries = strip.summaries;
    unsigned count = 0;
    for (int k = starts.first; k <= final; ++k) {
      const LineBits wanted = summaries[k * step].wanted;
      FSMI_UNROLL
      for (unsigned quarter = 0; quarter < kQuarters; ++quarter) {
        const unsigned tile = k * step * kQuarters + quarter;
        IntMask lives = between.count(tile, 0) < spent[0];
        if (kLevels > 1) lives = hn::And(lives, between.count(tile, 1) < spent[1]);
        const unsigned lanes = lane_bits(hn::RebindMask(kFloats, lives)) & wanted >> quarter * kLanes;
        list[count] = tile;
        live_lanes[count] = lanes;
        count += unsigned{lanes != 0};
      }
    }
    // The nearer tiles come first, since they need the endless values of the farther ones.
    for (unsigned i = 0; i < count; ++i) {
      const unsigned tile = list[i];
      Passage passage{splat<Floats>(1), splat<Floats>(0)};
      for (int level = 0; level < kLevels; ++level) {
        const Ints cells = hn::Min(between.count(tile, level), spent[level]);
        const auto is_clear = hn::RebindMask(kFloats, cells == ints(0));
        if ((live_lanes[i] & ~lane_bits(is_clear)) == 0) {
          passage.survival = hn::IfThenElseZero(is_clear, passage.survival);
          continue;
        }
        passage.survival = passage.survival * gather(levels_.survivals[level].data(), in_memory(cells));
        passage.passed = mul_add(hn::ConvertTo(kFloats, cells), splat<Floats>(levels_.cells[level].pass_gain),
                                 passage.passed);
      }
      end_tile(strip, tile, live_lanes[i], passage, memory);
    }
  }

 private:
  using Beams = EndlessBeam<Floats, kReach, kLevels>;
  using Cell = typename Beams::Cell;

  /// The uncertain cells between a tile and the one in which the cut of its first place is.
  template <int kCounts>
  struct Between {
    const Ints *first, *end;

    FSMI_SHARED Between(const StripMemory& memory, int step, int range)
        : first(memory.counts_before + (step > 0 ? 1 : 1 - range) * kQuarters * kLevels),
          end(first + (range - 1) * kQuarters * kLevels) {}
    FSMI_SHARED Ints count(std::size_t tile, int level) const {
      const hn::RebindToUnsigned<FloatTag> tag;
      return hn::BitCast(kInts, hn::BitCast(tag, end[tile * kLevels + level]) -
                                    hn::BitCast(tag, first[tile * kLevels + level]));
    }
  };

  /// The chance of passing some cells, and their Σ pass_gain.
  struct Passage {
    Floats survival, passed;
  };

  FSMI_SHARED static Cell cell_of(Bytes clear, Bytes codes) {
    const Floats is_unknown = look_up(table_of(0, 0, 1, 0), codes);
    if constexpr (kLevels == 1)
      return {look_up(clear, codes), {is_unknown}};
    else
      return {look_up(clear, codes), {is_unknown, look_up(table_of(0, 0, 0, 1), codes)}};
  }

  FSMI_SHARED void pass(const std::uint8_t* place, Passage& passage) const {
    const Bytes codes = load_codes(place);
    passage = {passage.survival * look_up(clear_, codes), passage.passed + look_up(pass_gain_, codes)};
  }

  /// A beam that is out of sight may begin with any value, so each tile goes on from the one before.
  HWY_NOINLINE void sweep_tiles(const KindStrip& strip, const unsigned* tiles, unsigned count,
                                Floats* out) const {
    const int step = step_;
    const std::ptrdiff_t pitch = step * kStripLanes;
    const Bytes clear = clear_;
    Beams beams(weights_);
    *out++ = beams.value;
    unsigned before = 0;
    for (const unsigned* end = tiles + count; tiles != end; before = *tiles++, out += kBlock) {
      const unsigned tile = *tiles;
      const std::uint8_t* codes = strip.codes(tile, step) + kBlock * pitch;
      if (tile + step * kQuarters != before) {
        FSMI_UNROLL
        for (int i = kReach - 1; i >= 0; --i)
          beams.look(weights_, cell_of(clear, load_codes(codes + i * pitch)));
      }
      const BlockSummary* block = strip.summaries + tile / kQuarters;
      if (in_tile(block->not_unknown | block[step].not_unknown, tile)) {
        FSMI_UNROLL
        for (int i = 0; i < kBlock; ++i) {
          beams.prepend(weights_, cell_of(clear, load_codes(codes -= pitch)));
          out[i] = beams.value;
        }
      } else {
        FSMI_UNROLL
        for (int i = 0; i < kBlock; ++i)
          out[i] = mul_add(unknown_survivals_[i], beams.value, unknown_values_[i]);
        beams.value = out[kBlock - 1];
      }
    }
  }

  /// The cut is kReach cells before the end of the tile's first beam. As far as that, its beams earn what
  /// endless ones do, so they only swap what follows for their FarParts.
  FSMI_SHARED void end_tile(const KindStrip& strip, unsigned tile, unsigned lanes, Passage passage,
                            StripMemory& memory) const {
    const int step = step_;
    const std::ptrdiff_t pitch = step * kStripLanes;
    TileValues* const of_tile = memory.of_tile[int{step < 0}];
    const unsigned cut_tile = tile + step * range_ * kQuarters;
    const TileValues at_cut = of_tile[cut_tile];
    const Floats endless = memory.values[at_cut.first() + at_cut.step() * (kBlock - 1 - places_to_cut_)];
    const BlockSummary* const far = strip.summaries + cut_tile / kQuarters;
    const int far_blocks = (places_to_cut_ + kReach + kBlock - 2) / kBlock;
    const bool ends_in_free =
        ((far->not_free | far[step].not_free | far[step * far_blocks].not_free) >> tile % kQuarters * kLanes &
         lanes) == 0;

    // Its `counted` is beyond the Σ g that an endless beam counts.
    const Floats clears = splat<Floats>(rules_.clears);
    const Floats one = splat<Floats>(1);
    Floats* const out = memory.values + memory.used;
    Floats counted[kBlock];
    const TileValues old = of_tile[tile];
    const Floats* const values = memory.values + old.first();
    const bool starts_in_free = old.step() == 0;
    if (ends_in_free) {
      counted[0] = passage.survival * (clears - weights_.noise_total);
      out[0] = neg_mul_add(passage.survival, endless, passage.passed * counted[0]);
      if (starts_in_free) {
        out[0] = out[0] + values[0];
        of_tile[tile] = {memory.used++, false};
        return;
      }
      for (int i = 1; i < kBlock; ++i) out[i] = out[0], counted[i] = counted[0];
    } else {
      const std::uint8_t* codes = strip.codes(cut_tile, step);
      for (int i = 0; i < places_to_cut_; ++i, codes += pitch) pass(codes, passage);
      Beam<Floats, kReach> beam(g_, no_space_);
      FSMI_UNROLL
      for (int i = kReach + kBlock - 2; i >= 0; --i, codes += pitch) {
        const Bytes cell = load_codes(codes);
        beam.step({look_up(occupancy_, cell), look_up(hit_gain_, cell), look_up(pass_gain_, cell)});
        if (i >= kBlock) continue;
        counted[i] = passage.survival *
                     mul_add(clears - one, beam.unread(), (one - weights_.noise_total) * beam.survival());
        out[i] = mul_add(passage.survival, beam.value(clears) - endless, passage.passed * counted[i]);
      }
    }
    if (starts_in_free) {
      for (int i = 0; i < kBlock; ++i) out[i] = out[i] + values[0];
    } else {
      Passage near{one, splat<Floats>(0)};
      const std::uint8_t* codes = strip.codes(tile, -step);
      FSMI_UNROLL
      for (int i = 0; i < kBlock; ++i, codes -= pitch) {
        pass(codes, near);
        out[i] = mul_add(near.survival, mul_add(near.passed, counted[i], out[i]), values[i]);
      }
    }
    of_tile[tile] = {std::exchange(memory.used, memory.used + kBlock), true};
  }

  const BeamRules& rules_;
  const UncertainLevels& levels_;
  int step_;
  int range_, places_to_cut_;                       ///< the blocks and further places from a start to its cut
  Bytes clear_, occupancy_, hit_gain_, pass_gain_;  ///< tables
  typename Beams::Weights weights_;
  Workspace<Floats> no_space_{};
  Taps<Floats, kReach> g_;
  Floats unknown_values_[kBlock],
      unknown_survivals_[kBlock];  ///< of so many unknown cells, and one, before more
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
