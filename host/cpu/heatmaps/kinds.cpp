#include "cpu/heatmaps/kinds.hpp"

#include <cmath>
#include <cstring>

#include "map/boxes.hpp"

namespace fsmi::detail {
namespace {

constexpr Interval kNoLines{1 << 29, -(1 << 29)};

Interval span_of(Interval a, Interval b) { return {lesser(a.first, b.first), greater(a.last, b.last)}; }

/// Marks those that are wanted among some cells along x.
void mark_wanted(const HeatmapJob& job, const CellIndex& first, std::uint8_t* __restrict kinds) {
  const Box& window = job.window;
  const CellIndex offset{0, first.y - window.y, first.z - window.z};
  if (!contains(window, CellIndex{window.x, first.y, first.z}) || offset.y % job.stride != 0 ||
      offset.z % job.stride != 0)
    return;
  const Box samples = job.samples();
  const std::uint8_t* __restrict wanted =
      job.wanted == nullptr
          ? nullptr
          : job.wanted + offset_in(samples, 0, offset.y / job.stride, offset.z / job.stride);
  std::uint8_t* cells = kinds + (window.x - first.x);
  if (wanted != nullptr && job.stride == 1)
    for (int x = 0; x < samples.width; ++x) cells[x] |= wanted[x] != 0 ? kWantedBit : 0;
  else
    for (int x = 0; x < samples.width; ++x)
      cells[x * job.stride] |= wanted == nullptr || wanted[x] != 0 ? kWantedBit : 0;
}

void read_kinds(const PreparedMap& map, const CellIndex& first, int count, std::uint8_t* __restrict kinds) {
  constexpr int kAtOnce = 512;
  const auto unknown = float(map.map().levels().unknown);
  const float outside = map.outside();
  for (int done = 0; done < count; done += kAtOnce) {
    float occupancy[kAtOnce];
    const int some = std::min(kAtOnce, count - done);
    map.read_row({first.x + done, first.y, first.z}, some, occupancy);
    for (int x = 0; x < some; ++x) {
      const float o = occupancy[x];
      int kind = o == outside ? kOutsideCell : kGradedCell;
      kind = o == unknown ? kUnknownCell : kind;
      kind = o == 1 ? kWallCell : kind;
      kinds[done + x] = std::uint8_t(o == 0 ? kFreeCell : kind);
    }
  }
}

/// To the nearest eight cells, which may be in the gaps.
Interval wanted_part(const std::uint8_t* row, Interval ys) {
  const auto any_from = [&](int y) {
    std::uint64_t eight = 0;
    std::memcpy(&eight, row + y, sizeof eight);
    return (eight & 0x0101010101010101 * std::uint64_t{kWantedBit}) != 0;
  };
  while (ys.size() > 0 && !any_from(ys.first)) ys.first += 8;
  if (ys.size() <= 0) return kNoLines;
  while (!any_from(ys.last - 7)) ys.last -= 8;
  return ys;
}

}  // namespace

CellKind kind_outside(const PreparedMap& map) {
  const float level = map.outside();
  return level == 0                                   ? kFreeCell
         : level == 1                                 ? kWallCell
         : level == float(map.map().levels().unknown) ? kUnknownCell
                                                      : kOutsideCell;
}

void copy_kinds(const PreparedMap& map, const HeatmapJob& job, std::array<SkewedKinds, 2>& kinds,
                Workers& workers) {
  const Box source = kinds[kinds[0].layout != nullptr ? 0 : 1].layout->box();
  workers.run(kinds.size(), [&](std::size_t index, int /*worker*/) {
    SkewedKinds& copy = kinds[index];
    if (copy.layout == nullptr) return;
    copy.cells = copy.memory.reserve_for<std::uint8_t>(copy.layout->size());
    std::memset(copy.cells, kind_outside(map), copy.layout->size());
  });
  constexpr int kRows = SkewedBox::kRowsInBand;
  const int bands = divide_up(source.height, kRows);
  const std::ptrdiff_t pitch = source.width + kRows;
  workers.run(std::size_t(bands) * source.depth, [&](std::size_t task, int /*worker*/) {
    const CellIndex first{source.x, source.y + int(task % bands) * kRows, source.z + int(task / bands)};
    thread_local std::vector<std::uint8_t> rows;
    rows.assign(kRows * pitch + kRows, kind_outside(map));
    std::uint8_t* band = &rows[kRows];
    for (int y = 0; y < std::min(kRows, source.y + source.height - first.y); ++y) {
      read_kinds(map, {first.x, first.y + y, first.z}, source.width, band + y * pitch);
      mark_wanted(job, {first.x, first.y + y, first.z}, band + y * pitch);
    }
    for (const SkewedKinds& copy : kinds)
      if (copy.layout != nullptr) copy.layout->write_band(first, band, pitch, copy.cells);
  });
  workers.run(kinds.size(), [&](std::size_t index, int /*worker*/) {
    SkewedKinds& copy = kinds[index];
    if (copy.layout == nullptr) return;
    const SweepLines lines{0, index == 0 ? -1 : 1};
    const Interval rows = lines.rows_in(job.window);
    copy.wanted.clear();
    for (int z = job.window.z; z < job.window.z + job.window.depth; ++z)
      for (int row = rows.first; row <= rows.last; ++row)
        copy.wanted.push_back(
            wanted_part(copy.cells + (z - source.z) * copy.layout->slice_size() + copy.layout->index(row, 0),
                        lines.y_in(job.window, row)));
  });
}

void UncertainLevels::set(const PreparedMap& map, const BeamRules& rules, int longest_beam) {
  cells = {rules.gains(float(map.map().levels().unknown)), rules.gains(map.outside())};
  float least_variance = 0.25F;
  for (const CellOf<float>& cell : cells)
    if (cell.occupancy > 0 && cell.occupancy < 1)
      least_variance = lesser(least_variance, cell.occupancy * (1 - cell.occupancy));
  const double spent = spent_depth(rules, least_variance);
  for (int level = 0; level < 2; ++level) {
    const double clear = 1 - cells[level].occupancy;  // rounded as in the kernels
    const double depth = -std::log(greater(clear, 1e-30)) / spent;
    for (int count = 0; count < 16; ++count)
      depths[level][count] = std::uint8_t(kSpent * (count > kBlock ? 1 : lesser(count * depth, 1.0)));
    survivals[level].clear();
    double survival = 1;
    for (int count = 0; count * depth < 1 && count <= longest_beam; ++count, survival *= clear)
      survivals[level].push_back(float(survival));
    survivals[level].push_back(0);
  }
}

void KindLayer::enter(const SkewedBox& window, const HeatmapBeam& beam, int layer) {
  const SkewedBox& source = *kinds->layout;
  const SweepLines across = beam.sweep.lines;
  const SweepLines in_sheet = beam.in_sheet.lines;
  const Interval places = in_sheet.rows_in(whole_sheet(window), {layer, layer});
  const int margin = beam.cells / kBlock + 4;
  const int origin = places.first - margin * kBlock;
  const auto blocks_of = [&](Interval some) {
    return Interval{(some.first - origin) / kBlock, (some.last - origin) / kBlock};
  };
  window_blocks_ = blocks_of(places);
  const int blocks = window_blocks_.last + 1 + margin;
  number = layer;
  first_line = across.lines_in(window.box()).first;

  in_window.resize(std::size_t(blocks) * kBlock);
  wanted_in_block_.resize(blocks);
  wanted_lines = kNoLines;
  const Interval rows = window.rows();
  const std::ptrdiff_t* const row_starts = window.row_starts();
  const std::ptrdiff_t slice_size = window.slice_size();
  const Interval* const wanted = kinds->wanted.data();
  const int bottom = window.box().z;
  const int line = first_line;
  std::int32_t* index = &in_window[places.first - origin];
  for (int block = window_blocks_.first, place = places.first; block <= window_blocks_.last; ++block) {
    Interval lines = kNoLines;
    for (const int last = lesser(place + kBlock - 1, places.last); place <= last; ++place) {
      const CellIndex at = in_sheet.cell(layer, place);
      const int y = line + across.rise(at.x);
      *index++ = std::int32_t((at.y - bottom) * slice_size + row_starts[at.x] + y);
      const Interval ys = wanted[(at.y - bottom) * rows.size() + at.x - rows.first];
      lines = span_of(lines, {ys.first - y, ys.last - y});
    }
    wanted_in_block_[block] = lines;
    wanted_lines = span_of(wanted_lines, lines);
  }
  std::fill_n(index, kBlock, std::int32_t(window.spare_row()));
  wanted_lines.first = greater(wanted_lines.first, 0);
  if (wanted_lines.size() <= 0) return;

  window_blocks_ = wanted_blocks(wanted_lines);
  Interval inside = in_sheet.rows_in(whole_sheet(source), {layer, layer});
  inside = {greater(inside.first, origin + (window_blocks_.first - margin) * kBlock),
            lesser(inside.last, origin + (window_blocks_.last + 1 + margin) * kBlock - 1)};
  in_source.resize(in_window.size());
  index = std::fill_n(&in_source[inside.first - origin - (inside.first - origin) % kBlock],
                      (inside.first - origin) % kBlock, std::int32_t(source.spare_row()));
  StripIndex in_box(source, across, first_line, in_sheet, layer, inside.first);
  for (int i = 0; i < inside.size(); ++i) *index++ = std::int32_t(in_box.next());
  std::fill_n(index, kBlock - 1 - (inside.last - origin) % kBlock, std::int32_t(source.spare_row()));
  source_lines.assign(blocks, kNoLines);
  for (int block = blocks_of(inside).first; block <= blocks_of(inside).last; ++block) {
    const int row = in_sheet.cell(layer, greater(origin + block * kBlock, inside.first)).x;
    const Interval ys = across.y_in(source.box(), row);
    const int y = first_line + across.rise(row);
    source_lines[block] = {ys.first - y - kBlock, ys.last - y + kBlock};
  }
}

Interval KindLayer::wanted_blocks(Interval lines) const {
  const auto misses = [&](int block) {
    return wanted_in_block_[block].first > lines.last || wanted_in_block_[block].last < lines.first;
  };
  Interval blocks = window_blocks_;
  while (blocks.size() > 0 && misses(blocks.first)) ++blocks.first;
  while (blocks.size() > 0 && misses(blocks.last)) --blocks.last;
  return blocks;
}

}  // namespace fsmi::detail
