#include "engine/heatmaps/costs.hpp"

#include <cmath>

#include "raycast/walk.hpp"

namespace fsmi::detail {
namespace {

constexpr int kProbesInTile = 32;
constexpr int kMostProbes = 128;
constexpr double kLanesAssumed = 8;

/// How many SIMD vectors a tile takes: groups of neighbouring samples in a row, of which any is wanted.
double wanted_vectors(const Tile& tile) {
  const int lanes = int(kLanesAssumed);
  const int width = tile.samples.width;
  if (tile.wanted == nullptr)
    return double(divide_up(width, lanes)) * tile.samples.height * tile.samples.depth;
  double count = 0;
  for (const std::uint8_t* row = tile.wanted; row != tile.wanted + tile.samples.size(); row += width)
    for (int x = 0; x < width; x += lanes)
      count += *std::max_element(row + x, row + std::min(x + lanes, width));
  return count;
}

}  // namespace

void CostModel::probe(const HeatmapJob& job, const Tile& tile) {
  constexpr double kOpaque = 12;  // the optical depth at which kernels stop
  constexpr int kMostSteps = 512;
  // Irrational steps spread the probes over the samples and the beams.
  const auto pick = [this](double step, std::size_t count) {
    return std::size_t(std::fmod(probes_ * step, 1.0) * double(count));
  };
  for (int tries = 0; tries < std::min<double>(kProbesInTile, 4.0 * double(tile.count)); ++tries, ++probes_) {
    std::size_t sample = pick(0.754878, tile.samples.size());
    while (!tile.wants(sample)) sample = (sample + 1) % tile.samples.size();
    const CellIndex start = job.cell(cell_in(job.samples(), sample));
    const std::size_t beam = pick(0.569840, job.scan.beams());
    const Vector3 d = job.sensor.rotation(job.scan.directions[beam]);
    const double norm = std::abs(d.x) + std::abs(d.y) + std::abs(d.z);
    steps_ = {steps_.x + std::abs(d.x) / norm, steps_.y + std::abs(d.y) / norm,
              steps_.z + std::abs(d.z) / norm};
    double depth = 0;
    for (int k = 0; k < std::min<double>(kMostSteps, job.scan.cell_ranges[beam] * norm) && depth < kOpaque;
         ++k) {
      const auto along = [&](double part) { return int(std::floor(0.5 + k * part / norm)); };
      const float occupancy = map_.at({start.x + along(d.x), start.y + along(d.y), start.z + along(d.z)});
      (occupancy == 0 ? free_cells_ : other_cells_) += 1;
      depth += optical_depth(occupancy);
    }
  }
}

// The constants are fitted to the `options` benchmark.
Costs CostModel::of(const HeatmapJob& job, const Tile& tile) {
  if (probes_ < kMostProbes) probe(job, tile);
  const double free = free_cells_ / probes_;
  const double other = other_cells_ / probes_;
  const auto beams = double(job.scan.beams());
  const auto source = double(job.source_of(job.window, extent_).size());
  const bool flat = map_.dimensions() == 2;
  const double copy = flat ? 3.5 : 10;

  Costs costs;
  costs.poses =
      double(tile.count) * beams * (flat ? 60 + 0.3 * free + 2 * other : 80 + 2.5 * free + 4 * other);

  // Lanes that lie further apart wait longer for each other.
  const double vector = (90 + free + 3.3 * other) * (flat ? 1 : 1.4) * (1 + 0.3 * std::log2(job.stride));
  const double paths = std::ceil(double(tile.samples.size()) / 3000) * 12 * job.scan.longest_beam;
  costs.cast = source > double(kMostSourceCells)
                   ? HUGE_VAL
                   : beams * (wanted_vectors(tile) * vector + paths) + copy * source;

  const Box& box = job.window;
  const double across = (steps_.x * box.height + steps_.y * box.width) / probes_ + kLanesAssumed;
  const double lines =
      (across * box.depth + steps_.z / probes_ * (box.width + kLanesAssumed) * box.height) / kLanesAssumed;
  const double places = double(box.size()) / kLanesAssumed + lines;
  const double swept = places * std::min(1.0, 1.4 * double(tile.count) / double(tile.samples.size()));
  const double far_passes = std::min(lines, 2 * swept) + swept / job.scan.longest_beam;
  const double far_pass =
      160 + (flat ? 5 : 10) * std::min<double>(job.scan.longest_beam, 20 + 1.5 * (free + other));
  const double sweeps = beams * (3 * places + 13 * swept + far_passes * far_pass);
  costs.sweep = sweeps + 10 * double(box.size()) +
                (source > double(kMostSourceCells) ? 2 * sweeps
                                                   : std::min(2 * sweeps, (flat ? 0.7 : 2) * copy * source));
  costs.three_state_sweep = costs.sweep;
  if (source > double(kMostSourceCells)) return costs;
  const auto count = double(tile.count);
  const double beyond_lines = std::min(lines, count) * (20 + free + other);
  const double on_three_states =
      flat ? beams * (2.2 * places + 1.8 * std::min(places, count) + 2.2 * beyond_lines) + 3 * source
           : beams * (0.4 * places + std::min(places, count) + 12 * beyond_lines) + 0.5 * source;
  costs.three_state_sweep = std::min(costs.sweep, on_three_states);
  return costs;
}

}  // namespace fsmi::detail
