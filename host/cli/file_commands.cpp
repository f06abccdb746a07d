// The commands that write files.
#include <algorithm>
#include <cstdio>

#include "commands.hpp"
#include "outputs.hpp"

namespace fsmi::cli {
namespace {

constexpr int kBeamsOfQuickLook = 320;

std::string method_and_size(const Heatmap& heatmap) {
  return std::string(heatmap.options.method == Method::sweep ? "sweep" : "cast") + " of " +
         std::to_string(heatmap.width) + " x " + std::to_string(heatmap.height) +
         (heatmap.depth > 1 ? " x " + std::to_string(heatmap.depth) : "") + " cells";
}

void report_best(const Map& map, const Heatmap& heatmap, const std::optional<Reachable>& reachable,
                 const std::vector<float>& yaws = {}) {
  std::optional<ScoredPose> best =
      reachable ? best_reachable_pose(map, heatmap, *reachable) : best_free_pose(map, heatmap);
  if (!best) return note_no_best_pose(reachable, best_free_pose(map, heatmap).has_value());
  if (!yaws.empty()) best->pose.yaw = yaws[best->index];
  report_best_pose(map, best->pose, best->mi);
}

PictureOptions picture_for(const Arguments& arguments, const Map& map) {
  PictureOptions options;
  options.zones = arguments.goal_options(map);
  options.reachable = arguments.reachable(map, options.zones);
  return options;
}

double scans_in(const Map& map, const Heatmap& heatmap) {
  if (!heatmap.options.free_only) return double(heatmap.values.size());
  double scans = 0;
  for (std::size_t row = 0; row < heatmap.values.size(); row += heatmap.width) {
    CellIndex cell = heatmap.cell(row);
    for (int x = 0; x < heatmap.width; ++x, cell.x += heatmap.options.stride)
      scans += map.is_free(cell) ? 1 : 0;
  }
  return scans;
}

// A speed in beams would flatter a sample of them.
void report(const Summary& summary, const Engine& engine, const Heatmap& heatmap) {
  const double seconds = summary.seconds();
  const int used = heatmap.options.max_beams;
  const std::size_t beams = beam_directions(heatmap.sensor, engine.map().dimensions()).size();
  if (used == 0 || std::size_t(used) == beams)
    return summary.report(engine, heatmap.backend, method_and_size(heatmap), scans_in(engine.map(), heatmap),
                          heatmap.sensor);
  note_gpu_failure(engine);
  std::fprintf(
      stderr,
      "%s, with a sample of %d of the %zu beams (--max-beams 0 takes all), on the %s back end: %.3g s\n",
      method_and_size(heatmap).c_str(), used, beams, name(heatmap.backend), seconds);
}

void refresh(Engine& engine, Heatmap& heatmap, const Arguments& arguments) {
  const Box changed = changed_cells(load_map(arguments.old_map_file, arguments.load), engine.map());
  load_heatmap_values(arguments.old_heatmap_file, heatmap);
  engine.refresh(heatmap, changed);
  note_gpu_failure(engine);
  std::fprintf(stderr, "refreshed around a change of %d x %d cells, on the %s back end\n", changed.width,
               changed.height, name(engine.backend()));
}

void write_headings(OutputFile& file, const Map& map, const Headings& headings,
                    const PictureOptions& picture) {
  const Heatmap& heatmap = headings.heatmap;
  if (file.extension() == ".png") return file.write(encode_png(draw_headings(map, headings, picture)));
  if (file.extension() == ".npy") {
    std::vector<float> both = heatmap.values;
    both.insert(both.end(), headings.yaw.begin(), headings.yaw.end());
    std::vector<std::size_t> shape{2, std::size_t(heatmap.height), std::size_t(heatmap.width)};
    if (map.dimensions() == 3 && !heatmap.options.z) shape.insert(shape.begin() + 1, heatmap.depth);
    return write_npy(file, both, shape);
  }
  const bool flat = map.dimensions() == 2;
  file.write(flat ? "x,y,yaw,mi\n" : "x,y,z,yaw,mi\n");
  for (std::size_t i = 0; i < heatmap.values.size(); ++i) {
    const Pose pose = heatmap.pose(map, i);
    file.write(csv_number(pose.x, 12) + "," + csv_number(pose.y, 12) + "," +
               (flat ? "" : csv_number(pose.z, 12) + ",") + csv_number(headings.yaw[i], 9) + "," +
               csv_number(heatmap.values[i], 9) + "\n");
  }
}

void write_explanation(OutputFile& file, const Map& map, const Explanation& explanation) {
  const bool flat = map.dimensions() == 2;
  if (file.extension() == ".png") return file.write(encode_png(draw_explanation(map, explanation)));
  if (file.extension() == ".npy") {
    const Box box = map.bounds();
    std::vector<std::size_t> shape{std::size_t(box.height), std::size_t(box.width)};
    if (!flat) shape.insert(shape.begin(), box.depth);
    return write_npy(file, explanation.dense(box), shape);
  }
  file.write(flat ? "x,y,occupancy,mi\n" : "x,y,z,occupancy,mi\n");
  for (const auto& [cell, share] : explanation.cells) {
    const Pose centre = map.centre(cell);
    file.write(csv_number(centre.x, 12) + "," + csv_number(centre.y, 12) + "," +
               (flat ? "" : csv_number(centre.z, 12) + ",") + csv_number(map.at(cell), 7) + "," +
               csv_number(share) + "\n");
  }
}

}  // namespace

void run_heatmap(const Arguments& arguments) {
  Outputs outputs(arguments.outputs, {".png", ".npy", ".csv", ".ply"});
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine();
  const Map& map = engine.map();
  const PictureOptions picture = picture_for(arguments, map);
  HeatmapOptions options = arguments.heatmap_options(map);
  // Pictures and point clouds show free cells only.
  options.free_only = !outputs.any(".npy") && !outputs.any(".csv");
  const bool is_quick_look = map.dimensions() == 3 && options.free_only && !outputs.any(".ply") &&
                             options.overlap == Overlap::sum && arguments.old_map_file.empty();
  options.max_beams = arguments.max_beams.value_or(is_quick_look ? kBeamsOfQuickLook : 0);

  Heatmap heatmap;
  if (arguments.old_map_file.empty()) {
    const Summary summary;
    heatmap = engine.heatmap(sensor, options);
    report(summary, engine, heatmap);
  } else {
    heatmap = engine.blank_heatmap(sensor, options);
    refresh(engine, heatmap, arguments);
  }
  report_best(map, heatmap, picture.reachable);
  outputs.write([&](OutputFile& file) { write_heatmap(file, map, heatmap, picture); });
}

void run_headings(const Arguments& arguments) {
  Outputs outputs(arguments.outputs, {".png", ".npy", ".csv"});
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine();
  const PictureOptions picture = picture_for(arguments, engine.map());
  HeatmapOptions options = arguments.heatmap_options(engine.map());
  options.free_only = !outputs.any(".npy") && !outputs.any(".csv");
  const Summary summary;
  const Headings headings = engine.best_headings(sensor, options);
  note_gpu_failure(engine);
  std::fprintf(stderr, "%s, %d headings at each, on the %s back end: %.3g s\n",
               method_and_size(headings.heatmap).c_str(), headings.directions, name(headings.heatmap.backend),
               summary.seconds());
  report_best(engine.map(), headings.heatmap, picture.reachable, headings.yaw);
  outputs.write([&](OutputFile& file) { write_headings(file, engine.map(), headings, picture); });
}

void run_explain(const Arguments& arguments) {
  Outputs outputs(arguments.outputs, {".png", ".npy", ".csv"});
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine();
  const Map& map = engine.map();
  if (map.dimensions() == 3 && outputs.any(".png"))
    throw InvalidInput("-o: only a 2D grid's explanation has a picture; use .csv or .npy");
  const Pose pose = pose_from(arguments.pose, map.dimensions(), "--pose");
  if (arguments.pose.size() <= std::size_t(map.dimensions())) note_no_heading(sensor);
  const Explanation explanation = engine.explain(pose, sensor, arguments.overlap.value_or(Overlap::sum));
  std::fprintf(stderr, "mi = %.10g nats from %zu cells, at %s\n", explanation.mi, explanation.cells.size(),
               describe(map, pose).c_str());
  const float own = map.at(map.cell_at(pose));
  if (!map.is_free(map.cell_at(pose)))
    note("the pose is not in a free cell: its occupancy is " + csv_number(own, 3));
  if (explanation.cells.empty())
    note("every beam ends, at a wall or at its range, before it reaches an uncertain cell");
  outputs.write([&](OutputFile& file) { write_explanation(file, map, explanation); });
}

}  // namespace fsmi::cli
