#include "backend/heatmaps/plan.hpp"

#include <algorithm>
#include <tuple>

#include "model/cancel.hpp"

namespace fsmi::detail {

void plan_beams(const HeatmapJob& job, int dimensions, std::vector<HeatmapBeam>& beams) {
  const FixedFrame sensor = to_fixed(job.sensor);
  const Scan& scan = job.scan;
  beams.clear();
  for (std::size_t i = 0; i < scan.beams(); ++i) {
    check_cancelled(i);
    HeatmapBeam beam{int(i), 0, 0, job.use(i), {}, {}, {}, 0};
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
