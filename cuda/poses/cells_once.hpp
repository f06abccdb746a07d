#pragma once

#include "cuda/poses/device_beams.hpp"
#include "cuda/poses/share_kernels.hpp"
#include "cuda/resident_map.hpp"

namespace fsmi::detail::cuda {

/// Overlap::once on a resident map: as many groups at a time as one hash table has room for. The table is
/// sized by how many cells the last beams found, and a batch that overflows it is done again.
class CellsOnce {
 public:
  CellsOnce(Session& session, ResidentMap& map, const MapTables& tables, DeviceBeams& beams)
      : session_(session), map_(map), tables_(tables), beams_(beams) {}

  /// False if one beam would take too long, or a group spans more cells than have keys.
  bool can_compute(const Scan& scan, const Frame* frames, const std::size_t* starts,
                   std::size_t groups) const;
  /// Copies the largest shares of the taken scans to the device, unless they span too many cells.
  bool set_taken(const Scan& scan, Taken taken, MapBackend& host);
  /// As MapBackend::score_once.
  void compute(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
               double* mi);

  /// Adds every share to its scan's sum. Only these kernels know which cell a beam is in, and so can weigh
  /// it.
  void add_shares(const ScanJob& job, const Beams& beams, const ScanTotals& totals);
  Cost cost_of(const Scan& scan) const;

 private:
  double slots_for(std::size_t beams) const;
  /// Takes the first groups that fit one table, and returns how many.
  std::size_t plan_batch(const Scan& scan, const Frame* frames, const std::size_t* starts,
                         std::size_t groups);
  /// Returns false if the table was too small.
  bool compute_batch(const ScanJob& job, std::size_t groups, float scale, double* mi);
  void raise_shares(const ScanJob& job, const Beams& beams, const ShareTable& table,
                    const ScanTotals& totals);

  std::size_t most_slots() const {
    return std::max<std::size_t>(session_.scratch_bytes() / 2 / sizeof(CellKey), 64);
  }

  Session& session_;
  ResidentMap& map_;
  const MapTables& tables_;
  DeviceBeams& beams_;
  double cells_of_beam_ = 6;  ///< how many cells a beam adds to its group; this is a first guess
  std::vector<GroupOfFrame> host_groups_;
  std::vector<FixedSum> host_sums_;
  DeviceArray<GroupOfFrame> groups_;
  BoxValues taken_;
  DeviceArray<float> taken_shares_;
  DeviceArray<TracedBeam> traced_;
  DeviceArray<unsigned long long> slots_;
  DeviceArray<FixedSum> sums_;  ///< of each group, and then ShareTable::filled
};

}  // namespace fsmi::detail::cuda
