#include "engine/heatmaps/maker.hpp"

#include "map/census.hpp"
#include "map/prepared_map.hpp"
#include "model/beam_rules.hpp"
#include "model/check.hpp"
#include "model/validate.hpp"

namespace fsmi::detail {
namespace {

/// Calls visit(value, whether it is wanted) for each of a tile's samples.
template <class Visit>
void for_values(const Tile& tile, Heatmap& heatmap, Visit visit) {
  const Box& box = tile.samples;
  std::size_t sample = 0;
  for (int z = box.z; z < box.z + box.depth; ++z) {
    for (int y = box.y; y < box.y + box.height; ++y) {
      float* row = &heatmap.values[offset_in(all_samples(heatmap), box.x, y, z)];
      for (int x = 0; x < box.width; ++x) visit(row[x], tile.wants(sample++));
    }
  }
}

/// The method that the options leave no choice of, if any.
Method forced_method(const HeatmapOptions& options, const Placement& placement) {
  if (options.method == Method::sweep) {
    require(options.overlap == Overlap::sum, "method sweep needs overlap sum; use cast");
    require(!placement.too_far, "method sweep needs a sensor within ", kMaxBeamCells,
            " cells of the pose; use cast");
  }
  return options.overlap != Overlap::sum || placement.too_far ? Method::cast : options.method;
}

}  // namespace

Method HeatmapMaker::choose_method(const Scan& scan, const Heatmap& heatmap) {
  const HeatmapOptions& options = heatmap.options;
  const Placement placement(map_, scan, options);
  const Method method = forced_method(options, placement);
  if (method != Method::automatic) return method;
  return faster_method(scan, placement, options,
                       list_tiles(scan, placement, options, varying_samples(scan, placement, heatmap)));
}

States HeatmapMaker::listed_states(const Scan& scan, const Placement& placement,
                                   const HeatmapOptions& options) {
  if (forced_method(options, placement) == Method::cast) return States::graded;
  if (!states_) states_ = states_for(placement.job(scan, options, cells_of(options, listed_)));
  return *states_;
}

States HeatmapMaker::states_for(const HeatmapJob& job) const {
  constexpr double kMostGradedPart = 0.002;  // beyond which nearly every strip of lines meets such a cell
  const int noise = noise_reach(model_, narrowest_width(map_.resolution(), map_.dimensions()));
  // Plain float sums drift over a long beam, unless its uncertain cells soon stop it.
  const auto is_thin = [](double level) { return level > 0 && level < 0.02; };
  const bool drifts = job.scan.longest_beam > kLongestPlainBeam &&
                      (is_thin(map_.levels().unknown) || is_thin(dispatch_.map().outside()));
  if (job.method == Method::cast || dispatch_.map().weights().are_set() || noise > kWidestThreeStateNoise ||
      job.scan.shortest_beam < 2 * kWidestThreeStateNoise ||
      job.scan.longest_beam >= kLongestThreeStateBeam || drifts)
    return States::graded;
  const Census census = census_of(map_, grown(job.window, job.reach));
  return census.graded == 0                               ? States::three
         : census.graded <= kMostGradedPart * census.free ? States::few_graded
                                                          : States::graded;
}

const std::vector<Tile>& HeatmapMaker::list_tiles(const Scan& scan, const Placement& placement,
                                                  const HeatmapOptions& options, const Box& samples,
                                                  const std::uint8_t* only) {
  listed_ = samples;
  states_.reset();
  const auto fits = [&](const Box& part) {
    const Box cells = cells_of(options, part);
    return Tiles::fits_kernels(cells) || Tiles::fits_kernels(cells, listed_states(scan, placement, options));
  };
  return tiles_.list(options, samples, fits, only);
}

Method HeatmapMaker::faster_method(const Scan& scan, const Placement& placement,
                                   const HeatmapOptions& options, const std::vector<Tile>& tiles) {
  CostModel model(dispatch_.map());
  double cast = 0;
  double sweep = 0;
  double three_state_sweep = 0;
  for (const Tile& tile : tiles) {
    check_cancelled();
    const Costs costs = model.of(placement.job(scan, options, tile.cells), tile);
    cast += placement.on_a_face || costs.prefers_poses() ? costs.poses : costs.cast;
    sweep += costs.sweep;
    three_state_sweep += costs.three_state_sweep;
  }
  // Where either takes no time, a small part of a plain grid's heat map has the values of the whole.
  constexpr double kNoTime = 2e5;
  const bool is_plain =
      map_.dimensions() == 2 && options.stride == 1 && scan.offset.x == 0 && scan.offset.y == 0;
  const auto beats_cast = [&](double cost) {
    return is_plain ? cost <= cast + kNoTime : cost + kNoTime < cast;
  };
  return beats_cast(sweep) ||
                 (beats_cast(three_state_sweep) && listed_states(scan, placement, options) != States::graded)
             ? Method::sweep
             : Method::cast;
}

HeatmapMaker::Plan HeatmapMaker::plan(const Scan& scan, const Placement& placement, Heatmap& heatmap,
                                      const std::uint8_t* only) {
  HeatmapOptions& options = heatmap.options;
  // Finding the free cells and the map's states is dear, so the choice of method shares these tiles.
  options.method = forced_method(options, placement);
  const std::vector<Tile>* tiles = nullptr;
  if (options.method == Method::automatic) {
    tiles = &list_tiles(scan, placement, options, varying_samples(scan, placement, heatmap), only);
    options.method = faster_method(scan, placement, options, *tiles);
  }
  const bool only_poses = options.overlap != Overlap::sum || placement.too_far ||
                          (options.method == Method::cast && placement.on_a_face);
  const Box all = all_samples(heatmap);
  const Box varying = only_poses && !options.free_only ? all : varying_samples(scan, placement, heatmap);
  if (tiles == nullptr || (options.method == Method::cast && !options.free_only))
    tiles = &list_tiles(scan, placement, options, varying, only);
  double scans = 1;
  for (const Tile& tile : *tiles) scans += double(tile.count);
  dispatch_.begin(scans * double(scan.beams()));
  if (options.free_only) return {*tiles, only_poses, 0};
  return {
      *tiles, only_poses,
      varying.size() < all.size() ? std::optional(float(score_of_padding(scan, placement))) : std::nullopt};
}

void HeatmapMaker::compute(const Scan& scan, Heatmap& heatmap, float scale, const std::uint8_t* only) {
  const Placement placement(map_, scan, heatmap.options);
  heatmap.values.resize(all_samples(heatmap).size());
  const Plan work = plan(scan, placement, heatmap, only);
  if (work.padding) std::fill(heatmap.values.begin(), heatmap.values.end(), *work.padding);
  CostModel model(dispatch_.map());
  queue_.clear();
  queued_poses_.clear();
  for (const Tile& tile : work.tiles)
    if (work.only_poses || !compute_by_kernel(scan, placement, tile, model, heatmap))
      queue_poses(scan, tile, heatmap);
  score_queue(scan, heatmap);
  if (scale != 1)
    for (float& value : heatmap.values) value *= scale;
  heatmap.backend = dispatch_.finish();
}

std::shared_ptr<void> HeatmapMaker::compute_on_device(const Scan& scan, Heatmap& heatmap, float scale) {
  DeviceBackend& device = dispatch_.backend().device();
  const Placement placement(map_, scan, heatmap.options);
  const Plan work = plan(scan, placement, heatmap, nullptr);
  const std::size_t size = all_samples(heatmap).size();
  std::shared_ptr<void> memory = device.allocate((size + DeviceBackend::kSpareFloats) * sizeof(float));
  auto* values = static_cast<float*>(memory.get());
  if (work.padding) device.fill(values, size, *work.padding * scale);
  if (!work.only_poses && std::all_of(work.tiles.begin(), work.tiles.end(), [&](const Tile& tile) {
        return device.heatmap_in_place(job_for(scan, placement, tile, heatmap, values), scale);
      })) {
    dispatch_.finish();
    return memory;
  }
  compute(scan, heatmap, scale, nullptr);
  device.upload(values, heatmap.values.data(), size * sizeof(float));
  return memory;
}

HeatmapJob HeatmapMaker::job_for(const Scan& scan, const Placement& placement, const Tile& tile,
                                 const Heatmap& heatmap, float* values) {
  const Box all = all_samples(heatmap);
  HeatmapJob job = placement.job(scan, heatmap.options, tile.cells);
  job.states = listed_states(scan, placement, heatmap.options);
  job.wanted = tile.wanted;
  job.wanted_count = tile.count;
  job.out = values + offset_in(all, tile.samples.x, tile.samples.y, tile.samples.z);
  job.row_stride = all.width;
  job.slice_stride = job.row_stride * all.height;
  return job;
}

bool HeatmapMaker::compute_by_kernel(const Scan& scan, const Placement& placement, const Tile& tile,
                                     CostModel& model, Heatmap& heatmap) {
  const HeatmapJob job = job_for(scan, placement, tile, heatmap, heatmap.values.data());
  if (job.method == Method::cast && model.of(job, tile).prefers_poses()) return false;
  dispatch_.backend().heatmap(job);
  if (tile.wanted != nullptr)
    for_values(tile, heatmap, [](float& value, bool wanted) { value = wanted ? value : 0; });
  return true;
}

void HeatmapMaker::compute_planes(const PlaneJob& planes) {
  const Scan scan(planes.beams, {0, 0, planes.height}, map_, model_);
  const Placement placement(map_, scan, planes.options);
  require(!placement.too_far, "the sensor is mounted over ", kMaxBeamCells, " cells from the pose");
  HeatmapJob job = placement.job(scan, planes.options, planes.cells);
  require(job.method == Method::sweep || map_.dimensions() == 2 ||
              job.source_of(job.window, dispatch_.map().extent()).size() <= kMostSourceCells,
          "method cast cannot hold all that beams of this range reach; use sweep");
  job.states = states_for(job);
  job.wanted = planes.wanted;
  job.out = planes.out;
  job.row_stride = job.samples().width;
  job.slice_stride = job.row_stride * job.samples().height;
  job.uses = planes.uses.data();
  job.planes = planes.count;
  job.plane_stride = planes.plane_stride;
  job.headings = planes.headings;
  if (!planes.is_on_device) return dispatch_.backend().heatmap(job);
  DeviceBackend& device = dispatch_.backend().device();
  if (device.heatmap_in_place(job, 1)) return;
  std::vector<float> on_host(job.planes * job.plane_stride);
  job.out = on_host.data();
  dispatch_.backend().heatmap(job);
  device.upload(planes.out, on_host.data(), on_host.size() * sizeof(float));
}

Box HeatmapMaker::varying_part(const Scan& scan, const Box& window) {
  if (dispatch_.choice().backend() == Backend::reference) return window;  // it checks this short cut
  const Weights& weights = dispatch_.map().weights();
  if (weights.are_set())
    return weights.view().box.empty() ? Box() : intersection(window, grown(weights.view().box, scan.radius));
  return padding_.varying_part(map_, model_, scan, window);
}

Box HeatmapMaker::varying_samples(const Scan& scan, const Placement& placement, const Heatmap& heatmap) {
  const CellIndex& shift = placement.shift;
  const bool free_only = heatmap.options.free_only;
  if (free_only && (!dispatch_.map().weights().are_set() || placement.too_far))
    return samples_in(heatmap, map_.bounds());
  const Box cells =
      moved(varying_part(scan, moved(*heatmap.options.window, shift)), {-shift.x, -shift.y, -shift.z});
  return samples_in(heatmap, free_only ? intersection(cells, map_.bounds()) : cells);
}

double HeatmapMaker::score_of_padding(const Scan& scan, const Placement& placement) {
  if (dispatch_.map().weights().are_set()) return 0;
  const Frame outside{{map_.bounds().x - 2.0 * scan.radius, 0, 0}, placement.sensor.rotation};
  return dispatch_.backend().score_one(scan, outside);
}

void HeatmapMaker::queue_poses(const Scan& scan, const Tile& tile, Heatmap& heatmap) {
  for_values(tile, heatmap, [&](const float& value, bool wanted) {
    if (!wanted) return;
    queue_.push_back(&value - heatmap.values.data());
    queued_poses_.push_back(heatmap.pose(map_, queue_.back()));
    if (queue_.size() == PoseScorer::kPosesInChunk) score_queue(scan, heatmap);
  });
}

void HeatmapMaker::score_queue(const Scan& scan, Heatmap& heatmap) {
  scores_.resize(queue_.size());
  poses_.score(scan, queued_poses_.data(), queue_.size(), heatmap.options.overlap, scores_.data());
  for (std::size_t i = 0; i < queue_.size(); ++i) heatmap.values[queue_[i]] = float(scores_[i]);
  queue_.clear();
  queued_poses_.clear();
}

}  // namespace fsmi::detail
