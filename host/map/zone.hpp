#pragma once

#include <functional>

#include "map/lattice.hpp"

namespace fsmi::detail {

/// A polygon at all heights, or the box between two corners. Its height is limited only in an octree, and
/// only if those differ in z.
class Zone {
 public:
  /// Is given a row's first cell, and how many follow.
  using VisitRun = std::function<void(const CellIndex&, int)>;

  /// The corners are in the world frame.
  Zone(const Lattice& lattice, std::vector<Vector3> corners);

  /// As places. Those of a zone at all heights are at 0.
  const std::vector<Vector3>& corners() const { return corners_; }

  /// A box around its cells, which is cut off far beyond any map.
  Box bounds() const;
  /// The cells of a box whose centres it holds.
  void for_each_run(const Box& box, const VisitRun& visit) const;
  /// The cells of a box of which it holds any part. Some come twice.
  void for_each_run_touched(const Box& box, const VisitRun& visit) const;

 private:
  void visit_cells(const Box& box, bool touched, const VisitRun& visit) const;

  std::vector<Vector3> corners_;
  double low_ = -HUGE_VAL, high_ = HUGE_VAL;
};

/// `what` names it in the error.
void validate_zone(const std::vector<Vector3>& corners, const char* what);

}  // namespace fsmi::detail
