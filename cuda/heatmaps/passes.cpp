#include "cuda/heatmaps/passes.hpp"

#include <cmath>

#include "backend/heatmaps/plan.hpp"
#include "cpu/heatmaps/kinds.hpp"
#include "map/boxes.hpp"

namespace fsmi::detail::cuda {
namespace {

constexpr int kLongestBlock = 512;

/// For a cast, plain rows within a border. For a sweep, anti-diagonals along the shorter side, with padding
/// between them. The size is 0 if it would not fit an int.
Layout layout_of(const Box& box, Method method, int mirror, int dimensions) {
  const auto fitting = [](double size) { return size < 0x1p31 ? int(size) : 0; };
  if (method == Method::cast) {
    const Box all = grown_in(dimensions, box, kCastBorder);
    if (fitting(double(all.width) * all.height * all.depth) == 0) return {};
    return {
        box, int(offset_in(all, box.x, box.y, box.z)), 1, all.width, all.width * all.height, int(all.size())};
  }
  constexpr int kPadding = kWarp - 1;
  const int pitch = std::min(box.width, box.height) + kPadding;
  const double slice = (double(box.width) + box.height - 1) * pitch;
  const int size = fitting(slice * box.depth + kPadding);
  if (size == 0) return {};
  const bool by_y = box.height <= box.width;
  const int step_u = by_y ? pitch : pitch - 1;
  const int corner = kPadding + (by_y ? 0 : box.width - 1) + (mirror > 0 ? 0 : (box.width - 1) * step_u);
  return {box, corner, mirror * step_u, step_u + 1, int(slice), size};
}

template <int kDimensions>
SweepThreeStates<kDimensions> for_three_states(const SweepStrips<kDimensions>& strips, const GainView& gains,
                                               float unknown) {
  const float variance = unknown * (1 - unknown);
  if (variance == 0) return {strips, {unknown, 0, 0}, 0};
  const CellOf<float> cell = gains(unknown);
  return {strips,
          {unknown, cell.hit_gain / variance, cell.pass_gain / variance},
          int(std::min(spent_depth(strips.rules, variance) / -std::log1p(-unknown), 1e6F)) + 1};
}

}  // namespace

// The answer holds for a tile of this size wherever it lies.
bool HeatmapPasses::fits(const HeatmapJob& job, const Box& samples) const {
  const Box reached = grown(cells_of(job.window, job.stride, samples), job.reach);
  const Box all = job.source_of(job.window, map_.extent());
  const Box source{0,
                   0,
                   std::min(reached.width, all.width),
                   std::min(reached.height, all.height),
                   0,
                   std::min(reached.depth, all.depth)};
  const std::size_t size = layout_of(source, job.method, 1, map_.map().dimensions()).size;
  return size > 0 &&
         std::max(map_.weights().are_set() ? 2 * size : size, samples.size() * job.planes) * sizeof(float) <=
             bytes_for_each();
}

int HeatmapPasses::taps_of(const Cost& cost) const {
  return map_.weights().are_set() && !cost.workspace ? kWeightedReach : taps_for(cost.reach, !cost.workspace);
}

Cost HeatmapPasses::cost_of(const HeatmapJob& job) const {
  const BeamRules rules = tables_.rules(1);
  const bool casts = job.method == Method::cast;
  // A sweep's thread makes two passes, or one for each start if the beams are too short for a cut.
  Cost cost = Cost::of_beams(rules, job.scan.longest_beam, casts ? kBeamsOfCastThread : 2);
  cost.whole_warps = true;
  cost.workspace |= map_.weights().are_set() && cost.reach > kWeightedReach;
  const int taps = taps_of(cost);
  if (!casts && job.scan.shortest_beam < 4 * taps) cost.cells += 8.0 * taps * taps;
  return cost;
}

bool HeatmapPasses::can_compute(const HeatmapJob& job) const {
  return fits(job, box_of({})) && !session_.too_slow(cost_of(job));
}

void HeatmapPasses::compute(const HeatmapJob& job, ResidentMap* resident) {
  // Planes come in up to 256 MB. With two shares of the scratch they fit on a device with 2 GB free.
  const bool has_room = job.planes * job.plane_stride * sizeof(float) <= 2 * session_.scratch_bytes();
  if (job.headings != nullptr && has_room) return choose_headings(job, resident);
  compute_tiles(job, resident, {});
}

void HeatmapPasses::choose_headings(const HeatmapJob& job, ResidentMap* resident) {
  Stream& stream = session_.stream();
  HeatmapJob on_device = job;
  const std::size_t floats = job.planes * job.plane_stride;
  stream.clear(on_device.out = all_planes_.reserve(floats), floats);
  compute_tiles(on_device, resident, 1);
  HeadingChoice& choice = *job.headings;
  std::vector<HeadingTerm> terms;
  for (const auto& [plane, offset, weight] : choice.terms)
    terms.push_back({unsigned(plane * job.plane_stride + offset), weight});
  const std::size_t count = choice.samples.size();
  const auto step = unsigned(choice.step);
  float* best = out_.reserve(2 * count);
  auto* best_at = reinterpret_cast<int*>(best + count);
  session_.run_all(ChooseHeadings{on_device.out,
                                  choice.samples,
                                  {step, step * unsigned(job.row_stride), step * unsigned(job.slice_stride)},
                                  terms_.assign_copy(terms, stream),
                                  choice.headings,
                                  int(terms.size() / choice.headings),
                                  choice.slides,
                                  best,
                                  best_at},
                   count, {double(choice.slides ? choice.headings : terms.size()) / 8});
  // They are set only once both have come, since another back end takes over if this one fails.
  std::vector<float> values(count);
  choice.best_at.resize(count);
  stream.download(values.data(), best, count);
  stream.download(choice.best_at.data(), best_at, count);
  choice.best = std::move(values);
}

void HeatmapPasses::compute_tiles(const HeatmapJob& job, ResidentMap* resident, std::optional<float> scale) {
  plan_beams(job, map_.map().dimensions(), beams_);
  const BeamRules rules = session_.on_device(tables_.rules(beams_.size()));
  weight_in_pass_ = weight_in_pass(rules, beams_.size());
  for_each_half(
      job.samples(), [&](const Box& box) { return fits(job, box); },
      [&](const Box& box) {
        const Box window = cells_of(job.window, job.stride, box);
        const Samples samples{{window.x, window.y, window.z},
                              job.stride,
                              unsigned(box.width),
                              unsigned(box.height),
                              unsigned(box.size())};
        compute_tile({job, box, window, job.source_of(window, map_.extent()), samples, rules, scale},
                     resident);
      });
}

void HeatmapPasses::compute_tile(Tile tile, ResidentMap* resident) {
  const HeatmapJob& job = tile.job;
  const bool sweeps = job.method == Method::sweep;
  Stream& stream = session_.stream();
  if (!list_wanted(tile)) return;
  const Box& box = tile.box;
  CollectSums collect{{},
                      tile.samples.first,
                      job.stride,
                      box,
                      nullptr,
                      0,
                      nullptr,
                      0,
                      job.out + job.offset(first_cell(box)),
                      {job.row_stride, job.slice_stride, job.plane_stride},
                      job.planes == 1,
                      nullptr};
  if (!tile.scale) {
    results_.resize(box.size() * job.planes);
    stream.clear(collect.out = out_.reserve(results_.size()), results_.size());
    collect.strides[0] = box.width;
    collect.strides[1] = collect.strides[0] * box.height;
    collect.strides[2] = box.size();
  } else if (job.wanted != nullptr) {
    collect.wanted = device_is_wanted_.assign_copy(is_wanted_, stream);
  }
  for (std::size_t first = 0; first < beams_.size(); first += pass_beams_.size()) {
    const int mirror = beams_[first].sweep.lines.mirror;
    if (first == 0 || beams_[first - 1].sweep.lines.mirror != mirror) lay_out(tile, mirror, resident);
    const float unit = plan_pass(tile, first);
    const HeatmapPass pass{tile.layout,
                           source_.data(),
                           map_.weights().are_set() ? weights_.data() : nullptr,
                           map_.outside(),
                           sums_.data(),
                           device_beams_.assign_copy(pass_beams_, stream),
                           int(pass_beams_.size()),
                           {tables_.series, tile.rules.gains}};
    sweeps ? sweep(tile, pass) : cast(tile, pass);
    collect.layout = tile.layout;
    collect.sums = sums_.data();
    collect.slots = int(pass_planes_.size());
    collect.planes = planes_.assign_copy(pass_planes_, stream);
    collect.unit = unit * tile.scale.value_or(1);
    session_.run_all(collect, Column::count_in(box), {Column::kMostSamples * (1 + collect.slots) / 4.0});
    collect.overwrites = false;
    session_.workers().advance(job.progress_of(tile.box.size()) * pass_beams_.size());
  }
  if (!tile.scale) download(tile);
}

bool HeatmapPasses::list_wanted(const Tile& tile) {
  const HeatmapJob& job = tile.job;
  if (job.wanted == nullptr) return true;
  is_wanted_.clear();
  for_each_row(tile.box, [&](const CellIndex& first) {
    const std::uint8_t* row = job.wanted + offset_in(job.samples(), first);
    is_wanted_.insert(is_wanted_.end(), row, row + tile.box.width);
  });
  if (std::all_of(is_wanted_.begin(), is_wanted_.end(), [](std::uint8_t is) { return is == 0; }))
    return false;
  if (job.method == Method::sweep) return true;
  wanted_.clear();
  for (unsigned sample = 0; sample < is_wanted_.size(); ++sample)
    if (is_wanted_[sample] != 0) wanted_.push_back(sample);
  device_wanted_.assign_copy(wanted_, session_.stream());
  return true;
}

void HeatmapPasses::lay_out(Tile& tile, int mirror, ResidentMap* resident) {
  Stream& stream = session_.stream();
  const Layout& layout = tile.layout =
      layout_of(tile.source, tile.job.method, mirror, map_.map().dimensions());
  const std::size_t fills = divide_up<std::size_t>(layout.size, Fill::kFloats);
  const auto copy_to = [&](DeviceArray<float>& cells, float filled, const auto& view,
                           const CellIndex& corner) {
    session_.run_all(Fill{cells.reserve(fills * Fill::kFloats), filled}, fills, {0.2 * Fill::kFloats});
    session_.run_all(CopyCells<std::decay_t<decltype(view)>>{view, corner, layout, cells.data(), filled},
                     Column::count_in(tile.source), {Column::kMostSamples});
  };
  const auto copy = [&](const auto& view, const CellIndex& corner) {
    copy_to(source_, tile.job.method == Method::cast ? kBeyondSource : map_.outside(), view, corner);
  };
  if (resident != nullptr && map_.weights().are_set()) copy_to(weights_, 0, resident->weights(stream), {});
  if (resident != nullptr) {
    resident->with_cells(stream, [&](const auto& view) { copy(view, {}); });
  } else {
    const Grid& grid = map_.map().grid();
    const Box part = intersection(tile.source, grid.bounds());
    auto* patch = session_.scratch<float>(part.size());
    if (!part.empty())
      stream.copy_rows(patch, part.width, &grid.occupancy()[offset_in(grid.bounds(), part.x, part.y)],
                       grid.width(), part.width, part.height, cudaMemcpyHostToDevice);
    copy(GridView{patch, nullptr, part.width, part.height, grid.outside()}, {part.x, part.y, 0});
  }
  tile.slots = int(std::min<std::size_t>(tile.job.planes, bytes_for_each() / sizeof(unsigned) / layout.size));
  const std::size_t sums = std::size_t(tile.slots) * layout.size;
  stream.clear(sums_.reserve(sums), sums);
}

float HeatmapPasses::plan_pass(const Tile& tile, std::size_t first) {
  const Layout& layout = tile.layout;
  const std::size_t most_beams =
      std::min(bytes_for_each() / 4 / sizeof(SharedBeam), (std::size_t{1} << 31) / (tile.box.size() + kWarp));
  pass_beams_.clear();
  pass_planes_.clear();
  pass_offsets_.clear();
  double weight = 0;
  for (std::size_t i = first; i < beams_.size(); ++i) {
    const HeatmapBeam& beam = beams_[i];
    const auto slot =
        int(std::find(pass_planes_.begin(), pass_planes_.end(), beam.use.plane) - pass_planes_.begin());
    if (i > first && (slot == tile.slots || weight + beam.use.weight > weight_in_pass_ ||
                      i - first >= most_beams || pass_offsets_.size() * sizeof(int) > bytes_for_each() / 2 ||
                      beam.sweep.lines.mirror != beams_[first].sweep.lines.mirror))
      break;
    if (slot == int(pass_planes_.size())) pass_planes_.push_back(beam.use.plane);
    weight += beam.use.weight;
    pass_beams_.push_back({beam.sweep,
                           beam.in_sheet,
                           beam.cells,
                           beam.noise_row,
                           int(pass_offsets_.size()),
                           0,
                           {unsigned(slot * layout.size), beam.use.weight, beam.dither}});
    if (tile.job.method == Method::cast) add_offsets(tile, beam, pass_beams_.back());
  }
  const float unit = unit_of_sums(tile.rules, weight);
  for (SharedBeam& beam : pass_beams_) beam.output.scale /= unit;
  return unit;
}

// The offsets go on until the beam would reach the border from any sample.
void HeatmapPasses::add_offsets(const Tile& tile, const HeatmapBeam& beam, SharedBeam& shared) {
  const Layout& layout = tile.layout;
  BeamSteps steps(tile.job, beam, map_.map().dimensions());
  const int sizes[] = {layout.box.width, layout.box.height, layout.box.depth};
  const int strides[] = {layout.step_x, layout.step_y, layout.step_z};
  pass_offsets_.push_back(0);
  for (int k = 1, axis = 0, offset = 0; k < beam.cells && steps.crossed(axis) < sizes[axis]; ++k) {
    axis = steps.next();
    pass_offsets_.push_back(offset += steps.sign(axis) * strides[axis]);
    shared.least_offset = std::min(shared.least_offset, offset);
  }
  pass_offsets_.resize(divide_up<std::size_t>(pass_offsets_.size(), kCastBorder) * kCastBorder,
                       unsigned{pass_offsets_.back()});
  for (std::size_t i = shared.first_offset; i < pass_offsets_.size(); ++i)
    pass_offsets_[i] = (pass_offsets_[i] - shared.least_offset) * unsigned{sizeof(float)};
}

void HeatmapPasses::cast(const Tile& tile, const HeatmapPass& pass) {
  const bool listed = tile.job.wanted != nullptr;
  const std::size_t samples = listed ? wanted_.size() : tile.box.size();
  session_.run_all(
      CastHeatmap{pass, tile.rules, tile.samples, listed ? device_wanted_.data() : nullptr, unsigned(samples),
                  offsets_.assign_copy(pass_offsets_, session_.stream())},
      divide_up<std::size_t>(samples, kWarp) * kWarp * divide_up(pass.beam_count, kBeamsOfCastThread),
      cost_of(tile.job));
}

void HeatmapPasses::sweep(const Tile& tile, const HeatmapPass& pass) {
  const Cost cost = cost_of(tile.job);
  const int taps = taps_of(cost);
  constexpr std::size_t kFarBytes = 2 * sizeof(float);
  const int fitting = int(std::clamp<std::size_t>(bytes_for_each() / kFarBytes / kWarp, 1, kLongestBlock));
  const int longest_block = std::min(fitting, sweep_block_length(tile.job.scan.longest_beam, taps));
  PlanSweep plan{pass, tile.window, 0, 0, taps, longest_block, nullptr, taken_.reserve(1)};
  const bool has_three_states = tile.job.states == States::three && !cost.workspace &&
                                taps <= kWidestThreeStateTaps && tile.job.scan.shortest_beam >= 4 * taps &&
                                kind_outside(map_) != kOutsideCell;
  int blocks = 0;
  for (const SharedBeam& beam : pass_beams_) {
    const Interval rows = beam.across.lines.rows_in(tile.window);
    const Box sheet{rows.first, tile.window.z, rows.size(), tile.window.depth};
    plan.strips = std::max(plan.strips, divide_up(beam.across.lines.lines_in(tile.window).size(), kWarp));
    plan.layers = std::max(
        plan.layers, beam.in_sheet.lines.lines_in(sheet).size() + (map_.map().dimensions() == 2 ? 0 : 1));
    // A line that climbs leaves the sheet sooner.
    const double places =
        std::min<double>(beam.in_sheet.lines.rows_in(sheet).size(),
                         tile.window.depth * 0x1p32 / double(beam.in_sheet.lines.slope + 1) + 2);
    blocks = std::max(blocks,
                      divide_up(int(places), std::min(sweep_block_length(beam.cells, taps), longest_block)));
  }
  const std::size_t count = std::size_t(pass.beam_count) * plan.strips * plan.layers * blocks;
  const std::size_t most = std::max<std::size_t>(
      1, std::min(session_.most_threads(cost) / kWarp, bytes_for_each() / 4 / sizeof(Strip)));
  session_.in_slices(count, most, kWarp * cost.work(), [&](std::size_t first, std::size_t size) {
    plan.out = strips_.reserve(size);
    session_.run(plan, Session::slice(session_.queue(), first, size, {}));
    const Slice slice = session_.slice_in_turns(first, size, cost, 4 * kFarBytes * longest_block, kWarp);
    void* far_parts = session_.scratch<char>(kFarBytes * longest_block * slice.threads);
    const auto run = [&](const auto& strips) {
      has_three_states
          ? session_.run(for_three_states(strips, tables_.gains.view(), float(map_.map().levels().unknown)),
                         slice)
          : session_.run(strips, slice);
    };
    map_.map().dimensions() == 2
        ? run(SweepStrips<2>{pass, tile.rules, plan.out, plan.taken, far_parts, longest_block})
        : run(SweepStrips<3>{pass, tile.rules, plan.out, plan.taken, far_parts, longest_block});
  });
}

void HeatmapPasses::download(const Tile& tile) {
  session_.stream().download(results_.data(), out_.data(), results_.size());
  const Box& box = tile.box;
  const float* row = results_.data();
  for (int plane = 0; plane < tile.job.planes; ++plane)
    for (int z = box.z; z < box.z + box.depth; ++z)
      for (int y = box.y; y < box.y + box.height; ++y, row += box.width)
        std::copy_n(row, box.width, tile.job.plane(plane) + tile.job.offset({box.x, y, z}));
}

}  // namespace fsmi::detail::cuda
