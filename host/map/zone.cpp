#include "map/zone.hpp"

namespace fsmi::detail {

void validate_zone(const std::vector<Vector3>& corners, const char* what) {
  require(corners.size() >= 2, what, " needs a box's 2 corners, or a polygon's 3 or more");
  for (const Vector3& corner : corners)
    require(std::isfinite(corner.x + corner.y + corner.z), "a corner of ", what, " is NaN or infinite");
}

Zone::Zone(const Lattice& lattice, std::vector<Vector3> corners) {
  const bool has_height = lattice.dimensions() == 3 && corners.size() == 2 && corners[0].z != corners[1].z;
  if (corners.size() == 2) {
    const Vector3 a = corners[0];
    const Vector3 b = corners[1];
    corners = {a, {b.x, a.y, a.z}, b, {a.x, b.y, b.z}};
  }
  for (const Vector3& corner : corners)
    corners_.push_back(lattice.place_of({corner.x, corner.y, has_height ? corner.z : 0}));
  if (has_height) std::tie(low_, high_) = std::minmax(corners_[0].z, corners_[2].z);
}

Box Zone::bounds() const {
  const auto first_from = [](double place) {
    return int(std::ceil(std::clamp(place, -0x1p28, 0x1p28) - 0.5));
  };
  const auto along = [&](double Vector3::*axis) {
    const auto [low, high] =
        std::minmax_element(corners_.begin(), corners_.end(),
                            [&](const Vector3& a, const Vector3& b) { return a.*axis < b.*axis; });
    return std::pair(first_from((*low).*axis), first_from((*high).*axis));
  };
  const auto [x, x_end] = along(&Vector3::x);
  const auto [y, y_end] = along(&Vector3::y);
  return {x, y, x_end - x, y_end - y, first_from(low_), first_from(high_) - first_from(low_)};
}

void Zone::for_each_run(const Box& box, const VisitRun& visit) const { visit_cells(box, false, visit); }

void Zone::for_each_run_touched(const Box& box, const VisitRun& visit) const {
  visit_cells(box, true, visit);
}

void Zone::visit_cells(const Box& box, bool touched, const VisitRun& visit) const {
  // How far from its centre a cell counts. An edge that only runs along a cell's side does not touch it.
  const double margin = touched ? 0.5 - 1e-6 : 0;
  const auto centres_between = [](double low, double high, int first, int count) {
    const auto clamped = [&](double cell) { return int(std::clamp<double>(cell, first, first + count)); };
    return std::pair(clamped(std::ceil(low - 0.5)), clamped(std::ceil(high - 0.5)));
  };
  const std::pair<int, int> slices = centres_between(low_ - margin, high_ + margin, box.z, box.depth);
  std::vector<double> crossings;
  for (int y = box.y; y < box.y + box.height && slices.first < slices.second; ++y) {
    const auto visit_between = [&](double low, double high) {
      const auto [first, end] = centres_between(low, high, box.x, box.width);
      for (int z = slices.first; z < slices.second && first < end; ++z) visit({first, y, z}, end - first);
    };
    const double middle = y + 0.5;
    crossings.clear();
    for (std::size_t i = 0; i < corners_.size(); ++i) {
      const Vector3& a = corners_[i];
      const Vector3& b = corners_[(i + 1) % corners_.size()];
      const auto x_at = [&](double height, double if_level) {
        return a.y == b.y ? if_level : a.x + std::clamp((height - a.y) / (b.y - a.y), 0.0, 1.0) * (b.x - a.x);
      };
      if ((a.y > middle) != (b.y > middle)) crossings.push_back(x_at(middle, 0));
      if (!touched || std::min(a.y, b.y) > middle + margin || std::max(a.y, b.y) < middle - margin) continue;
      const auto [low, high] = std::minmax({x_at(middle - margin, a.x), x_at(middle + margin, b.x)});
      visit_between(low - margin, high + margin);
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) visit_between(crossings[i], crossings[i + 1]);
  }
}

}  // namespace fsmi::detail
