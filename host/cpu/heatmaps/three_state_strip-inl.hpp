// A strip of neighbouring lines, copied out of a source of CellKinds in blocks of places.
#if defined(FSMI_CPU_THREE_STATE_STRIP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FSMI_CPU_THREE_STATE_STRIP_INL
#undef FSMI_CPU_THREE_STATE_STRIP_INL
#else
#define FSMI_CPU_THREE_STATE_STRIP_INL
#endif

#include "cpu/kernels.hpp"
#include "cpu/simd-inl.hpp"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

/// A strip is one vector of bytes wide, and so has four quarters of one vector of floats each.
using ByteTag = hn::Repartition<std::uint8_t, FloatTag>;
using Bytes = hn::Vec<ByteTag>;
constexpr ByteTag kBytes;
constexpr int kQuarters = 4;
constexpr int kStripLanes = kQuarters * kLanes;

/// A bit for each line of a strip.
using LineBits = std::uint64_t;

FSMI_SHARED LineBits bits_of(hn::Mask<ByteTag> lines) {
  LineBits bits = 0;
  hn::StoreMaskBits(kBytes, lines, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

/// A quarter of a block has the number block × kQuarters + quarter, and is called a tile.
FSMI_SHARED bool in_tile(LineBits lines, unsigned tile) {
  return (lines >> tile % kQuarters * kLanes & ((1U << kLanes) - 1)) != 0;
}

/// What is known of a block's lines without looking at their cells.
struct alignas(kStripLanes) BlockSummary {
  std::uint8_t counts[2]
                     [kStripLanes];  ///< of the cells of each uncertain level; the first is 255 with a wall
  std::uint8_t depth[kStripLanes];   ///< at least
  std::uint8_t is_wanted[kStripLanes];  ///< 0 or 255
  LineBits wanted, not_free, not_unknown;
  LineBits in_sight;  ///< of a wanted cell, in the direction at hand, and not free
};

FSMI_SHARED Bytes table_of(float free, float wall, float unknown, float outside) {
  const float values[] = {free, wall, unknown, outside};
  return hn::BitCast(kBytes, hn::LoadDup128(kFloats, values));
}

/// The codes of a quarter of a row, as the places of each lane's four bytes.
FSMI_SHARED Bytes load_codes(const std::uint8_t* codes) {
  const Bytes spread = hn::BitCast(kBytes, hn::Iota(kInts, 0) * ints(0x01010101));
  return hn::TableLookupBytes(hn::LoadDup128(kBytes, codes), spread) | hn::BitCast(kBytes, ints(0x03020100));
}

FSMI_SHARED Floats look_up(Bytes table, Bytes codes) {
  return hn::BitCast(kFloats, hn::TableLookupBytes(table, codes));
}

class KindStrip {
 public:
  KindStrip(const KindLayer& layer, const UncertainLevels& levels, AlignedFloats& memory)
      : layer_(layer), levels_(levels) {
    const std::size_t blocks = layer_.source_lines.size();
    summaries = memory.reserve_for<BlockSummary>(
        blocks * (1 + divide_up<std::size_t>(kBlock * kStripLanes, sizeof(BlockSummary))) + 1);
    codes_ = reinterpret_cast<std::uint8_t*>(summaries + blocks);
  }

  /// Moves to the lines from `first_line` on, and copies the blocks with their wanted cells, if there are
  /// any.
  FSMI_SHARED bool enter(int first_line) {
    first_line_ = first_line;
    is_graded = false;
    copied = wanted = layer_.wanted_blocks({first_line, first_line + kStripLanes - 1});
    copy(copied);
    while (wanted.size() > 0 && summaries[wanted.first].wanted == 0) ++wanted.first;
    while (wanted.size() > 0 && summaries[wanted.last].wanted == 0) --wanted.last;
    return wanted.size() > 0;
  }

  /// The block must be next to one that has been copied.
  FSMI_SHARED void reach(int block) {
    if (block >= copied.first && block <= copied.last) return;
    copied = {lesser(copied.first, block), greater(copied.last, block)};
    copy({block, block});
  }

  /// Finds what is in sight along `step`, and returns the last such block, which is at most `range` blocks
  /// beyond the wanted ones. Two more are copied.
  FSMI_SHARED int look_along(int step, int range) {
    const Interval starts = wanted.along(step);
    Bytes depth_left = hn::Zero(kBytes);
    int k = starts.first;
    for (;; ++k) {
      BlockSummary& block = summaries[k * step];
      block.in_sight = block.not_free & (block.wanted | bits_of(depth_left != hn::Zero(kBytes)));
      depth_left =
          hn::SaturatedSub(depth_left, hn::Load(kBytes, block.depth)) | hn::Load(kBytes, block.is_wanted);
      if (k < starts.last) continue;
      reach((k + 1) * step);
      if (k == starts.last + range || hn::AllTrue(kBytes, depth_left == hn::Zero(kBytes))) break;
    }
    reach((k + 2) * step);
    // Deep in the unknown, a block changes a beam as little as a free one does.
    const int deep = int(levels_.survivals[0].size() - 2) / kBlock + 2;
    for (int start = starts.first;
         deep <= lesser(range, kMostDeepBlocks) && start <= lesser(starts.last, k + 2 - deep); ++start) {
      LineBits settled = summaries[start * step].wanted;
      for (int i = 0; i <= deep && settled != 0; ++i) settled &= ~summaries[(start + i) * step].not_unknown;
      summaries[start * step].in_sight &= ~settled;
    }
    return k * step;
  }

  /// Those of a tile's first place along `step`. The next are step × kStripLanes further.
  FSMI_SHARED const std::uint8_t* codes(unsigned tile, int step) const {
    return codes_ + (tile / kQuarters * kBlock + (step > 0 ? 0 : kBlock - 1)) * kStripLanes +
           tile % kQuarters * kLanes;
  }

  BlockSummary* summaries;
  Interval wanted{1, 0}, copied{1, 0};  ///< blocks
  bool is_graded = false;               ///< whether any cell that has been copied is

 private:
  static constexpr int kMostDeepBlocks = 8;  ///< beyond which looking at them all would not repay itself

  HWY_NOINLINE void copy(Interval blocks) {
    const auto bytes = [&](int value) HWY_ATTR { return hn::Set(kBytes, std::uint8_t(value)); };
    const Bytes unknown_depths = hn::LoadDup128(kBytes, levels_.depths[0]);
    const Bytes outside_depths = hn::LoadDup128(kBytes, levels_.depths[1]);
    const std::uint8_t* const first = layer_.kinds->cells + first_line_;
    const Interval lines{first_line_, first_line_ + kStripLanes - 1};
    std::int32_t spare_rows[kBlock];
    std::fill_n(spare_rows, kBlock, std::int32_t(layer_.kinds->layout->spare_row()));
    const std::int32_t* const in_source = layer_.in_source.data();
    const Interval* const source_lines = layer_.source_lines.data();
    std::uint8_t* out = codes_ + blocks.first * kBlock * kStripLanes;
    BlockSummary* summary = summaries + blocks.first;
    Bytes found = hn::Zero(kBytes);
    for (int block = blocks.first; block <= blocks.last; ++block, ++summary) {
      const bool is_inside =
          (source_lines[block].first <= lines.last) & (source_lines[block].last >= lines.first);
      const std::int32_t* rows = is_inside ? in_source + block * kBlock : spare_rows;
      Bytes all = hn::Zero(kBytes);
      Bytes counts = all;
      FSMI_UNROLL
      for (int i = 0; i < kBlock; ++i, out += kStripLanes) {
        __builtin_prefetch(first + rows[i] + 2 * kStripLanes - 1, 0, 2);  // for the next strip
        const Bytes kinds = hn::LoadU(kBytes, first + rows[i]);
        all = all | kinds;
        counts = counts + (kinds & bytes(kUnknownBit | kOutsideBit));
        hn::Store(kinds & bytes(kCodeBits), kBytes, out);
      }
      found = found | all;
      const Bytes unknown = (counts & bytes(15)) | hn::VecFromMask(kBytes, hn::TestBit(all, bytes(kWallBit)));
      const Bytes outside = hn::ShiftRight<4>(counts);
      const auto is_wanted = hn::TestBit(all, bytes(kWantedBit));
      hn::Store(unknown, kBytes, summary->counts[0]);
      hn::Store(outside, kBytes, summary->counts[1]);
      hn::Store(hn::SaturatedAdd(hn::TableLookupBytes(unknown_depths, unknown & bytes(15)),
                                 hn::TableLookupBytes(outside_depths, outside)),
                kBytes, summary->depth);
      hn::Store(hn::VecFromMask(kBytes, is_wanted), kBytes, summary->is_wanted);
      summary->wanted = bits_of(is_wanted);
      summary->not_free = ~bits_of((all & bytes(kCodeBits)) == hn::Zero(kBytes));
      summary->not_unknown = ~bits_of(counts == bytes(kBlock));
    }
    is_graded |= !hn::AllFalse(kBytes, hn::TestBit(found, bytes(kGradedBit)));
  }

  const KindLayer& layer_;
  const UncertainLevels& levels_;
  std::uint8_t* codes_;  ///< by place and line
  int first_line_ = 0;
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
