#include "backend/heatmaps/plan.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "model/cancel.hpp"

namespace fsmi::detail {

void plan_beams(const HeatmapJob& job, int dimensions, std::vector<HeatmapBeam>& beams) {
  const FixedFrame sensor = to_fixed(job.sensor);
  const Scan& scan = job.scan;
  beams.clear();
  for (std::size_t i = 0; i < scan.beams(); ++i) {
    check_cancelled(i);
    const auto dither = float(std::fmod(0.5 + 0.6180339887 * double(i), 1.0) * 0.999);
    HeatmapBeam beam{int(i), 0, 0, job.use(i), {}, {}, {}, 0, dither};
    const auto take = [&](const auto& ray) {
      beam.cells = ray.cells;
      beam.noise_row = ray.noise_row;
    };
    dimensions == 2 ? take(beam.ray = GridRay::aim(sensor, scan.fixed_directions[i], scan.rays))
                    : take(TreeRay::aim(sensor, scan.fixed_directions[i], scan.rays));
    beams.push_back(beam);
  }
  const auto sort_by = [&beams](const auto& key) {
    std::size_t comparisons = 0;
    std::sort(beams.begin(), beams.end(), [&](const HeatmapBeam& a, const HeatmapBeam& b) {
      check_cancelled(comparisons++);
      return key(a) < key(b);
    });
  };
  sort_by([](const HeatmapBeam& beam) { return std::tie(beam.use.plane, beam.index); });
  if (job.method != Method::sweep) return;

  for (std::size_t i = 0; i < beams.size(); ++i) {
    check_cancelled(i);
    const Vector3 direction = job.sensor.rotation(scan.directions[beams[i].index]);
    // Rounding must not part the beams of a plane.
    const bool follows = job.uses != nullptr && i > 0 && beams[i].use.plane == beams[i - 1].use.plane;
    const SweepRay ray = SweepRay::of(follows ? beams[i - 1].sweep : sweep_direction(direction), direction);
    beams[i].sweep = ray.across;
    beams[i].in_sheet = ray.in_sheet;
  }
  sort_by([](const HeatmapBeam& beam) {
    return std::tie(beam.sweep.lines.mirror, beam.sweep.lines.slope, beam.in_sheet.lines.mirror,
                    beam.in_sheet.lines.slope, beam.index);
  });
}

// Dithered roundings add up as a random walk, which this unit keeps under half of the absolute tolerance.
double weight_in_pass(const BeamRules& rules, std::size_t beams) {
  const double unit = std::min(2e-8, 2e-6 / std::sqrt(double(beams)));
  return std::max(16.0, 0x1p32 * unit / rules.most_ahead);
}

float unit_of_sums(const BeamRules& rules, double weight) {
  return float(std::max(weight, 1e-3) * rules.most_ahead * 1.01 * 0x1p-32);
}

int assign_slots(HeatmapBeam* beams, std::size_t count) {
  int slots = 0;
  for (HeatmapBeam* beam = beams; beam != beams + count; ++beam) {
    const HeatmapBeam* earlier = std::find_if(
        beams, beam, [&](const HeatmapBeam& other) { return other.use.plane == beam->use.plane; });
    beam->slot = earlier != beam ? earlier->slot : slots++;
  }
  return slots;
}

}  // namespace fsmi::detail
