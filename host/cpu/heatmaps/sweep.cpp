// The `sweep` heat map: neighbouring lines are the lanes. A strip of them is copied out of the source as far
// as beams get, and is swept in both directions while it is in the cache.
//
// Seen from above, a strip is a line of SweepLines. The cells over that form a sheet, which is cut into lines
// in the same way; a grid's sheets have one.
#include "cpu/kernels.hpp"
#include "model/cancel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/heatmaps/sweep.cpp"
#include <hwy/foreach_target.h>

#include "cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kCopiedAhead = 16;     // places, so that a beam seldom has to stop for more
constexpr int kLongestIdleGap = 48;  // places between wanted ones that cost less to sweep than to pass over
constexpr std::int32_t kUnwanted = -1;

/// A strip's places lie too far apart for the processor to foresee, but the next strip's are right beside
/// them.
FSMI_SHARED void prefetch_next_strip(const void* lanes) {
  __builtin_prefetch(static_cast<const float*>(lanes) + 2 * kLanes - 1, 0, 2);
}

/// One vector of lines at a time. Its cells are numbered by their place, which is their row in the sheet.
class Strip {
 public:
  Strip(const Sweeping& job, KernelScratch& scratch) : job_(job) {
    const auto places = [](const SkewedBox& box) {
      return std::size_t(box.rows().size()) + box.box().depth + 1;
    };
    cell_memory_ = reinterpret_cast<CellOf<Floats>*>(scratch.cells.reserve(places(job.source) * 3 * kLanes));
    const std::size_t starts = places(job.window);
    far_parts = reinterpret_cast<FarPart<Floats>*>(scratch.results.reserve(starts * (2 * kLanes + 1)));
    sum_memory_ = reinterpret_cast<std::int32_t*>(far_parts + starts);
    map_outside_ = job.map.outside();
  }

  /// Moves to a sheet, and returns its part in the window.
  Box enter_sheet(const SweepLines& lines, int first_line) {
    lines_ = lines;
    first_line_ = first_line;
    const Interval lanes{first_line, first_line + kLanes - 1};
    source_sheet_ = lines.sheet_in(job_.source.box(), lanes);
    return window_sheet_ = lines.sheet_in(job_.window.box(), lanes);
  }

  /// Moves to a line of the sheet, and returns its places in the window.
  FSMI_SHARED Interval enter_line(const SweepLines& in_sheet, int layer) {
    in_sheet_ = in_sheet;
    layer_ = layer;
    const Interval starts = in_sheet.rows_in(window_sheet_, {layer, layer});
    std::int32_t* at = sum_at = sum_memory_ - starts.first;
    StripIndex in_window = index_in(job_.window, starts.first);
    const std::uint8_t* wanted = job_.wanted;
    for (int place = starts.first; place <= starts.last; ++place) {
      const auto index = std::int32_t(in_window.next());
      at[place] = wanted == nullptr || any_of_lanes(wanted + index) ? index : kUnwanted;
    }
    inside = {1, 0};
    return starts;
  }

  /// Copies these places. What lies before them may be dropped.
  void begin_copy(Interval places) {
    if (inside.size() == 0) {
      inside = in_sheet_.rows_in(source_sheet_, {layer_, layer_});
      cells = cell_memory_ + 1 - inside.first;
      const Floats outside = splat<Floats>(map_outside_);
      to_cells(
          job_.series, job_.rules.gains, 1, [&](int /*row*/) HWY_ATTR { return outside; }, cell_memory_);
      if (job_.map.weights().are_set()) *cell_memory_ = weighted(*cell_memory_, splat<Floats>(0));
      cells[inside.last + 1] = cells[inside.first - 1];
      copied_ = {places.first, places.first - 1};
    }
    if (places.first > copied_.last + 1) copied_ = {places.first, places.first - 1};
    if (places.last > copied_.last) copy({copied_.last + 1, places.last});
  }

  FSMI_SHARED void copy_up_to(int place) {
    if (place > copied_.last && copied_.last < inside.last)
      copy({copied_.last + 1, lesser(place + kCopiedAhead, inside.last)});
    if (place < copied_.first && copied_.first > inside.first)
      copy({greater(place - kCopiedAhead, inside.first), copied_.first - 1});
  }

  CellOf<Floats>* cells = nullptr;  ///< by place; those next to `inside` stand for all beyond it
  Interval inside{1, 0};            ///< the places in the source
  std::int32_t* sum_at = nullptr;   ///< by place: the index of its sums, or kUnwanted
  FarPart<Floats>* far_parts = nullptr;

 private:
  FSMI_SHARED static bool any_of_lanes(const std::uint8_t* bytes) {
    std::uint64_t words[2] = {};
    std::memcpy(words, bytes, kLanes);
    return (words[0] | words[1]) != 0;
  }

  FSMI_SHARED StripIndex index_in(const SkewedBox& box, int place) const {
    return {box, lines_, first_line_, in_sheet_, layer_, place};
  }

  HWY_NOINLINE void copy(Interval places) {
    copied_ = {lesser(copied_.first, places.first), greater(copied_.last, places.last)};
    CellOf<Floats>* out = cells + places.first;
    if (job_.occupancy == nullptr) return copy_from_map(places, out);
    const float* occupancy = job_.occupancy;
    StripIndex in_source = index_in(job_.source, places.first);
    const auto load = [&](int /*row*/) HWY_ATTR {
      const float* first = occupancy + in_source.next();
      prefetch_next_strip(first);
      return hn::LoadU(kFloats, first);
    };
    to_cells(job_.series, job_.rules.gains, places.size(), load, out);
    if (job_.weights == nullptr) return;
    in_source = index_in(job_.source, places.first);
    for (int i = 0; i < places.size(); ++i) {
      const float* first = job_.weights + in_source.next();
      prefetch_next_strip(first);
      out[i] = weighted(out[i], hn::LoadU(kFloats, first));
    }
  }

  HWY_NOINLINE void copy_from_map(Interval places, CellOf<Floats>* out) const {
    const auto read = [&](const auto& view, int i) HWY_ATTR {
      const CellIndex at = in_sheet_.cell(layer_, places.first + i);
      const CellIndex first = lines_.cell(first_line_, at.x);
      HWY_ALIGN float lanes[kLanes];
      for (int lane = 0; lane < kLanes; ++lane)
        lanes[lane] = view.at(first.x - lines_.mirror * lane, first.y + lane, at.y);
      return hn::Load(kFloats, lanes);
    };
    const auto read_all = [&](const auto& view) HWY_ATTR {
      for (int i = 0; i < places.size(); ++i) out[i].occupancy = read(view, i);
    };
    job_.map.map().dimensions() == 2 ? read_all(job_.map.grid_view_without_skips())
                                     : read_all(job_.map.tree_view());
    to_cells(
        job_.series, job_.rules.gains, places.size(), [&](int i) HWY_ATTR { return out[i].occupancy; }, out);
    for (int i = 0; i < places.size() && job_.map.weights().are_set(); ++i)
      out[i] = weighted(out[i], read(job_.map.weights().view(), i));
  }

  const Sweeping& job_;
  CellOf<Floats>* cell_memory_;
  std::int32_t* sum_memory_;
  float map_outside_;
  SweepLines lines_{};
  int first_line_ = 0;
  Box source_sheet_, window_sheet_;
  SweepLines in_sheet_{};
  int layer_ = 0;
  Interval copied_{1, 0};
};

/// A strip as a Sweep sees it: k = step × place.
struct StripLine {
  static constexpr bool kEndsTogether = true;

  Strip& strip;
  const CellOf<Floats>* cells;
  const std::int32_t* sum_at;
  FarPart<Floats>* far_parts;
  std::int32_t* sums;
  UnitAdder add;
  int end;
  std::ptrdiff_t step;

  FSMI_SHARED void reach(int k) const { strip.copy_up_to(k * int(step)); }
  FSMI_SHARED CellOf<Floats> next_cell(int k) const { return cells[lesser(k, end) * step]; }
  FSMI_SHARED void seek(int /*k*/) const {}
  FSMI_SHARED int free_cells(int /*k*/, int /*end*/) const { return 0; }
  FSMI_SHARED CellOf<Floats> previous_cell(int k) const { return next_cell(k); }
  FSMI_SHARED CellOf<Floats> start_cell(int k) const { return cells[k * step]; }
  FSMI_SHARED bool wants(int k) const { return sum_at[k * step] != kUnwanted; }
  FSMI_SHARED void keep(int k, const FarPart<Floats>& part) const { far_parts[k] = part; }
  FSMI_SHARED FarPart<Floats> kept(int k, const FarPart<Floats>& /*later*/) const { return far_parts[k]; }
  FSMI_SHARED void emit(int k, Floats value) const {
    std::int32_t* sum = sums + sum_at[k * step];
    prefetch_next_strip(sum);
    add(value, sum);
  }
};

template <int kReach>
void sweep_beam(const Sweeping& job, Strip& strip, Interval places, const HeatmapBeam& beam,
                Workspace<Floats> space) {
  const Sweep<Floats, kReach> sweep(job.rules, beam.noise_row, beam.cells, space);
  const int step = beam.in_sheet.row_step;
  const Interval starts = places.along(step);
  for (int last = starts.last; last >= starts.first; last -= sweep.block_length()) {
    const int first = greater(starts.first, last - sweep.block_length() + 1);
    const StripLine line{strip,
                         strip.cells,
                         strip.sum_at,
                         strip.far_parts - first,
                         job.sums + beam.slot * job.window.size(),
                         {beam.use.weight / job.unit, beam.dither},
                         strip.inside.along(step).last + 1,
                         step};
    sweep.run(line, first, last);
    if (kReach == kAnyReach) check_cancelled();  // wide noise makes even one line slow
  }
}

/// The next wanted places, with only short gaps between them; empty if there are none.
FSMI_SHARED Interval next_wanted(const Strip& strip, Interval places) {
  while (places.first <= places.last && strip.sum_at[places.first] == kUnwanted) ++places.first;
  if (places.size() <= 0) return places;
  // Leaping from the far end of each gap's allowance takes one look where all are wanted.
  for (int last = places.first;;) {
    int place = lesser(last + kLongestIdleGap, places.last);
    while (strip.sum_at[place] == kUnwanted) --place;
    if (place == last) return {places.first, last};
    last = place;
  }
}

void sweep_line(const Sweeping& job, Strip& strip, std::size_t first, std::size_t end, int layer,
                Workspace<Floats> space) {
  const auto sweep = FSMI_KERNEL_FOR(sweep_beam, job.rules.noise.reach, job.longest_beam);
  Interval rest = strip.enter_line(job.beams[first].in_sheet.lines, layer);
  for (Interval places{}; (places = next_wanted(strip, rest)).size() > 0; rest.first = places.last + 1) {
    strip.begin_copy(places);
    for (std::size_t i = first; i < end; ++i) sweep(job, strip, places, job.beams[i], space);
  }
}

}  // namespace

void sweep_graded_strips(const Sweeping& job, KernelScratch& scratch) {
  const Workspace<Floats> space = workspace(scratch.taps, job.rules);
  Strip strip(job, scratch);
  for (const SweepStrip& part : scratch.graded_strips) {
    check_cancelled();
    for (int line = part.lines.first; line <= part.lines.last; line += kLanes)
      if (strip.enter_sheet(job.beams[part.first_beam].sweep.lines, line).width > 0)
        sweep_line(job, strip, part.first_beam, part.end_beam, part.layer, space);
  }
}

void sweep_sheets(const Sweeping& job, KernelScratch& scratch) {
  const Workspace<Floats> space = workspace(scratch.taps, job.rules);
  Strip strip(job, scratch);
  // Beams that differ only in their climb have nearly the same sheets, so they take turns while those are at
  // hand.
  const Interval lines = job.beams[0].sweep.lines.lines_in(job.window.box());
  for (int shift = 0; shift < lines.size() + 2; shift += kLanes) {
    check_cancelled();
    for (std::size_t first = 0, end = 0; first < job.beam_count; first = end) {
      while (end < job.beam_count && on_same_lines(job.beams[end], job.beams[first])) ++end;
      const SweepLines& across = job.beams[first].sweep.lines;
      const SweepLines& in_sheet = job.beams[first].in_sheet.lines;
      const Interval own = across.lines_in(job.window.box());
      if (shift >= own.size()) continue;
      const Box sheet = strip.enter_sheet(across, own.first + shift);
      const Interval layers = in_sheet.lines_in(sheet);
      for (int layer = layers.first; layer <= layers.last; ++layer)
        sweep_line(job, strip, first, end, layer, space);
    }
  }
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(sweep_sheets);
HWY_EXPORT(sweep_graded_strips);

void sweep_graded_strips(const Sweeping& job, KernelScratch& scratch) {
  HWY_DYNAMIC_DISPATCH(sweep_graded_strips)(job, scratch);
}

void sweep_sheets(const Sweeping& job, KernelScratch& scratch) {
  HWY_DYNAMIC_DISPATCH(sweep_sheets)(job, scratch);
}

}  // namespace fsmi::detail
#endif
