#pragma once

#include "backend/tables.hpp"
#include "cpu/kernels.hpp"
#include "map/cell_values.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// Cuts scans from scattered poses into tasks for the kernels. The calls are those of MapBackend.
class PoseScans {
 public:
  PoseScans(PreparedMap& map, const MapTables& tables, Workers& workers);
  ~PoseScans();

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi);
  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  Taken taken, bool only_bounds, double* mi);
  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares);

 private:
  struct Scratch;

  /// What the kernels that step in 32 bits read, where they can.
  struct DenseMap {
    std::optional<GridView> grid;
    const VoxelBytes* voxels = nullptr;
  };

  DenseMap dense_map(const Scan& scan, double least_part_in_nodes);
  template <class View>
  double sum_traced(const View& map, const ScanPart& part, bool only_in_doubt, Scratch& scratch) const;
  template <class View>
  double score_group(const View& map, const DenseMap& dense, const Scan& scan, const BeamRules& rules,
                     const Frame* frames, std::size_t count, int worker);
  /// What a cell's share adds to those of the taken scans.
  float added_by(const CellIndex& cell, float share) const {
    share *= map_.weights().at(cell);
    return has_taken_ ? std::max(0.0F, share - taken_.at(cell)) : share;
  }
  void order_by_place(const Frame* frames, std::size_t count);
  template <class SumOfBeams>
  void sum_over_beams(const Scan& scan, const Frame* frames, std::size_t count, double* mi,
                      SumOfBeams sum_of);

  PreparedMap& map_;
  const MapTables& tables_;
  Workers& workers_;
  std::vector<std::unique_ptr<Scratch>> scratch_;  ///< apart, so that threads share no cache line
  CellValues taken_;                               ///< their largest shares
  bool has_taken_ = false;
  std::vector<double> part_sums_;
  std::vector<std::pair<std::uint64_t, std::size_t>> order_;
};

}  // namespace fsmi::detail
