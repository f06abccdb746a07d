#include <algorithm>
#include <cmath>

#include "fsmi/picture.hpp"
#include "io/input.hpp"
#include "io/npy.hpp"

namespace fsmi {
namespace {

constexpr int kPositionDigits = 12;  // a tenth of a millimetre in UTM

std::vector<std::size_t> shape_of(const Heatmap& heatmap, int dimensions) {
  std::vector<std::size_t> shape{std::size_t(heatmap.height), std::size_t(heatmap.width)};
  if (dimensions == 3 && !heatmap.options.z) shape.insert(shape.begin(), heatmap.depth);
  return shape;
}

void write_csv(OutputFile& file, const Map& map, const Heatmap& heatmap) {
  file.write(map.dimensions() == 2 ? "x,y,mi\n" : "x,y,z,mi\n");
  std::string row;
  for (std::size_t i = 0; i < heatmap.values.size(); ++i) {
    const Pose pose = heatmap.pose(map, i);
    row.assign(csv_number(pose.x, kPositionDigits))
        .append(",")
        .append(csv_number(pose.y, kPositionDigits))
        .append(",");
    if (map.dimensions() == 3) row.append(csv_number(pose.z, kPositionDigits)).append(",");
    file.write(row.append(csv_number(heatmap.values[i], 9)).append("\n"));
  }
}

void write_ply(OutputFile& file, const Map& map, const Heatmap& heatmap) {
  std::vector<std::size_t> free;
  float top = 0;
  for (std::size_t i = 0; i < heatmap.values.size(); ++i) {
    detail::check_cancelled(i);
    if (!map.is_free(heatmap.cell(i))) continue;
    free.push_back(i);
    top = std::max(top, heatmap.values[i]);
  }
  file.write(detail::text(
      "ply\nformat binary_little_endian 1.0\ncomment mutual information of free cells, in nats\n",
      "element vertex ", free.size(), "\nproperty float x\nproperty float y\nproperty float z\n",
      "property float mi\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n"));
  for (const std::size_t i : free) {
    const Pose pose = heatmap.pose(map, i);
    const float numbers[] = {float(pose.x), float(pose.y), float(pose.z), heatmap.values[i]};
    const Colour colour = heat_colour(top > 0 ? heatmap.values[i] / top : 0);
    file.write({reinterpret_cast<const char*>(numbers), sizeof numbers});
    file.write({reinterpret_cast<const char*>(colour.data()), colour.size()});
  }
}

}  // namespace

void check_heatmap_format(const OutputFile& file, const Heatmap& /*heatmap*/) {
  const std::string format = file.extension();
  detail::require(format == ".png" || format == ".npy" || format == ".csv" || format == ".ply", file.path(),
                  ": a heat map's extension must be .png, .npy, .csv or .ply");
}

void write_heatmap(OutputFile& file, const Map& map, const Heatmap& heatmap) {
  write_heatmap(file, map, heatmap, {});
}

void write_heatmap(OutputFile& file, const Map& map, const Heatmap& heatmap, const PictureOptions& picture) {
  check_heatmap_format(file, heatmap);
  const std::string format = file.extension();
  if (format == ".png") file.write(encode_png(draw_heatmap(map, heatmap, picture)));
  if (format == ".npy") write_npy(file, heatmap.values, shape_of(heatmap, map.dimensions()));
  if (format == ".csv") write_csv(file, map, heatmap);
  if (format == ".ply") write_ply(file, map, heatmap);
}

void save_heatmap(const std::string& path, const Map& map, const Heatmap& heatmap) {
  OutputFile file(path);
  write_heatmap(file, map, heatmap);
  file.commit();
}

std::vector<float> load_weights(const std::string& path, const Map& map) {
  return detail::reading(path, [&] {
    const std::string bytes = detail::read_file(path);
    const detail::NpyArray array(bytes);
    const Box box = map.bounds();
    std::vector<std::size_t> shape{std::size_t(box.height), std::size_t(box.width)};
    if (map.dimensions() == 3) shape.insert(shape.begin(), box.depth);
    detail::require(array.shape() == shape, "weights need the map's shape, (",
                    map.dimensions() == 3 ? std::to_string(box.depth) + ", " : "", box.height, ", ",
                    box.width, ")");
    return array.numbers();
  });
}

void load_heatmap_values(const std::string& path, Heatmap& heatmap) {
  heatmap.values = detail::reading(path, [&] {
    const std::string bytes = detail::read_file(path);
    const detail::NpyArray array(bytes);
    detail::require(array.shape() == shape_of(heatmap, 3) ||
                        (heatmap.depth == 1 && array.shape() == shape_of(heatmap, 2)),
                    "its shape is not that of this heat map, ", heatmap.width, " x ", heatmap.height, " x ",
                    heatmap.depth, " cells");
    std::vector<float> values = array.floats();
    detail::require(
        std::all_of(values.begin(), values.end(), [](float mi) { return std::isfinite(mi) && mi >= 0; }),
        "it holds negative or non-finite values, so it is not a heat map");
    return values;
  });
}

}  // namespace fsmi
