#include "cpu/heatmaps/cast_path.hpp"

#include "backend/heatmaps/plan.hpp"

namespace fsmi::detail {

void CastPath::trace(const HeatmapJob& job, const HeatmapBeam& beam, int dimensions,
                     const CastSource& source) {
  BeamSteps steps(job, beam, dimensions);
  const Box& box = source.box();
  const int low[] = {box.x, box.y, box.z};
  const int sizes[] = {box.width, box.height, box.depth};
  for (int a = 0; a < 3; ++a) {
    steps_[a] = steps.sign(a);
    edges_[a] = steps_[a] > 0 ? low[a] + sizes[a] - 1 : low[a];
    crossings_[a].clear();
  }
  // The beam is traced from the sample that has the most room ahead. Its offsets hold for every sample, since
  // a stride deals them all into the same row.
  const int far_x =
      job.window.x +
      divide_up(box.x + box.width + kMaxLanes * job.stride - job.window.x, job.stride) * job.stride;
  const CellIndex start{steps_[0] > 0 ? job.window.x : far_x, 0, 0};
  const int most[] = {std::abs(edges_[0] - start.x), box.height - 1, box.depth - 1};
  offsets_.assign(1, 0);
  for (int k = 1; k < beam.cells; ++k) {
    const int axis = steps.next();
    if (steps.crossed(axis) > most[axis]) break;
    crossings_[axis].push_back(k);
    offsets_.push_back(source.index({start.x + steps_[0] * steps.crossed(0), steps_[1] * steps.crossed(1),
                                     steps_[2] * steps.crossed(2)}) -
                       source.index(start));
  }
}

}  // namespace fsmi::detail
