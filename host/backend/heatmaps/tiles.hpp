// Cuts a heat map into parts of bounded size, and leaves out those that nobody wants.
#pragma once

#include "backend/heatmaps/job.hpp"
#include "fsmi/heatmap.hpp"
#include "map/boxes.hpp"

namespace fsmi::detail {

inline Box all_samples(const Heatmap& heatmap) {
  return {0, 0, heatmap.width, heatmap.height, 0, heatmap.depth};
}

/// The options have their window.
inline Box cells_of(const HeatmapOptions& options, const Box& samples) {
  return cells_of(*options.window, options.stride, samples);
}

/// The samples of a heat map whose cells are in `cells`, as a box of sample indices.
Box samples_in(const Heatmap& heatmap, const Box& cells);

struct Tile {
  Box samples;  ///< as indices into the heat map
  Box cells;    ///< from its first sample to its last
  /// A byte for each sample, x running fastest; null if all are wanted.
  const std::uint8_t* wanted = nullptr;
  std::size_t count = 0;  ///< of those that are

  bool wants(std::size_t sample) const { return wanted == nullptr || wanted[sample] != 0; }
};

class Tiles {
 public:
  explicit Tiles(const Map& map) : map_(map) {}

  /// Whether the kernels should take so many cells at once.
  static bool fits_kernels(const Box& cells, States states = States::graded);

  /// Tiles that hold all wanted ones of `samples`, and for whose samples fits(box) holds. They are valid
  /// until the next call. The options have their window. `only`, unless null, has a byte for each sample of
  /// that, and leaves out those that are 0.
  template <class Fits>
  const std::vector<Tile>& list(const HeatmapOptions& options, const Box& samples, const Fits& fits,
                                const std::uint8_t* only = nullptr) {
    tiles_.clear();
    wanted_.clear();
    const bool wants_all = !options.free_only && only == nullptr;
    for_each_half(samples, fits, [&](const Box& part) {
      const Tile tile = wants_all ? Tile{part, cells_of(options, part), nullptr, part.size()}
                                  : wanted_part(options, part, only);
      if (tile.count > 0) tiles_.push_back(tile);
    });
    if (!wants_all) point_at_wanted();
    return tiles_;
  }

 private:
  /// Appends the tile's bytes to `wanted_`.
  Tile wanted_part(const HeatmapOptions& options, const Box& samples, const std::uint8_t* only);
  void point_at_wanted();

  const Map& map_;
  std::vector<Tile> tiles_;
  std::vector<std::uint8_t> wanted_;  ///< of one tile after another
};

}  // namespace fsmi::detail
