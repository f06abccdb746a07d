#include "backend/heatmap_plan.hpp"

#include <algorithm>
#include <tuple>

#include "map/boxes.hpp"

namespace fsmi::detail {

void plan_beams(const HeatmapJob& job, std::vector<HeatmapBeam>& beams) {
  const FixedFrame centre = to_fixed(Frame{{0.5, 0.5, 0}, job.rotation});
  beams.clear();
  for (std::size_t i = 0; i < job.scan.beams(); ++i)
    beams.push_back({GridRay::aim(centre, job.scan.fixed_directions[i], job.scan.rays),
                     sweep_direction(job.rotation(job.scan.directions[i])), int(i)});
  if (job.method != Method::sweep) return;
  std::sort(beams.begin(), beams.end(), [](const HeatmapBeam& a, const HeatmapBeam& b) {
    return std::tie(a.sweep.lines.mirror, a.sweep.lines.slope, a.index) <
           std::tie(b.sweep.lines.mirror, b.sweep.lines.slope, b.index);
  });
}

Box source_of(const Box& window, const Scan& scan, const Box& bounds) {
  return intersection(grown(window, scan.radius), bounds);
}

}  // namespace fsmi::detail
