#pragma once

#include "cuda/heatmaps/kernels.hpp"
#include "cuda/heatmaps/plane_kernels.hpp"
#include "cuda/resident_map.hpp"

namespace fsmi::detail::cuda {

/// Computes heat maps tile by tile, and some beams at a time, so that any size fits the memory.
class HeatmapPasses {
 public:
  HeatmapPasses(Session& session, const PreparedMap& map, const MapTables& tables)
      : session_(session), map_(map), tables_(tables) {}

  /// False if not even what one cell sees fits the device, or one beam would take too long.
  bool can_compute(const HeatmapJob& job) const;
  /// If `resident` is null, the map is a grid, and what each tile needs of it is uploaded.
  void compute(const HeatmapJob& job, ResidentMap* resident);
  /// As DeviceBackend::heatmap_in_place.
  void compute_in_place(const HeatmapJob& job, ResidentMap* resident, float scale) {
    compute_tiles(job, resident, scale);
  }

 private:
  /// Some samples of a job, on the device.
  struct Tile {
    const HeatmapJob& job;
    Box box;  ///< of indices into the job's samples
    Box window, source;
    Samples samples;
    BeamRules rules;
    std::optional<float> scale;  ///< if the output is on the device
    Layout layout = {};
    int slots = 0;  ///< the heat maps that the sums have room for
  };

  /// Scratch memory is shared equally by the source, the sums, the results, and what a method needs besides.
  std::size_t bytes_for_each() const { return session_.scratch_bytes() / 4; }
  bool fits(const HeatmapJob& job, const Box& samples) const;
  Cost cost_of(const HeatmapJob& job) const;
  int taps_of(const Cost& cost) const;

  void compute_tiles(const HeatmapJob& job, ResidentMap* resident, std::optional<float> scale);
  void choose_headings(const HeatmapJob& job, ResidentMap* resident);
  void compute_tile(Tile tile, ResidentMap* resident);
  void lay_out(Tile& tile, int mirror, ResidentMap* resident);
  /// Returns whether any sample is.
  bool list_wanted(const Tile& tile);
  /// Takes as many beams from `first` on as one pass can, and returns the sums' unit in nats.
  float plan_pass(const Tile& tile, std::size_t first);
  void add_offsets(const Tile& tile, const HeatmapBeam& beam, SharedBeam& shared);
  void cast(const Tile& tile, const HeatmapPass& pass);
  void sweep(const Tile& tile, const HeatmapPass& pass);
  void download(const Tile& tile);

  Session& session_;
  const PreparedMap& map_;
  const MapTables& tables_;
  std::vector<HeatmapBeam> beams_;
  double weight_in_pass_ = 0;  ///< the most that the weights of the beams in one pass add up to

  std::vector<SharedBeam> pass_beams_;
  std::vector<int> pass_planes_;
  std::vector<unsigned> pass_offsets_, wanted_;
  std::vector<std::uint8_t> is_wanted_;
  std::vector<float> results_;

  DeviceArray<SharedBeam> device_beams_;
  DeviceArray<int> planes_;
  DeviceArray<unsigned> offsets_, device_wanted_, sums_, taken_;
  DeviceArray<Strip> strips_;
  DeviceArray<float> source_, weights_, out_, all_planes_;
  DeviceArray<std::uint8_t> device_is_wanted_;
  DeviceArray<HeadingTerm> terms_;
};

}  // namespace fsmi::detail::cuda
