#include "convert.hpp"

namespace fsmi::python {

void check_signals() {
  const nb::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

Overlap to_overlap(const std::string& word) { return to_enum<Overlap>(word, "overlap", kOverlaps); }

Model to_model(nb::handle model) {
  return {to_enum<Algorithm>(field<std::string>(model, "algorithm"), "algorithm", kAlgorithms),
          field<double>(model, "sigma"),
          field<std::optional<std::uint16_t>>(model, "truncation") ? field<int>(model, "truncation")
                                                                   : kAutoTruncation,
          field<double>(model, "delta_occ"),
          to_enum<NoReturn>(field<std::string>(model, "no_return"), "no_return", kNoReturns)};
}

Sensor to_sensor(nb::handle sensor) {
  Sensor result{field<int>(sensor, "beams"),    field<double>(sensor, "fov"),
                field<double>(sensor, "range"), field<int>(sensor, "rings"),
                field<double>(sensor, "vfov"),  {},
                field<int>(sensor, "subset"),   field<std::uint32_t>(sensor, "seed")};
  if (!sensor.attr("directions").is_none()) {
    const auto directions = field<Input<double, -1, 3>>(sensor, "directions");
    for (std::size_t i = 0; i < directions.shape(0); ++i)
      result.directions.push_back({directions(i, 0), directions(i, 1), directions(i, 2)});
  }
  const auto mount = field<std::vector<double>>(sensor, "mount");
  if (mount.size() != 6) throw InvalidInput("mount must be (x, y, z, roll, pitch, yaw)");
  result.mount = {mount[0], mount[1], mount[2], mount[3], mount[4], mount[5]};
  result.elevation = field<double>(sensor, "elevation");
  result.max_depth = field<double>(sensor, "max_depth");
  if (const auto image = field<std::optional<std::tuple<int, int, double, double>>>(sensor, "image"))
    result.image = std::apply([](auto... numbers) { return CameraImage{numbers...}; }, *image);
  return result;
}

Levels to_levels(nb::handle levels) {
  Levels result{field<double>(levels, "free"), field<double>(levels, "occupied"),
                field<double>(levels, "unknown"), field<std::optional<double>>(levels, "outside"),
                to_enum<Values>(field<std::string>(levels, "values"), "values", kValues)};
  if (const auto pair = field<std::optional<std::vector<double>>>(levels, "thresholds")) {
    if (pair->size() != 2) throw InvalidInput("thresholds must be (low, high)");
    result.thresholds = Thresholds{pair->front(), pair->back()};
  }
  return result;
}

nb::tuple from_levels(const Levels& levels) {
  const std::optional<Thresholds>& thresholds = levels.thresholds;
  return nb::make_tuple(
      levels.free, levels.occupied, levels.unknown, levels.outside, kValues.begin()[int(levels.values)],
      thresholds ? nb::object(nb::make_tuple(thresholds->low, thresholds->high)) : nb::none());
}

Options to_options(nb::handle options) {
  // Borrowed, so that copies need no GIL: the Python layer keeps `options` alive.
  const auto progress = [options](double fraction) {
    const nb::gil_scoped_acquire acquire;
    return !options.attr("progress")(fraction).is(nb::handle(Py_False));
  };
  return {to_model(options.attr("model")),
          to_enum<Backend>(field<std::string>(options, "backend"), "backend",
                           {"auto", "reference", "cpu", "cuda"}),
          field<int>(options, "threads"),
          field<int>(options, "device"),
          to_enum<Route>(field<std::string>(options, "route"), "route", kRoutes),
          field<std::size_t>(options, "device_memory"),
          options.attr("progress").is_none() ? ProgressCallback() : progress};
}

HeatmapOptions to_heatmap_options(nb::handle options) {
  return {to_enum<Method>(field<std::string>(options, "method"), "method", kMethods),
          field<double>(options, "yaw"),
          to_overlap(field<std::string>(options, "overlap")),
          to_window(field<std::optional<std::vector<int>>>(options, "window")),
          field<int>(options, "stride"),
          field<std::optional<double>>(options, "z"),
          field<bool>(options, "free_only"),
          field<int>(options, "max_beams")};
}

Box to_box(const std::vector<int>& numbers) {
  if (numbers.size() == 4) return {numbers[0], numbers[1], numbers[2], numbers[3]};
  if (numbers.size() != 6)
    throw InvalidInput("a box must be (x, y, width, height), and then perhaps z and depth");
  return {numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]};
}

std::optional<Box> to_window(const std::optional<std::vector<int>>& numbers) {
  return numbers ? std::optional(to_box(*numbers)) : std::nullopt;
}

std::vector<Pose> to_poses(const PoseArray& poses) {
  std::vector<Pose> result(poses.shape(0));
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = {poses(i, 0), poses(i, 1), poses(i, 2), poses(i, 3), poses(i, 4), poses(i, 5)};
  return result;
}

std::vector<Vector3> to_corners(const PoseArray& array) {
  std::vector<Vector3> corners;
  for (const Pose& corner : to_poses(array)) corners.push_back({corner.x, corner.y, corner.z});
  return corners;
}

std::vector<Leaf> to_leaves(const Input<int, -1, 3>& corners, const Input<int, -1>& levels,
                            const Input<float, -1>& occupancy) {
  if (levels.size() != corners.shape(0) || occupancy.size() != levels.size())
    throw InvalidInput("each leaf needs a corner, a level and an occupancy");
  std::vector<Leaf> leaves(levels.size());
  for (std::size_t i = 0; i < leaves.size(); ++i)
    leaves[i] = {{corners(i, 0), corners(i, 1), corners(i, 2)}, levels(i), occupancy(i)};
  return leaves;
}

nb::tuple from_box(const Box& box) {
  return nb::make_tuple(box.x, box.y, box.width, box.height, box.z, box.depth);
}

nb::object from_poses(const std::vector<Pose>& poses) {
  std::vector<double> numbers;
  numbers.reserve(6 * poses.size());
  for (const Pose& p : poses) numbers.insert(numbers.end(), {p.x, p.y, p.z, p.roll, p.pitch, p.yaw});
  return to_numpy(std::move(numbers), {poses.size(), 6});
}

}  // namespace fsmi::python
