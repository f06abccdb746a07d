#include <algorithm>
#include <cmath>

#include "engine/state.hpp"
#include "map/boxes.hpp"
#include "model/validate.hpp"
#include "raycast/walk.hpp"

namespace fsmi {
namespace {

using detail::divide_up;
using detail::require;

Box content_of(const Grid& grid) {
  const auto differs = [outside = grid.outside()](float occupancy) { return occupancy != outside; };
  Box content;
  for (int y = 0; y < grid.height(); ++y) {
    const float* row = &grid.occupancy()[std::size_t(y) * grid.width()];
    const float* first = std::find_if(row, row + grid.width(), differs);
    const float* end = row + grid.width();
    while (end != first && !differs(end[-1])) --end;
    content = detail::hull(content, {int(first - row), y, int(end - first), 1});
  }
  return content;
}

Box window_for(const Map& map, const HeatmapOptions& options) {
  const Box bounds = map.bounds();
  Box window = options.window.value_or(bounds);
  require(!bounds.empty() || options.window, "the octree is empty, so a heat map needs a window");
  if (map.dimensions() == 2) {
    require(!options.z, "z picks a slice of an octree, but the map is a 2D grid");
    require(!window.empty() && detail::contains(bounds, window), "the window of ", window.width, " x ",
            window.height, " cells at (", window.x, ", ", window.y, ") is empty or not inside the grid of ",
            bounds.width, " x ", bounds.height);
    return window;
  }
  if (options.z) {
    require(std::isfinite(*options.z), "z must be a finite height, not ", *options.z);
    window.z = map.cell_at({0, 0, *options.z}).z;
    window.depth = 1;
  }
  constexpr int kFar = 1 << 20;
  require(!window.empty() && detail::contains(Box{-kFar, -kFar, 2 * kFar, 2 * kFar, -kFar, 2 * kFar}, window),
          "the window (or z) is empty or more than ", kFar, " voxels from the origin");
  return window;
}

/// The samples of a heat map whose cells are in `cells`, as a box of sample indices.
Box samples_in(const Heatmap& heatmap, const Box& cells) {
  const Box& window = *heatmap.options.window;
  const Box part = detail::intersection(window, cells);
  if (part.empty()) return {};
  const auto index = [&](int cell, int start) {
    return int(divide_up<std::int64_t>(cell - start, heatmap.options.stride));
  };
  const CellIndex low{index(part.x, window.x), index(part.y, window.y), index(part.z, window.z)};
  return {low.x,
          low.y,
          index(part.x + part.width, window.x) - low.x,
          index(part.y + part.height, window.y) - low.y,
          low.z,
          index(part.z + part.depth, window.z) - low.z};
}

}  // namespace

CellIndex Heatmap::cell(std::size_t index) const {
  const Box window = options.window.value_or(Box{});
  const std::size_t row = index / width;
  return {window.x + int(index % width) * options.stride, window.y + int(row % height) * options.stride,
          window.z + int(row / height) * options.stride};
}

Pose Heatmap::pose(const Map& map, std::size_t index) const {
  Pose pose = map.centre(cell(index));
  pose.z = options.z.value_or(pose.z);
  pose.yaw = options.yaw;
  return pose;
}

std::optional<ScoredPose> best_free_pose(const Map& map, const Heatmap& heatmap) {
  std::optional<ScoredPose> best;
  for (std::size_t i = 0, row = 0; i < heatmap.values.size(); i = ++row * heatmap.width) {
    for (CellIndex cell = heatmap.cell(i);
         i<(row + 1) * heatmap.width; ++i, cell.x += heatmap.width> 1 ? heatmap.options.stride : 0)
      if ((!best || heatmap.values[i] > best->mi) && map.at(cell) < kFreeBelow)
        best = {i, {}, heatmap.values[i]};
  }
  if (best) best->pose = heatmap.pose(map, best->index);
  return best;
}

bool Engine::State::has_grid_kernel(const detail::Scan& scan, const HeatmapOptions& options) const {
  return map.dimensions() == 2 && options.overlap == Overlap::sum && options.stride == 1 &&
         scan.offset.x == 0 && scan.offset.y == 0;
}

void Engine::State::lay_out(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result) {
  require(options.stride >= 1 && options.stride <= kMaxBeamCells, "stride must be between 1 and ",
          kMaxBeamCells, ", not ", options.stride);
  require(std::isfinite(options.yaw), "yaw must be finite, not ", options.yaw);
  const bool can_sweep = has_grid_kernel(scan_for(sensor), options);
  require(can_sweep || options.method != Method::sweep,
          "method sweep needs a 2D grid, overlap sum, stride 1 and no mounting offset; use cast");
  const Box window = window_for(map, options);
  const Box samples{0,
                    0,
                    divide_up(window.width, options.stride),
                    divide_up(window.height, options.stride),
                    0,
                    divide_up(window.depth, options.stride)};
  require(double(samples.width) * samples.height * samples.depth <= double(kMaxGridCells), "a heat map of ",
          samples.width, " x ", samples.height, " x ", samples.depth, " cells is over the limit of ",
          kMaxGridCells, "; use a larger stride or a window");
  result.values.resize(samples.size());
  result.width = samples.width;
  result.height = samples.height;
  result.depth = samples.depth;
  result.sensor = sensor;
  result.options = options;
  result.options.window = window;
  if (options.method == Method::automatic) result.options.method = can_sweep ? Method::sweep : Method::cast;
  result.backend = choice.backend;
}

// Mappers pad a small explored area with a great deal of unknown, in which all cells score the same.
Box Engine::State::varying_part(const detail::Scan& scan, const Box& window) {
  if (choice.backend == Backend::reference) return window;
  if (!content) content = content_of(map.grid());
  constexpr float kOpaqueDepth = 40;  // dims a beam beyond what any tolerance can see
  const float depth = detail::optical_depth(map.grid().outside());
  const int noise = detail::noise_reach(model, detail::narrowest_width(map.resolution(), 2));
  const int sight =
      depth * float(scan.radius) > kOpaqueDepth ? int(kOpaqueDepth / depth) + noise + 1 : scan.radius;
  return detail::intersection(window, detail::grown(*content, std::min(sight, scan.radius)));
}

void Engine::State::compute_by_scoring(Heatmap& heatmap) {
  const detail::Scan& scan = scan_for(heatmap.sensor);
  workers.begin(double(heatmap.values.size()) * double(scan.beams()));
  for (std::size_t next = 0; next < heatmap.values.size();) {
    for (wanted.clear(); next < heatmap.values.size() && wanted.size() < kPosesInChunk; ++next) {
      heatmap.values[next] = 0;
      if (heatmap.options.free_only && map.at(heatmap.cell(next)) >= kFreeBelow) {
        workers.advance(scan.beams());
      } else {
        wanted.push_back(next);
      }
    }
    in_chunks(
        scan, wanted.size(), [&](std::size_t i) { return heatmap.pose(map, wanted[i]); },
        [&](std::size_t first, std::size_t size) {
          scores.resize(size);
          score_frames(scan, heatmap.options.overlap, scores.data());
          for (std::size_t i = 0; i < size; ++i) heatmap.values[wanted[first + i]] = float(scores[i]);
        });
  }
}

void Engine::State::compute_by_kernel(Heatmap& heatmap) {
  const detail::Scan& scan = scan_for(heatmap.sensor);
  const Box window = *heatmap.options.window;
  const Box varying = varying_part(scan, window);
  const detail::Rotation rotation = scan.frame(map, planar_pose(0, 0, heatmap.options.yaw)).rotation;
  workers.begin(double(varying.size() + 1) * double(scan.beams()));
  if (varying.size() < window.size()) {
    const double far = -2.0 * scan.radius;
    const detail::Frame outside{{far, far, 0}, rotation};
    double mi = 0;
    backend->score(scan, &outside, 1, &mi);
    std::fill(heatmap.values.begin(), heatmap.values.end(), float(mi));
  }
  if (!varying.empty())
    backend->heatmap({scan, heatmap.options.method, rotation, varying,
                      &heatmap.values[detail::offset_in(window, varying.x, varying.y)],
                      std::size_t(window.width)});
  if (heatmap.options.free_only) clear_unless_free(heatmap);
}

void Engine::State::clear_unless_free(Heatmap& heatmap) const {
  for (std::size_t i = 0; i < heatmap.values.size(); ++i)
    if (map.at(heatmap.cell(i)) >= kFreeBelow) heatmap.values[i] = 0;
}

void Engine::heatmap(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result) {
  state_->lay_out(sensor, options, result);
  if (state_->has_grid_kernel(state_->scan_for(sensor), options)) {
    state_->compute_by_kernel(result);
  } else {
    state_->compute_by_scoring(result);
  }
  result.backend = state_->used_backend();
  state_->workers.finish();
}

Heatmap Engine::blank_heatmap(const Sensor& sensor, const HeatmapOptions& options) {
  Heatmap result;
  state_->lay_out(sensor, options, result);
  return result;
}

Heatmap Engine::heatmap(const Sensor& sensor, const HeatmapOptions& options) {
  Heatmap result;
  heatmap(sensor, options, result);
  return result;
}

void Engine::refresh(Heatmap& heatmap, const Box& changed) {
  const Box all{0, 0, heatmap.width, heatmap.height, 0, heatmap.depth};
  require(heatmap.options.window && heatmap.options.stride >= 1 && heatmap.values.size() == all.size() &&
              samples_in(heatmap, *heatmap.options.window).size() == all.size(),
          "refresh needs a heat map as `heatmap` made it");
  const detail::Scan& scan = state_->scan_for(heatmap.sensor);
  const double offset = std::hypot(scan.offset.x, scan.offset.y, scan.offset.z) / map().resolution();
  const int margin = scan.radius + int(std::min(std::ceil(offset), double(1 << 26)));
  const Box in_reach = detail::intersection(changed, detail::grown(*heatmap.options.window, margin));
  const Box samples = samples_in(heatmap, detail::grown(in_reach, margin));
  if (samples.empty()) return;

  HeatmapOptions options = heatmap.options;
  const CellIndex first = heatmap.cell(detail::offset_in(all, samples.x, samples.y, samples.z));
  const auto cells = [&](int count) { return (count - 1) * options.stride + 1; };
  options.window = {
      first.x, first.y, cells(samples.width), cells(samples.height), first.z, cells(samples.depth)};
  const Heatmap part = this->heatmap(heatmap.sensor, options);
  for (int z = samples.z; z < samples.z + samples.depth; ++z)
    for (int y = samples.y; y < samples.y + samples.height; ++y)
      std::copy_n(&part.values[detail::offset_in(samples, samples.x, y, z)], samples.width,
                  &heatmap.values[detail::offset_in(all, samples.x, y, z)]);
}

}  // namespace fsmi
