// The `sweep` of a map of three states, strip by strip. A strip is swept both ways while it is in the cache,
// and is then added to the sums in one go.
#include "cpu/kernels.hpp"
#include "model/cancel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/heatmaps/three_state_sweep.cpp"
#include <hwy/foreach_target.h>

#include "cpu/heatmaps/three_state_blocks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

int three_state_lanes() { return 0; }
void sweep_three_states(const Sweeping& /*job*/, const std::uint8_t* /*kinds*/, KernelScratch& /*scratch*/,
                        std::vector<SweepStrip>& /*left*/) {}

#else

namespace {

/// Adds the values of a beam that goes along the places and of one that goes against them. Either may be
/// null.
HWY_NOINLINE void add_to_sums(const KindStrip& strip, Interval blocks, const BlockValues* along,
                              const BlockValues* against, float weight, float* sums) {
  const Floats zero = splat<Floats>(0);
  const BlockValues none{&zero, 0};
  const Floats scale = splat<Floats>(weight);
  HWY_ALIGN float spare[kStripLanes] = {};
  for (int block = blocks.first; block <= blocks.last; ++block) {
    const BlockSummary& summary = strip.summaries[block];
    if (((summary.kinds(0) | summary.kinds(1) | summary.kinds(2) | summary.kinds(3)) & kWantedCell) == 0)
      continue;
    float* rows[kBlock];
    const int first = block * kBlock;
    const bool is_whole = first >= strip.starts.first && first + kBlock - 1 <= strip.starts.last;
    FSMI_UNROLL
    for (int i = 0; i < kBlock; ++i) {
      rows[i] = is_whole || (first + i >= strip.starts.first && first + i <= strip.starts.last)
                    ? sums + strip.sum_index(first + i)
                    : spare;
      for (int lane = 2 * kStripLanes - 1; lane >= kStripLanes; lane -= int(kFloatsInCacheLine))
        __builtin_prefetch(rows[i] + lane, 1, 2);
    }
    for (int quarter = 0; quarter < kQuarters; ++quarter) {
      if ((summary.kinds(quarter) & kWantedCell) == 0) continue;
      const BlockValues a = along != nullptr ? along[block * kQuarters + quarter] : none;
      const BlockValues b = against != nullptr ? against[block * kQuarters + quarter] : none;
      const auto add = [&](const auto& value_at) HWY_ATTR {
        FSMI_UNROLL
        for (int i = 0; i < kBlock; ++i) {
          float* sum = rows[i] + quarter * kLanes;
          hn::StoreU(mul_add(scale, value_at(i), hn::LoadU(kFloats, sum)), kFloats, sum);
        }
      };
      if ((a.step | b.step) == 0)
        add([both = a[0] + b[0]](int /*i*/) HWY_ATTR { return both; });
      else
        add([&](int i) HWY_ATTR { return a[kBlock - 1 - i] + b[i]; });
    }
  }
}

/// A beam, or two that are opposite. They share the copy of each strip.
template <int kReach, int kLevels>
void sweep_pair(const Sweeping& job, std::size_t first, std::size_t end, KindStrip& strip,
                KernelScratch& scratch, std::vector<SweepStrip>& left) {
  const std::size_t most_blocks =
      (job.window.rows().size() + job.window.box().depth + 2 * job.longest_beam) / kBlock + 12;
  constexpr std::size_t kBytesInBlock = 2 * kQuarters * (kBlock * sizeof(Floats) + sizeof(BlockValues)) +
                                        kBlock * sizeof(FarPart<Floats>) + sizeof(BlockFarParts);
  auto* const memory =
      reinterpret_cast<Floats*>(scratch.results.reserve(most_blocks * kBytesInBlock / sizeof(float)));
  Results results{};
  results.far_memory = reinterpret_cast<FarPart<Floats>*>(memory + most_blocks * 2 * kQuarters * kBlock);
  results.far_parts = reinterpret_cast<BlockFarParts*>(results.far_memory + most_blocks * kBlock);
  results.values[0] = reinterpret_cast<BlockValues*>(results.far_parts + most_blocks);
  results.values[1] = results.values[0] + most_blocks * kQuarters;
  const HeatmapBeam* const beams[] = {&job.beams[first], &job.beams[end - 1]};
  using Direction = BlockSweep<kReach, kLevels>;
  const Direction directions[] = {{*beams[0], job.rules, levels_of(job), results},
                                  {*beams[1], job.rules, levels_of(job), results}};
  const int count = int(end - first);
  const bool add_alike =
      count == 2 && beams[0]->slot == beams[1]->slot && beams[0]->use.weight == beams[1]->use.weight;

  const SweepLines& across = beams[0]->sweep.lines;
  const SweepLines& in_sheet = beams[0]->in_sheet.lines;
  const Interval lines = across.lines_in(job.window.box());
  auto& sheets = scratch.sheets;
  sheets.clear();
  for (int line = lines.first; line <= lines.last; line += kStripLanes)
    sheets.push_back({across.sheet_in(job.window.box(), {line, line + kStripLanes - 1}),
                      across.sheet_in(job.source.box(), {line, line + kStripLanes - 1})});
  const Interval layers = in_sheet.lines_in(KindStrip::whole_sheet(job.window));
  for (int layer = layers.first; layer <= layers.last; ++layer) {
    strip.enter_layer(across, in_sheet, layer);
    for (std::size_t i = 0; i < sheets.size(); ++i) {
      const int line = lines.first + int(i) * kStripLanes;
      const Interval blocks = strip.enter_strip(line, sheets[i][0], sheets[i][1]);
      if (blocks.size() <= 0 || (strip.all_kinds & kWantedCell) == 0) continue;
      check_cancelled();
      results.arena = {memory};
      for (int quarter = 0; quarter < kQuarters && (strip.all_kinds & kGradedCell) == 0; ++quarter) {
        Interval wanted = blocks;
        const auto is_wanted = [&](int block) {
          return (strip.summaries[block].kinds(quarter) & kWantedCell) != 0;
        };
        while (wanted.size() > 0 && !is_wanted(wanted.first)) ++wanted.first;
        while (wanted.size() > 0 && !is_wanted(wanted.last)) --wanted.last;
        for (int beam = 0; beam < count && wanted.size() > 0; ++beam) {
          const int step = beams[beam]->in_sheet.row_step;
          const Quarter seen(strip, quarter, step);
          directions[beam].run(
              seen, step > 0 ? wanted : Interval{seen.in_strip(wanted.last), seen.in_strip(wanted.first)},
              results.values[int{step < 0}] + quarter);
        }
      }
      if ((strip.all_kinds & kGradedCell) != 0) {
        left.push_back({first, end, {line, line + kStripLanes - 1}, layer});
        continue;
      }
      for (int beam = 0; beam < (add_alike ? 1 : count); ++beam) {
        const bool is_along = beams[beam]->in_sheet.row_step > 0;
        add_to_sums(strip, blocks, is_along || add_alike ? results.values[0] : nullptr,
                    !is_along || add_alike ? results.values[1] : nullptr, beams[beam]->use.weight,
                    job.sums + beams[beam]->slot * job.window.size());
      }
    }
  }
}

}  // namespace

int three_state_lanes() { return kStripLanes; }

void sweep_three_states(const Sweeping& job, const std::uint8_t* kinds, KernelScratch& scratch,
                        std::vector<SweepStrip>& left) {
  const int reach = job.rules.noise.reach;
  const auto sweep = kind_outside(job.map) == kOutsideCell ? (reach > 5 ? sweep_pair<8, 2> : sweep_pair<5, 2>)
                     : reach > 5                           ? sweep_pair<8, 1>
                     : reach > 3                           ? sweep_pair<5, 1>
                                                           : sweep_pair<3, 1>;
  KindStrip strip(job, kinds, scratch);
  for (std::size_t first = 0, end = 0; first < job.beam_count; first = end) {
    const HeatmapBeam* beam = job.beams + first;
    end = first + 1;
    end += std::size_t{end < job.beam_count && on_same_lines(beam[0], beam[1]) &&
                       beam[0].in_sheet.row_step != beam[1].in_sheet.row_step};
    sweep(job, first, end, strip, scratch, left);
  }
}

#endif

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(three_state_lanes);
HWY_EXPORT(sweep_three_states);

int three_state_lanes() { return HWY_DYNAMIC_DISPATCH(three_state_lanes)(); }

void sweep_three_states(const Sweeping& job, const std::uint8_t* kinds, KernelScratch& scratch,
                        std::vector<SweepStrip>& left) {
  HWY_DYNAMIC_DISPATCH(sweep_three_states)(job, kinds, scratch, left);
}

}  // namespace fsmi::detail
#endif
