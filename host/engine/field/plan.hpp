// A field is a sweep in each of FieldView::kBins directions, kept as running sums for the cells that a sensor
// can be in.
#pragma once

#include "queries/scorer.hpp"

namespace fsmi::detail {

/// Entries and sums for a box of cells.
struct FieldPatch {
  Box cells;
  std::vector<std::uint32_t> entries;  ///< as in FieldView
  std::size_t sum_count = 1;
  std::vector<FieldView::Sums> sums = {};
};

/// What a field is of, and how any part of it is computed.
class FieldPlan {
 public:
  /// Checks the arguments of Engine::field.
  FieldPlan(Scorer& engine, const Sensor& sensor, const std::optional<Box>& window);

  const Sensor& sensor() const { return sensor_; }
  const Box& window() const { return window_; }
  /// Those that the sensor can be in.
  Box cells() const;
  /// Those of them on which a change has an effect.
  Box cells_seeing(const Box& changed) const;
  FieldView view_of(const std::uint32_t* entries, const FieldView::Sums* sums) const;

  /// It has no sums yet.
  FieldPatch list_entries(const Map& map, const Box& cells) const;
  void compute(Scorer& engine, FieldPatch& patch) const;
  /// The same into device memory, which is 0 at first.
  void compute_on_device(Scorer& engine, const FieldPatch& patch, FieldView::Sums* sums) const;

 private:
  /// Calls take(job) for tiles of the patch, with jobs that have no `out` yet.
  template <class Take>
  void for_each_tile(Scorer& engine, const FieldPatch& patch, std::size_t most_cells, const Take& take) const;

  Sensor sensor_;
  Box window_;
  int margin_ = 0;    ///< how far from a free cell the sensor may be, in cells
  double range_ = 0;  ///< the mean of the beams'
  int reach_ = 0;     ///< of that, in cells
  FieldView view_;
};

/// For samples so many cells apart, of which the first is in this cell. A flat one has no heights.
ViewFrame view_frame(const Map& map, const CellIndex& first, int stride, bool is_flat);

}  // namespace fsmi::detail
