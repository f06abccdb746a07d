// The beams of one direction on a map of three states. They go by blocks of eight places on one vector of
// lines. A free block changes no beam, so all its cells have the same values, and an unknown one changes all
// beams alike.
//
// Where beams are spent within their range they may as well be endless. Elsewhere they cross a cut, as in
// sweep_steps.inc, and what lies beyond that is valued by a pass of its own.
#if defined(FSMI_CPU_THREE_STATE_BLOCKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_THREE_STATE_BLOCKS_INL
#undef FSMI_CPU_THREE_STATE_BLOCKS_INL
#else
#define FSMI_CPU_THREE_STATE_BLOCKS_INL
#endif

#include "cpu/heatmaps/three_state_strip-inl.hpp"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

#include "model/three_state_steps.inc"

/// A value for each place of a block, from the farthest to the nearest; or with a step of 0, one for all.
template <class Value>
struct ForBlock {
  const Value* values;
  int step;

  FSMI_SHARED const Value& operator[](int i) const { return values[i * step]; }
};

/// Hands out room for values, one after another so that they stay in the cache.
template <class Value>
struct Arena {
  Value* next;

  FSMI_SHARED Value* take(int count) { return std::exchange(next, next + count); }
  FSMI_SHARED ForBlock<Value> for_all(const Value& value) { return {&(*take(1) = value), 0}; }
};

using BlockValues = ForBlock<Floats>;
using BlockFarParts = ForBlock<FarPart<Floats>>;

/// Room for one strip's results.
struct Results {
  Arena<Floats> arena;
  BlockValues* values[2];  ///< of the beams along the places and against them; by block and quarter
  FarPart<Floats>* far_memory;
  BlockFarParts* far_parts;  ///< by block, as a Quarter counts them
};

/// A quarter of a strip as a beam sees it: its blocks and places are numbered along the beam.
class Quarter {
 public:
  FSMI_SHARED Quarter(KindStrip& strip, int quarter, int step)
      : strip_(strip),
        quarter_(quarter),
        step_(step),
        first_block_(step > 0 ? 0 : strip.block_count - 1),
        first_summary_(strip.summaries + first_block_),
        first_codes_(strip.codes + (step > 0 ? 0 : strip.block_count * kBlock - 1) * kStripLanes +
                     quarter * kLanes) {}

  /// This turns either numbering into the other.
  FSMI_SHARED int in_strip(int block) const { return first_block_ + step_ * block; }
  FSMI_SHARED void reach(int block) const { strip_.reach(in_strip(block)); }
  FSMI_SHARED unsigned kinds(int block) const { return first_summary_[step_ * block].kinds(quarter_); }
  FSMI_SHARED bool is_free(int block) const { return (kinds(block) & ~kWantedCell) == kFreeCell; }
  FSMI_SHARED std::ptrdiff_t pitch() const { return step_ * kStripLanes; }
  FSMI_SHARED const std::uint8_t* codes(int place) const { return first_codes_ + place * pitch(); }

  /// The block in which all beams from the start of `first` are spent, or one beyond `last`.
  FSMI_SHARED int spending_block(int first, int last) const {
    const hn::Rebind<std::uint8_t, FloatTag> tag;
    auto depth = hn::Zero(tag);
    for (; first <= last; ++first) {
      reach(first);
      if (is_free(first)) continue;
      depth =
          hn::SaturatedAdd(depth, hn::LoadU(tag, first_summary_[step_ * first].depth + quarter_ * kLanes));
      if (hn::AllTrue(tag, depth == hn::Set(tag, kSpentDepth))) break;
    }
    return first;
  }

 private:
  KindStrip& strip_;
  int quarter_, step_, first_block_;
  const BlockSummary* first_summary_;
  const std::uint8_t* first_codes_;
};

/// The beams of one direction.
template <int kReach, int kLevels>
class BlockSweep {
 public:
  BlockSweep(const HeatmapBeam& beam, const BeamRules& rules, const Levels& levels, Results& results)
      : rules_(rules),
        levels_(levels),
        cells_(beam.cells),
        noise_row_(beam.noise_row),
        weights_(rules.noise.row(beam.noise_row), levels.data()),
        unknown_(weights_),
        results_(results) {
    clear_ = table_of(1, 0, 1 - levels[0].occupancy, 1 - levels[1].occupancy);
    occupancy_ = table_of(0, 1, levels[0].occupancy, levels[1].occupancy);
    hit_gain_ = table_of(0, 0, levels[0].hit_gain, levels[1].hit_gain);
    pass_gain_ = table_of(0, 0, levels[0].pass_gain, levels[1].pass_gain);
    const Cell cell = cell_of(clear_, hn::BitCast(kBytes, ints(0x03020100 + kUnknownCode * 0x01010101)));
    for (int i = 0; i < kReach; ++i) unknown_.look(weights_, cell);
    Floats survival = splat<Floats>(1);
    for (int i = 0; i < kBlock; ++i) {
      unknown_.prepend(weights_, cell);
      unknown_values_[i] = unknown_.value;
      unknown_survivals_[i] = survival = survival * cell.clear;
    }
  }

  /// Sets the values of the wanted ones among some blocks. Those go by the strip's blocks and quarters.
  HWY_NOINLINE void run(const Quarter& quarter, Interval blocks, BlockValues* values) const {
    const int longest = (cells_ - kReach) / kBlock;  // of the stretches of blocks that can share a cut
    Beams beams = unknown_;
    for (int cut = blocks.last + 1, first = 0; cut > blocks.first; cut = first) {
      const int spent = quarter.spending_block(cut, cut + longest - 2);
      first = greater(blocks.first, spent + 1 - longest);
      const bool are_endless =
          spent <= cut + longest - 2 && (first == blocks.first || cut - first >= longest / 2);
      if (are_endless) {
        if (cut > blocks.last) begin_at(quarter, spent + 1, beams);
        sweep<false>(quarter, {first, cut > blocks.last ? spent : cut - 1}, cut, beams, values);
      } else {
        first = greater(blocks.first, cut - longest);
        keep_far_parts(quarter, {first, cut - 1});
        begin_at(quarter, cut, beams);
        sweep<true>(quarter, {first, cut - 1}, cut, beams, values);
      }
    }
  }

 private:
  using Beams = EndlessBeam<Floats, kReach, kLevels>;
  using Cell = typename Beams::Cell;

  FSMI_SHARED static Cell cell_of(Bytes clear, Bytes codes) {
    const Floats is_unknown = look_up(table_of(0, 0, 1, 0), codes);
    if constexpr (kLevels == 1)
      return {look_up(clear, codes), {is_unknown}};
    else
      return {look_up(clear, codes), {is_unknown, look_up(table_of(0, 0, 0, 1), codes)}};
  }

  FSMI_SHARED void begin_at(const Quarter& quarter, int block, Beams& beams) const {
    quarter.reach(block);
    beams = unknown_;
    beams.value = splat<Floats>(0);
    if ((quarter.kinds(block) & ~kWantedCell) == kUnknownCell) return;
    FSMI_UNROLL
    for (int i = kReach - 1; i >= 0; --i)
      beams.look(weights_, cell_of(clear_, load_codes(quarter.codes(block * kBlock + i))));
  }

  /// Values the part from the cut on of the beams that start in some blocks. The cut follows those.
  HWY_NOINLINE void keep_far_parts(const Quarter quarter, Interval blocks) const {
    Workspace<Floats> no_space{};
    const Taps<Floats, kReach> g = load_noise<Floats, kReach>(rules_.noise, noise_row_, no_space);
    Beam<Floats, kReach> beam(g, no_space);
    const Floats clears = splat<Floats>(rules_.clears);
    const Floats one = splat<Floats>(1);
    // Its `counted` is beyond the Σ g that an endless beam counts.
    const auto far_part = [&]() HWY_ATTR {
      return FarPart<Floats>{beam.value(clears), mul_add(clears - one, beam.unread(),
                                                         (one - weights_.noise_total) * beam.survival())};
    };
    const int cut = (blocks.last + 1) * kBlock;
    // The last cells of a block's beams are the eight from `end` on.
    const auto end_of = [&](int block) { return block * kBlock + cells_ - 1; };
    const auto step = [&](int place) HWY_ATTR {
      const Bytes codes = load_codes(quarter.codes(place));
      beam.step({look_up(occupancy_, codes), look_up(hit_gain_, codes), look_up(pass_gain_, codes)});
    };
    Arena<FarPart<Floats>> arena{results_.far_memory};
    BlockFarParts* const kept = results_.far_parts;
    BlockFarParts last_part = arena.for_all(far_part());
    int block = blocks.last + 1 - divide_up(cells_ - 1, kBlock);
    bool was_free = true;
    for (bool is_spent = false; block <= blocks.last && !is_spent; ++block) {
      const int end = end_of(block);
      const int from = greater(cut, end);
      quarter.reach((end + kBlock - 1) / kBlock);
      const bool is_free = quarter.is_free(from / kBlock) && quarter.is_free((end + kBlock - 1) / kBlock);
      if (std::exchange(was_free, is_free) && is_free) {
        kept[greater(block, blocks.first)] = last_part;
        continue;
      }
      if (block == blocks.first || (block > blocks.first && (quarter.kinds(block) & kWantedCell) != 0)) {
        FarPart<Floats>* parts = arena.take(kBlock);
        kept[block] = {parts, 1};
        for (int i = 0; i < kBlock; ++i) {
          step(end + i);
          parts[kBlock - 1 - i] = far_part();
        }
        last_part.values = parts;
      } else {
        for (int place = from; place < end + kBlock; ++place) step(place);
        last_part = arena.for_all(far_part());
      }
      is_spent = beam.spent(rules_);
    }
    for (block = greater(block, blocks.first); block <= blocks.last; ++block) kept[block] = last_part;
  }

  /// Only the blocks before `end` have their values kept.
  template <bool kHasCut>
  HWY_NOINLINE void sweep(const Quarter quarter, Interval blocks, int end, Beams& state,
                          BlockValues* values) const {
    Beams beams = state;
    Floats survival = splat<Floats>(1);  // as far as the cut
    Floats passed = splat<Floats>(0);
    const auto joined = [&](const FarPart<Floats>& far) HWY_ATTR {
      return mul_add(survival, mul_add(passed, far.counted, far.value), beams.value);
    };
    const std::ptrdiff_t pitch = quarter.pitch();
    const Bytes clear = clear_;
    const BlockFarParts* const far_parts = results_.far_parts;
    Arena<Floats> arena = results_.arena;
    unsigned last_kinds = quarter.kinds(blocks.last + 1) & ~kWantedCell;
    for (int block = blocks.last; block >= blocks.first; --block) {
      const bool is_wanted = block < end && (quarter.kinds(block) & kWantedCell) != 0;
      const unsigned kinds = quarter.kinds(block) & ~kWantedCell;
      const bool is_as_before = std::exchange(last_kinds, kinds) == kinds;
      Floats* const out = arena.next;
      const BlockFarParts far = kHasCut ? far_parts[is_wanted ? block : blocks.first] : BlockFarParts{};
      int step = 1;
      if (kinds == kFreeCell) {
        if (!is_as_before) beams.see_free_cells(weights_);
        step = far.step;
        out[0] = kHasCut ? joined(far.values[0]) : beams.value;
        for (int i = 1; i < kBlock && step != 0; ++i) out[i] = joined(far.values[i]);
        for (; step == 0 && is_wanted && block > blocks.first &&
               quarter.kinds(block - 1) == (kFreeCell | kWantedCell) &&
               (!kHasCut || (far_parts[block - 1].values == far.values && far_parts[block - 1].step == 0));
             --block)
          values[quarter.in_strip(block) * kQuarters] = {out, 0};
      } else if (!kHasCut && kinds == kUnknownCell && is_as_before) {
        for (int i = 0; i < kBlock - 1 && is_wanted; ++i)
          out[i] = mul_add(unknown_survivals_[i], beams.value, unknown_values_[i]);
        out[kBlock - 1] = beams.value =
            mul_add(unknown_survivals_[kBlock - 1], beams.value, unknown_values_[kBlock - 1]);
      } else {
        const std::uint8_t* codes = quarter.codes(block * kBlock + kBlock - 1);
        FSMI_UNROLL
        for (int i = 0; i < kBlock; ++i, codes -= pitch) {
          const Cell cell = cell_of(clear, load_codes(codes));
          beams.prepend(weights_, cell);
          if (kHasCut) {
            survival = survival * cell.clear;
            FSMI_UNROLL
            for (int level = 0; level < kLevels; ++level)
              passed = mul_add(cell.is_level[level], splat<Floats>(levels_[level].pass_gain), passed);
          }
          out[i] = kHasCut ? joined(far[i]) : beams.value;
        }
      }
      if (is_wanted)
        values[quarter.in_strip(block) * kQuarters] = {arena.take(1 + step * (kBlock - 1)), step};
    }
    // The nearest start's beam will do as an endless one, for those that are spent before they outrun it.
    if (kHasCut) beams.value = joined(far_parts[blocks.first][kBlock - 1]);
    state = beams;
    results_.arena = arena;
  }

  const BeamRules& rules_;
  Levels levels_;
  Bytes clear_, occupancy_, hit_gain_, pass_gain_;  ///< tables
  int cells_;
  float noise_row_;
  typename Beams::Weights weights_;
  Beams unknown_;                                              ///< with only unknown cells ahead
  Floats unknown_values_[kBlock], unknown_survivals_[kBlock];  ///< of so many more of those, and one
  Results& results_;
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
