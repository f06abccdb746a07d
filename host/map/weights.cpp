#include "map/weights.hpp"

#include "map/zone.hpp"

namespace fsmi::detail {
namespace {

constexpr float kHeaviestAllowed = 1e6F;

std::vector<float> zeros_for(const Box& box, const char* what) {
  require(double(box.width) * box.height * box.depth <= double(kMaxGridCells), what, " would take ",
          box.width, " x ", box.height, " x ", box.depth, " cells of this map, which is over the limit of ",
          kMaxGridCells);
  return std::vector<float>(std::max<std::size_t>(box.size(), 1));
}

Weights::Numbers shared(std::vector<float> values) {
  return std::make_shared<const std::vector<float>>(std::move(values));
}

}  // namespace

Weights::Placing Weights::Placing::of(const Map& map) {
  return {map.dimensions(), map.dimensions() == 2 ? map.grid().info() : GridInfo{0, 0, map.resolution()}};
}

bool Weights::Placing::is_that_of(const Map& map) const {
  const auto fields = [](const Placing& placing) {
    const GridInfo& own = placing.info;
    return std::tuple(placing.dimensions, own.resolution, own.origin.x, own.origin.y, own.origin.yaw);
  };
  return fields(*this) == fields(of(map));
}

Weights Weights::with_array(const Map& map, std::vector<float> values) const {
  const Box bounds = map.bounds();
  require(values.empty() || values.size() == bounds.size(), "there are ", values.size(),
          " weights, but the map has ", bounds.width, " x ", bounds.height, " x ", bounds.depth, " cells");
  Weights next = *this;
  next.array_ = nullptr;
  next.array_box_ = {};
  next.array_placing_ = Placing::of(map);
  for (std::size_t row = 0; row < values.size(); row += bounds.width) {
    check_cancelled();
    int first = bounds.width;
    int end = 0;
    for (int x = 0; x < bounds.width; ++x) {
      const float weight = values[row + x] += 0.0F;  // no -0
      if (!(weight >= 0 && weight <= kHeaviestAllowed))
        refuse("weight ", row + x, " is ", weight, ", but must be from 0 to ", kHeaviestAllowed);
      first = weight > 0 ? std::min(first, x) : first;
      end = weight > 0 ? x + 1 : end;
    }
    const CellIndex start = cell_in(bounds, row);
    next.array_box_ = hull(next.array_box_, {start.x + first, start.y, end - first, 1, start.z, 1});
  }
  if (!values.empty()) {
    if (next.array_box_.empty()) next.array_box_ = {};
    const Box& box = next.array_box_;
    std::vector<float> kept = zeros_for(box, "the weights");
    for_each_row(box, [&](const CellIndex& first) {
      std::copy_n(&values[offset_in(bounds, first)], box.width, &kept[offset_in(box, first)]);
    });
    next.array_ = shared(std::move(kept));
  }
  next.lay_out(map);
  return next;
}

Weights Weights::with_region(const Map& map, std::vector<Vector3> corners) const {
  if (!corners.empty()) validate_zone(corners, "the region");
  Weights next = *this;
  next.region_ = std::move(corners);
  next.lay_out(map);
  return next;
}

Weights Weights::laid_over(const Map& map) const {
  Weights next = *this;
  if (are_set() && !placing_.is_that_of(map)) next.lay_out(map);
  return next;
}

Weights Weights::moved_by(const CellIndex& shift) const {
  Weights next = *this;
  next.view_.box = moved(view_.box, shift);
  return next;
}

void Weights::lay_out(const Map& map) {
  placing_ = Placing::of(map);
  numbers_ = nullptr;
  view_ = {};
  if (array_) lay_out_array(map);
  if (!region_.empty()) apply_region(map);
  heaviest_ = numbers_ ? *std::max_element(numbers_->begin(), numbers_->end()) : 0;
  if (heaviest_ == 0) heaviest_ = 1;
}

// Each cell takes the weight under its centre.
void Weights::lay_out_array(const Map& map) {
  require(array_placing_.dimensions == map.dimensions(),
          "weights cannot follow from a grid to an octree, or back");
  const BoxValues given = view_ = dense_values((numbers_ = array_)->data(), array_box_);
  if (array_placing_.is_that_of(map) || array_box_.empty()) return;
  const GridInfo& info = array_placing_.info;
  const double cos_yaw = std::cos(info.origin.yaw);
  const double sin_yaw = std::sin(info.origin.yaw);
  Box box;
  for (int corner = 0; corner < 8; ++corner) {
    const double x = (array_box_.x + (corner & 1) * array_box_.width) * info.resolution;
    const double y = (array_box_.y + (corner >> 1 & 1) * array_box_.height) * info.resolution;
    const double z = (array_box_.z + (corner >> 2) * array_box_.depth) * info.resolution;
    box = hull(box, box_of(map.cell_at({info.origin.x + cos_yaw * x - sin_yaw * y,
                                        info.origin.y + sin_yaw * x + cos_yaw * y, z})));
  }
  std::vector<float> values = zeros_for(box, "the weights");
  float* out = values.data();
  for_each_row(box, [&](const CellIndex& first) {
    check_cancelled();
    const Pose centre = map.centre(first);
    const Pose next = map.centre({first.x + 1, first.y, first.z});
    const Vector3 start = in_cells(info, centre.x, centre.y);
    const Vector3 second = in_cells(info, next.x, next.y);
    const double z = map.dimensions() == 2 ? 0 : centre.z / info.resolution;
    for (int x = 0; x < box.width; ++x)
      *out++ = given.at(cell_of({start.x + x * (second.x - start.x), start.y + x * (second.y - start.y), z}));
  });
  numbers_ = shared(std::move(values));
  view_ = dense_values(numbers_->data(), box);
}

void Weights::apply_region(const Map& map) {
  const Lattice lattice(map);
  const Zone zone(lattice, region_);
  Box box = lattice.to_map(zone.bounds());
  if (map.dimensions() == 2) box = {box.x, box.y, box.width, box.height};
  if (array_) box = intersection(box, view_.box);
  if (box.empty()) box = {};
  if (!array_ && region_.size() == 2 && lattice.yaw() == 0) {
    numbers_ = shared({1});
    view_ = {numbers_->data(), box};
    return;
  }
  // A region alone is the same at all its heights.
  const Box stored = array_ ? box : Box{box.x, box.y, box.width, box.height, box.z, 1};
  std::vector<float> values = zeros_for(stored, "the region");
  zone.for_each_run(lattice.from_map(stored), [&](const CellIndex& place, int count) {
    const CellIndex first = lattice.to_map(place);
    for (int x = 0; x < count; ++x)
      values[offset_in(stored, first) + x] = at({first.x + x, first.y, first.z});
  });
  numbers_ = shared(std::move(values));
  view_ = dense_values(numbers_->data(), box);
  if (!array_) view_.steps[2] = 0;
}

}  // namespace fsmi::detail
