#pragma once

#include <algorithm>
#include <vector>

#include "fsmi/geometry.hpp"

namespace fsmi::detail {

/// Finds the points near a place, however many there are elsewhere.
class KdTree {
 public:
  /// In two dimensions, all points and places have one z.
  KdTree(std::vector<Vector3> points, int dimensions) : points_(std::move(points)), dimensions_(dimensions) {
    arrange(0, points_.size(), 0);
  }

  /// Whether test(point) holds for any point within `radius` of `place`. Nearer ones tend to be tried first.
  template <class Test>
  bool any_within(const Vector3& place, double radius, const Test& test) const {
    return search(place, radius * radius, test, 0, points_.size(), 0, {});
  }

 private:
  static constexpr double Vector3::*kAxes[] = {&Vector3::x, &Vector3::y, &Vector3::z};

  static double square_of(const Vector3& v) { return v.x * v.x + v.y * v.y + v.z * v.z; }

  /// The middle point of a range divides it along one axis.
  void arrange(std::size_t first, std::size_t end, int level) {
    if (end - first < 2) return;
    const std::size_t middle = (first + end) / 2;
    std::nth_element(&points_[first], &points_[middle], points_.data() + end,
                     [axis = kAxes[level % dimensions_]](auto& a, auto& b) { return a.*axis < b.*axis; });
    arrange(first, middle, level + 1);
    arrange(middle + 1, end, level + 1);
  }

  /// `gap` is how far the place lies outside the range's part of space, along each axis.
  template <class Test>
  bool search(const Vector3& place, double most, const Test& test, std::size_t first, std::size_t end,
              int level, Vector3 gap) const {
    if (first == end || square_of(gap) > most) return false;
    const std::size_t middle = (first + end) / 2;
    const Vector3& point = points_[middle];
    const Vector3 way{point.x - place.x, point.y - place.y, point.z - place.z};
    const auto axis = kAxes[level % dimensions_];
    const auto search_half = [&](bool lower) {
      return search(place, most, test, lower ? first : middle + 1, lower ? middle : end, level + 1, gap);
    };
    if (search_half(way.*axis > 0) || (square_of(way) <= most && test(point))) return true;
    gap.*axis = way.*axis;
    return search_half(way.*axis <= 0);
  }

  std::vector<Vector3> points_;
  int dimensions_;
};

}  // namespace fsmi::detail
