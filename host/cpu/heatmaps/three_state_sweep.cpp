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
void sweep_three_states(const Sweeping& /*job*/, const UncertainLevels& /*levels*/,
                        const KindLayer& /*layer*/, Interval /*lines*/, KernelScratch& /*scratch*/) {}

#else

namespace {

/// Adds the values of two beams: one that goes along the places and one that goes against them, or else none.
HWY_NOINLINE void add_to_sums(const KindStrip& strip, const StripMemory memory, const TileValues* along,
                              const TileValues* against, const std::int32_t* in_window, const UnitAdder add,
                              std::int32_t* sums) {
  unsigned* varying = memory.lists[0];
  unsigned* uniform = memory.lists[1];
  const Interval blocks = strip.wanted;
  for (int block = blocks.first; block <= blocks.last; ++block) {
    const LineBits wanted = strip.summaries[block].wanted;
    FSMI_UNROLL
    for (unsigned quarter = 0; quarter < kQuarters; ++quarter) {
      const unsigned tile = *varying = *uniform = block * kQuarters + quarter;
      const std::size_t is_wanted{in_tile(wanted, quarter)};
      const std::size_t varies = (along[tile].step() | against[tile].step()) & is_wanted;
      varying += varies;
      uniform += is_wanted - varies;
    }
  }
  const auto add_tile = [&](unsigned tile, const auto& next_value) HWY_ATTR {
    const std::int32_t* rows = in_window + tile / kQuarters * kBlock;
    std::int32_t* first = sums + tile % kQuarters * kLanes;
    asm("" : "+r"(first), "+r"(rows));  // or GCC works each address out from its parts
    FSMI_UNROLL
    for (int i = 0; i < kBlock; ++i) add(next_value(), first + rows[i]);
  };
  for (const unsigned* tile = memory.lists[1]; tile != uniform; ++tile) {
    const Floats both = memory.values[along[*tile].first()] + memory.values[against[*tile].first()];
    add_tile(*tile, [&]() HWY_ATTR { return both; });
  }
  for (const unsigned* tile = memory.lists[0]; tile != varying; ++tile) {
    const std::size_t back = along[*tile].step();
    const std::size_t on = against[*tile].step();
    const Floats* a = memory.values + along[*tile].first() + (kBlock - 1) * back;
    const Floats* b = memory.values + against[*tile].first();
    add_tile(*tile, [&]() HWY_ATTR { return *std::exchange(a, a - back) + *std::exchange(b, b + on); });
  }
}

template <int kReach, int kLevels>
void sweep_layer(const Sweeping& job, const UncertainLevels& levels, const KindLayer& layer, Interval lines,
                 KernelScratch& scratch) {
  const HeatmapBeam* const beams[] = {&job.beams[layer.first_beam], &job.beams[layer.end_beam - 1]};
  const BlockSweep<kReach, kLevels> directions[] = {{*beams[0], job.rules, levels},
                                                    {*beams[1], job.rules, levels}};
  const int count = int(layer.end_beam - layer.first_beam);
  const bool add_alike =
      count == 2 && beams[0]->slot == beams[1]->slot && beams[0]->use.weight == beams[1]->use.weight;
  KindStrip strip(layer, levels, scratch.cells);
  StripMemory memory(layer.source_lines.size(), scratch.results);
  if (!add_alike) std::fill_n(memory.no_beam, layer.source_lines.size() * kQuarters, TileValues(0, false));
  for (int line = lines.first; line <= lines.last; line += kStripLanes) {
    if (!strip.enter(line)) continue;
    check_cancelled();
    memory.used = 0;
    int last_blocks[2] = {};
    for (int i = 0; i < count && !strip.is_graded; ++i) last_blocks[i] = directions[i].sweep(strip, memory);
    if (strip.is_graded) {
      const int first = layer.first_line + line;
      scratch.graded_strips.push_back(
          {layer.first_beam, layer.end_beam, {first, first + kStripLanes - 1}, layer.number});
      continue;
    }
    bool is_counted = false;
    for (int i = 0; i < count; ++i) {
      if (!directions[i].outlives_range(strip, last_blocks[i])) continue;
      if (!std::exchange(is_counted, true)) count_cells<kLevels>(strip, memory);
      directions[i].end_at_range(strip, last_blocks[i], memory);
    }
    for (int i = 0; i < (add_alike ? 1 : count); ++i) {
      const HeatmapBeam& beam = *beams[i];
      const bool is_along = beam.in_sheet.row_step > 0;
      add_to_sums(strip, memory, add_alike || is_along ? memory.of_tile[0] : memory.no_beam,
                  add_alike || !is_along ? memory.of_tile[1] : memory.no_beam, layer.in_window.data(),
                  {beam.use.weight / job.unit, beam.dither}, job.sums + beam.slot * job.window.size() + line);
    }
  }
}

}  // namespace

int three_state_lanes() { return kStripLanes; }

void sweep_three_states(const Sweeping& job, const UncertainLevels& levels, const KindLayer& layer,
                        Interval lines, KernelScratch& scratch) {
  const int reach = job.rules.noise.reach;
  const auto sweep = kind_outside(job.map) == kOutsideCell
                         ? (reach > 5 ? sweep_layer<8, 2> : sweep_layer<5, 2>)
                     : reach > 5 ? sweep_layer<8, 1>
                     : reach > 3 ? sweep_layer<5, 1>
                                 : sweep_layer<3, 1>;
  sweep(job, levels, layer, lines, scratch);
}

#endif

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(three_state_lanes);
HWY_EXPORT(sweep_three_states);

int three_state_lanes() { return HWY_DYNAMIC_DISPATCH(three_state_lanes)(); }

void sweep_three_states(const Sweeping& job, const UncertainLevels& levels, const KindLayer& layer,
                        Interval lines, KernelScratch& scratch) {
  HWY_DYNAMIC_DISPATCH(sweep_three_states)(job, levels, layer, lines, scratch);
}

}  // namespace fsmi::detail
#endif
