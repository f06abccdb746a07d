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
constexpr int kBlock =
    kWidestThreeStateNoise;       ///< places, so that noise reaches no further than the next block
constexpr int kSpentDepth = 255;  ///< stands for the spent_depth

/// What is known of a block without looking at its cells.
struct BlockSummary {
  alignas(kStripLanes) std::uint8_t depth[kStripLanes];  ///< at least, of each line
  alignas(kStripLanes)
      std::uint8_t lines[kStripLanes];  ///< the first of each quarter has the kinds of all its cells

  FSMI_SHARED unsigned kinds(int quarter) const { return lines[quarter * kLanes]; }
};

/// The two uncertain levels: unknown, and outside the map.
using Levels = std::array<CellOf<float>, 2>;

inline Levels levels_of(const Sweeping& job) {
  return {job.rules.gains(float(job.map.map().levels().unknown)), job.rules.gains(job.map.outside())};
}

/// A strip holds each cell as its place in a table of four floats: free, wall, unknown and outside.
constexpr std::uint8_t kUnknownCode = 8;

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

/// Places count from the first of a layer's blocks, which begin a beam's length before its first wanted cell.
class KindStrip {
 public:
  KindStrip(const Sweeping& job, const std::uint8_t* kinds, KernelScratch& scratch)
      : job_(job), kinds_(kinds), margin_(job.longest_beam / kBlock + 4) {
    const std::size_t blocks = (job.window.rows().size() + job.window.box().depth) / kBlock + 2 * margin_ + 2;
    constexpr std::size_t kBytesInBlock =
        kBlock * (kStripLanes + 2 * sizeof(std::ptrdiff_t)) + sizeof(BlockSummary);
    summaries =
        reinterpret_cast<BlockSummary*>(scratch.cells.reserve(blocks * kBytesInBlock / sizeof(float)));
    codes = reinterpret_cast<std::uint8_t*>(summaries + blocks);
    in_source_ = reinterpret_cast<std::ptrdiff_t*>(codes + blocks * kBlock * kStripLanes);
    in_window_ = in_source_ + blocks * kBlock;
    std::fill_n(outside_, kStripLanes, kind_outside(job.map));
    set_depths(levels_of(job));
  }

  /// Moves to one line of each sheet.
  void enter_layer(const SweepLines& across, const SweepLines& in_sheet, int layer) {
    across_ = across;
    in_sheet_ = in_sheet;
    layer_ = layer;
    const Interval places = in_sheet.rows_in(whole_sheet(job_.window), {layer, layer});
    origin_ = places.first - margin_ * kBlock;
    block_count = divide_up(places.size(), kBlock) + 2 * margin_;
    const Interval inside = in_sheet.rows_in(whole_sheet(job_.source), {layer, layer});
    list_rows(job_.source,
              {greater(inside.first, origin_), lesser(inside.last, origin_ + block_count * kBlock - 1)},
              in_source_);
    list_rows(job_.window, places, in_window_);
  }

  /// Moves to some lines of the layer, by their parts of the window and the source. Returns the blocks that
  /// are in the window, which it has copied.
  FSMI_SHARED Interval enter_strip(int first_line, const Box& window_sheet, const Box& source_sheet) {
    starts = places_in(window_sheet);
    if (starts.size() <= 0) return {1, 0};
    first_line_ = first_line;
    inside_ = places_in(source_sheet);
    all_kinds = 0;
    copied_ = {starts.first / kBlock, starts.last / kBlock};
    copy(copied_);
    return copied_;
  }

  /// The block must be next to one that has been copied.
  FSMI_SHARED void reach(int block) {
    if (block >= copied_.first && block <= copied_.last) return;
    copied_ = {lesser(copied_.first, block), greater(copied_.last, block)};
    copy({block, block});
  }

  /// Where the strip's first line is in the window, at one of `starts`.
  FSMI_SHARED std::ptrdiff_t sum_index(int place) const { return in_window_[place] + first_line_; }

  static Box whole_sheet(const SkewedBox& box) {
    return {box.rows().first, box.box().z, box.rows().size(), box.box().depth};
  }

  BlockSummary* summaries;
  std::uint8_t* codes;  ///< by place and line
  int block_count = 0;
  Interval starts{1, 0};   ///< the places in the window
  unsigned all_kinds = 0;  ///< that have been copied

 private:
  void set_depths(const Levels& levels) {
    float least_variance = 0.25F;
    for (const CellOf<float>& level : levels)
      if (level.occupancy > 0 && level.occupancy < 1)
        least_variance = lesser(least_variance, level.occupancy * (1 - level.occupancy));
    const float units = kSpentDepth / spent_depth(job_.rules, least_variance);
    const float unknown = -std::log1p(-levels[0].occupancy) * units;
    const float outside = -std::log1p(-levels[1].occupancy) * units;
    for (int kinds = 0; kinds < 16; ++kinds) {
      const float depth = kinds == kUnknownCell   ? kBlock * unknown
                          : kinds == kOutsideCell ? kBlock * outside
                                                  : ((kinds & kUnknownCell) != 0 ? unknown : 0) +
                                                        ((kinds & kOutsideCell) != 0 ? outside : 0);
      depths_[kinds] =
          std::uint8_t((kinds & kWallCell) != 0 ? kSpentDepth : lesser<float>(depth, kSpentDepth));
    }
  }

  FSMI_SHARED Interval places_in(const Box& sheet) const {
    if (sheet.width <= 0) return {1, 0};
    const Interval places = in_sheet_.rows_in(sheet, {layer_, layer_});
    return {places.first - origin_, places.last - origin_};
  }

  void list_rows(const SkewedBox& box, Interval places, std::ptrdiff_t* __restrict indices) const {
    if (places.size() <= 0) return;
    StripIndex index(box, across_, 0, in_sheet_, layer_, places.first);
    indices += places.first - origin_;
    for (int i = 0; i < places.size(); ++i) indices[i] = index.next();
  }

  HWY_NOINLINE void copy(Interval blocks) {
    static constexpr std::uint8_t kCodes[16] = {0, 0, 4, 0, 8, 0, 0, 0, 12};
    const Bytes code_of = hn::LoadDup128(kBytes, kCodes);
    const Bytes depth_of = hn::LoadDup128(kBytes, depths_);
    const Bytes plain = hn::Set(kBytes, 15);
    const std::uint8_t* const first = kinds_ + first_line_;
    const Interval inside = inside_;
    unsigned found = 0;
    for (int block = blocks.first; block <= blocks.last; ++block) {
      const int place = block * kBlock;
      const std::ptrdiff_t* indices = in_source_ + place;
      std::uint8_t* out = codes + place * kStripLanes;
      Bytes all = hn::Zero(kBytes);
      const auto copy_rows = [&](const auto& row_at) HWY_ATTR {
        FSMI_UNROLL
        for (int i = 0; i < kBlock; ++i) {
          const std::uint8_t* row = row_at(i);
          __builtin_prefetch(row + 2 * kStripLanes - 1, 0, 2);
          const Bytes kinds = hn::LoadU(kBytes, row);
          all = all | kinds;
          hn::Store(hn::TableLookupBytes(code_of, kinds & plain), kBytes, out + i * kStripLanes);
        }
      };
      if (place >= inside.first && place + kBlock - 1 <= inside.last)
        copy_rows([&](int i) { return first + indices[i]; });
      else
        copy_rows([&](int i) {
          return place + i >= inside.first && place + i <= inside.last ? first + indices[i] : outside_;
        });
      BlockSummary& summary = summaries[block];
      hn::Store(hn::TableLookupBytes(depth_of, all & plain), kBytes, summary.depth);
      if constexpr (kLanes > 8) all = all | hn::ShiftRightBytes<8>(kBytes, all);
      if constexpr (kLanes > 4) all = all | hn::ShiftRightBytes<4>(kBytes, all);
      all = all | hn::ShiftRightBytes<2>(kBytes, all);
      hn::Store(all | hn::ShiftRightBytes<1>(kBytes, all), kBytes, summary.lines);
      for (int quarter = 0; quarter < kQuarters; ++quarter) found |= summary.kinds(quarter);
    }
    all_kinds |= found;
  }

  const Sweeping& job_;
  const std::uint8_t* kinds_;
  int margin_;                              ///< blocks
  std::ptrdiff_t *in_source_, *in_window_;  ///< by place: the index of line 0
  std::uint8_t outside_[3 * kStripLanes];
  std::uint8_t depths_[16];  ///< of a line in a block, by its kinds
  SweepLines across_{}, in_sheet_{};
  int layer_ = 0, origin_ = 0, first_line_ = 0;
  Interval inside_{1, 0}, copied_{1, 0};
};

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
