// C++'s defaults as Python writes them, so that a test can hold the two equal.
#include "convert.hpp"

namespace fsmi::python {
namespace {

using namespace nb::literals;

template <class... Fields>
nb::object dict_of(Fields&&... fields) {
  return nb::builtins()["dict"](std::forward<Fields>(fields)...);
}

template <class Enum>
const char* word_for(Enum value, std::initializer_list<const char*> words) {
  return words.begin()[int(value)];
}

}  // namespace

nb::object defaults() {
  const Levels levels;
  const Model model;
  const Sensor sensor;
  const Pose& mount = sensor.mount;
  const HeatmapOptions heatmap;
  const Options options;
  const PathOptions path;
  nb::dict all;
  all["Levels"] =
      dict_of("free"_a = levels.free, "occupied"_a = levels.occupied, "unknown"_a = levels.unknown,
              "outside"_a = levels.outside, "values"_a = word_for(levels.values, kValues),
              "thresholds"_a = from_levels(levels)[5]);
  all["Model"] =
      dict_of("algorithm"_a = word_for(model.algorithm, kAlgorithms), "sigma"_a = model.sigma,
              "truncation"_a = model.truncation == kAutoTruncation ? nb::none() : nb::cast(model.truncation),
              "delta_occ"_a = model.delta_occ, "no_return"_a = word_for(model.no_return, kNoReturns));
  all["Sensor"] =
      dict_of("beams"_a = sensor.beams, "fov"_a = sensor.fov, "range"_a = sensor.range,
              "rings"_a = sensor.rings, "vfov"_a = sensor.vfov,
              "directions"_a = sensor.directions.empty() ? nb::none() : nb::cast(sensor.directions.size()),
              "subset"_a = sensor.subset, "seed"_a = sensor.seed, "elevation"_a = sensor.elevation,
              "max_depth"_a = sensor.max_depth,
              "image"_a = sensor.image ? nb::cast(sensor.image->columns) : nb::none(),
              "mount"_a = nb::make_tuple(mount.x, mount.y, mount.z, mount.roll, mount.pitch, mount.yaw));
  all["HeatmapOptions"] =
      dict_of("method"_a = word_for(heatmap.method, kMethods), "yaw"_a = heatmap.yaw,
              "overlap"_a = word_for(heatmap.overlap, kOverlaps),
              "window"_a = heatmap.window ? nb::object(from_box(*heatmap.window)) : nb::none(),
              "stride"_a = heatmap.stride, "z"_a = heatmap.z, "free_only"_a = heatmap.free_only,
              "max_beams"_a = heatmap.max_beams);
  all["Options"] =
      dict_of("backend"_a = name(options.backend), "threads"_a = options.threads, "device"_a = options.device,
              "route"_a = word_for(options.route, kRoutes), "device_memory"_a = options.device_memory);
  all["PathOptions"] = dict_of("step"_a = path.step, "angle_step"_a = path.angle_step,
                               "overlap"_a = word_for(path.overlap, kOverlaps));
  all["BaselineOptions"] = dict_of("step"_a = BaselineOptions().step);
  all["CastOptions"] = dict_of("stop_early"_a = CastOptions().stop_early);
  all["candidates"] = dict_of("spacing"_a = kCandidateSpacing);
  const GoalOptions goals;
  const auto listed = [](std::size_t size) { return size == 0 ? nb::object(nb::tuple()) : nb::cast(size); };
  all["GoalOptions"] =
      dict_of("count"_a = goals.count, "radius"_a = goals.radius, "avoid"_a = listed(goals.avoid.size()),
              "avoid_radius"_a = goals.avoid_radius, "region"_a = listed(goals.region.size()),
              "mask"_a = goals.mask.empty() ? nb::none() : nb::cast(goals.mask.size()),
              "done_below"_a = goals.done_below,
              "keepout"_a = listed(goals.keepout.zones.size() + goals.keepout.masks.size()));
  const ExplorerOptions explorer;
  all["Explorer"] =
      dict_of("patience"_a = explorer.patience, "min_goal_distance"_a = explorer.min_goal_distance,
              "turn_cost"_a = explorer.turn_cost, "return_to_start"_a = explorer.return_to_start,
              "beyond_frontier"_a = explorer.beyond_frontier);
  return all;
}

}  // namespace fsmi::python
