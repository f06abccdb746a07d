#include "backend/heatmaps/plan.hpp"

#include <algorithm>
#include <tuple>

namespace fsmi::detail {

void plan_beams(const HeatmapJob& job, int dimensions, std::vector<HeatmapBeam>& beams) {
  const FixedFrame sensor = to_fixed(job.sensor);
  const Scan& scan = job.scan;
  beams.clear();
  for (std::size_t i = 0; i < scan.beams(); ++i) {
    HeatmapBeam beam{int(i), 0, 0, job.use(i), {}, {}, {}, 0};
    const auto take = [&](const auto& ray) {
      beam.cells = ray.cells;
      beam.noise_row = ray.noise_row;
    };
    dimensions == 2 ? take(beam.ray = GridRay::aim(sensor, scan.fixed_directions[i], scan.rays))
                    : take(TreeRay::aim(sensor, scan.fixed_directions[i], scan.rays));
    beams.push_back(beam);
  }
  std::sort(beams.begin(), beams.end(), [](const HeatmapBeam& a, const HeatmapBeam& b) {
    return std::tie(a.use.plane, a.index) < std::tie(b.use.plane, b.index);
  });
  if (job.method != Method::sweep) return;

  for (std::size_t i = 0; i < beams.size(); ++i) {
    const Vector3 direction = job.sensor.rotation(scan.directions[beams[i].index]);
    // Rounding must not part the beams of a plane.
    const bool follows = job.uses != nullptr && i > 0 && beams[i].use.plane == beams[i - 1].use.plane;
    const SweepRay ray = SweepRay::of(follows ? beams[i - 1].sweep : sweep_direction(direction), direction);
    beams[i].sweep = ray.across;
    beams[i].in_sheet = ray.in_sheet;
  }
  const auto lines_of = [](const HeatmapBeam& beam) {
    return std::tie(beam.sweep.lines.mirror, beam.sweep.lines.slope, beam.in_sheet.lines.mirror,
                    beam.in_sheet.lines.slope, beam.index);
  };
  std::sort(beams.begin(), beams.end(),
            [&](const HeatmapBeam& a, const HeatmapBeam& b) { return lines_of(a) < lines_of(b); });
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
