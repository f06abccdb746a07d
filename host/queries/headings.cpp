// The best heading at each cell, from the heat maps of a HeadingLattice.
#include <algorithm>
#include <cmath>

#include "backend/heatmaps/tiles.hpp"
#include "cpu/rows.hpp"
#include "map/aligned_floats.hpp"
#include "model/check.hpp"
#include "queries/heading_lattice.hpp"
#include "queries/scorer.hpp"

namespace fsmi {
namespace detail {
namespace {

constexpr double kPlaneFloats = 64 << 20;  // larger jobs go tile by tile
constexpr int kCellsInBand = 2048;

struct PlaneMemory : AlignedFloats {};

/// The values of kSumsAtOnce headings at a time, for consecutive cells of the planes.
class HeadingSums {
 public:
  HeadingSums(const HeadingLattice& lattice, const float* first, std::size_t plane_stride, std::size_t count)
      : lattice_(lattice),
        first_(first),
        plane_stride_(plane_stride),
        count_(count),
        pitch_(divide_up(count, kFloatsInCacheLine) * kFloatsInCacheLine),
        sums_(memory_.reserve(kSumsAtOnce * pitch_)),
        row_of_plane_(lattice.planes(), -1) {}

  /// The groups must come in order.
  void compute_from(int first_heading) {
    constexpr int kLongestSlide = 128 * kSumsAtOnce;  // bounds a sliding sum's drift
    rows_.clear();
    const bool slides = lattice_.slides && first_heading % kLongestSlide != 0;
    slides ? list_changes(first_heading) : list_taps(first_heading);
    sum_rows(rows_.data(), rows_.size(), count_, sums_, pitch_);
  }

  const float* of(int heading) const { return sums_ + heading % kSumsAtOnce * pitch_; }

 private:
  const float* values_of(int plane) const { return first_ + plane * plane_stride_; }

  /// The planes that enter and leave at each heading, and the sum that came before.
  void list_changes(int first_heading) {
    for (int heading = first_heading; heading < first_heading + kSumsAtOnce; ++heading) {
      const auto add = [&](int plane, float weight) {
        WeightedRow& row = rows_.emplace_back(WeightedRow{values_of(plane), {}});
        std::fill(row.weights.begin() + (heading - first_heading), row.weights.end(), weight);
      };
      add(lattice_.plane_of(lattice_.taps.back(), heading), 1);
      add(lattice_.plane_of(lattice_.taps.front(), heading - 1), -1);
    }
    static_assert(2 * std::size_t{kSumsAtOnce} < kRowsAtOnce);
    rows_.emplace_back(WeightedRow{of(first_heading - 1), {}}).weights.fill(1);
  }

  void list_taps(int first_heading) {
    for (const HeadingLattice::Tap& tap : lattice_.taps) {
      for (int sum = 0; sum < kSumsAtOnce; ++sum) {
        const int plane = lattice_.plane_of(tap, first_heading + sum);
        int& row = row_of_plane_[plane];
        if (std::size_t(row) >= rows_.size() || rows_[row].values != values_of(plane)) {
          row = int(rows_.size());
          rows_.push_back({values_of(plane), {}});
        }
        rows_[row].weights[sum] += tap.weight;
      }
    }
  }

  const HeadingLattice& lattice_;
  const float* first_;
  std::size_t plane_stride_, count_, pitch_;
  AlignedFloats memory_;
  float* sums_;
  std::vector<WeightedRow> rows_;
  std::vector<int> row_of_plane_;  ///< may be left from an earlier group
};

/// Fills in a result, tile by tile. A sensor off the robot's axis is in another cell at each heading, so then
/// the planes hold every cell, with a margin.
class HeadingSearch {
 public:
  HeadingSearch(Scorer& engine, const Sensor& sensor, Headings& result)
      : engine_(engine),
        lattice_(sensor, engine.map().dimensions()),
        height_(sensor.mount.z),
        result_(result),
        options_(result.heatmap.options) {
    const Map& map = engine.map();
    const double turn = options_.yaw - (map.dimensions() == 2 ? map.grid().info().origin.yaw : 0);
    const double off_axis = std::hypot(sensor.mount.x, sensor.mount.y) / map.resolution();
    constexpr int kFarthest = 256;
    require(off_axis < kFarthest, "best headings need a sensor within ", kFarthest,
            " cells of the robot's axis");
    for (int heading = 0; heading < lattice_.headings; ++heading) {
      const double angle =
          turn + 2 * kPi * heading / lattice_.headings + std::atan2(sensor.mount.y, sensor.mount.x);
      const auto cell = [&](double part) { return int(std::floor(0.5 + off_axis * part + 1e-6)); };
      shifts_.push_back({cell(std::cos(angle)), cell(std::sin(angle))});
      yaws_.push_back(float(std::remainder(options_.yaw + 2 * kPi * heading / lattice_.headings, 2 * kPi)));
      margin_ = std::max({margin_, std::abs(shifts_.back().x), std::abs(shifts_.back().y)});
    }
    result.directions = lattice_.headings;
    step_ = margin_ > 0 ? options_.stride : 1;
    options_.stride /= step_;
    options_.yaw += lattice_.first_azimuth;
  }

  int margin() const { return margin_; }
  double beams_for(const Tile& tile) const {
    return double(in_planes(tile.samples).size()) * double(lattice_.beams.size());
  }
  bool fits(const Box& samples) const {
    return double(in_planes(samples).size()) * lattice_.planes() <= kPlaneFloats &&
           Tiles::fits_kernels(cells_of(result_.heatmap.options, samples));
  }

  void compute(const Tile& tile) {
    constexpr std::size_t kMostTerms = 1 << 20;
    const bool may_be_on_gpu = lattice_.taps.size() * lattice_.headings <= kMostTerms;
    const Box box = in_planes(tile.samples);
    const std::size_t plane_stride =
        box.size() | 16;  // not a large power of two, which would thrash the cache
    float* planes = engine_.memory<PlaneMemory>().reserve(plane_stride * lattice_.planes());
    HeadingChoice choice = may_be_on_gpu ? choice_for(tile, box) : HeadingChoice();
    engine_.heatmap_planes({lattice_.beams, lattice_.uses, lattice_.planes(), height_, options_,
                            grown(tile.cells, {margin_, margin_, 0}), wanted_in(box, tile), planes,
                            plane_stride, may_be_on_gpu ? &choice : nullptr});
    if (!choice.best.empty())
      return write_out(tile, {0, 0, tile.samples.width, tile.samples.height, 0, tile.samples.depth},
                       choice.best, choice.best_at, tile.samples.width, 1);
    const int rows = std::max(divide_up(kCellsInBand, box.width * step_), 6 * margin_ / step_);
    const int bands = divide_up(tile.samples.height, rows);
    engine_.workers().run(std::size_t(bands) * tile.samples.depth, [&](std::size_t task, int /*worker*/) {
      const int y = int(task % bands) * rows;
      const Box band{0, y, tile.samples.width, std::min(rows, tile.samples.height - y), int(task / bands), 1};
      const float* first = planes + offset_in(box, 0, y * step_, band.z * step_);
      const std::size_t count = std::size_t(box.width) * in_planes(band).height;
      search({lattice_, first, plane_stride, count}, tile, band);
    });
  }

 private:
  /// The size of the planes for these samples.
  Box in_planes(const Box& samples) const {
    const auto size = [&](int count) { return (count - 1) * step_ + 1; };
    return {
        0, 0, size(samples.width) + 2 * margin_, size(samples.height) + 2 * margin_, 0, size(samples.depth)};
  }

  HeadingChoice choice_for(const Tile& tile, const Box& planes) const {
    HeadingChoice choice{{}, lattice_.headings, lattice_.slides && margin_ == 0, tile.samples, step_, {}, {}};
    for (int heading = 0; heading < lattice_.headings; ++heading)
      for (const HeadingLattice::Tap& tap : lattice_.taps)
        choice.terms.push_back(
            {lattice_.plane_of(tap, heading),
             int(offset_in(planes, margin_ + shifts_[heading].x, margin_ + shifts_[heading].y, 0)),
             tap.weight});
    return choice;
  }

  const std::uint8_t* wanted_in(const Box& planes, const Tile& tile) {
    if (margin_ == 0 || tile.wanted == nullptr) return tile.wanted;
    wanted_.assign(planes.size(), 0);
    const Box samples{0, 0, tile.samples.width, tile.samples.height, 0, tile.samples.depth};
    for (std::size_t i = 0; i < shifts_.size(); ++i) {
      if (i > 0 && shifts_[i].x == shifts_[i - 1].x && shifts_[i].y == shifts_[i - 1].y) continue;
      for (std::size_t row = 0; row < samples.size(); row += samples.width) {
        const CellIndex at = cell_in(samples, row);
        std::uint8_t* out = &wanted_[offset_in(planes, margin_ + shifts_[i].x,
                                               at.y * step_ + margin_ + shifts_[i].y, at.z * step_)];
        for (std::size_t x = 0; x < std::size_t(samples.width); ++x) out[x * step_] |= tile.wanted[row + x];
      }
    }
    return wanted_.data();
  }

  /// `band` is some rows of the tile, counted from its corner.
  void search(HeadingSums sums, const Tile& tile, const Box& band) {
    const std::size_t first = (std::size_t(band.z) * tile.samples.height + band.y) * band.width;
    if (tile.wanted != nullptr && std::count(tile.wanted + first, tile.wanted + first + band.size(), 1) == 0)
      return;
    const int width = in_planes(band).width;
    // Cells between the samples come along, since that costs less than passing over them.
    const std::size_t count = (std::size_t(band.height - 1) * width + (band.width - 1)) * step_ + 1;
    std::vector<float> best(count, -1);
    std::vector<std::int32_t> best_at(count);
    for (int group = 0; group < lattice_.headings; group += kSumsAtOnce) {
      sums.compute_from(group);
      std::array<const float*, kSumsAtOnce> values{};
      for (int i = 0; i < kSumsAtOnce; ++i) {
        const int heading = std::min(group + i, lattice_.headings - 1);  // a repeat never wins
        const CellIndex& shift = shifts_[heading];
        values[i] = sums.of(heading) + std::ptrdiff_t{margin_ + shift.y} * width + margin_ + shift.x;
      }
      keep_largest(values, group, count, best.data(), best_at.data());
    }
    write_out(tile, band, best, best_at, width, step_);
  }

  /// The band's samples are `step` apart, in rows of `width`.
  void write_out(const Tile& tile, const Box& band, const std::vector<float>& best,
                 const std::vector<std::int32_t>& best_at, int width, int step) {
    Heatmap& heatmap = result_.heatmap;
    const std::size_t first = (std::size_t(band.z) * tile.samples.height + band.y) * band.width;
    for (int row = 0; row < band.height * band.depth; ++row) {
      const std::size_t out =
          offset_in(all_samples(heatmap), tile.samples.x, tile.samples.y + band.y + row % band.height,
                    tile.samples.z + band.z + row / band.height);
      for (int x = 0; x < band.width; ++x) {
        if (!tile.wants(first + std::size_t(row) * band.width + x)) continue;
        const std::size_t i = (std::size_t(row) * width + x) * step;
        heatmap.values[out + x] = std::max(best[i], 0.0F);
        // A faulty GPU may give any number.
        result_.yaw[out + x] = yaws_[std::min(std::size_t(best_at[i]), yaws_.size() - 1)];
      }
    }
  }

  Scorer& engine_;
  HeadingLattice lattice_;
  double height_;
  Headings& result_;
  HeatmapOptions options_;         ///< of the planes
  std::vector<CellIndex> shifts_;  ///< at each heading, from the robot's cell to the sensor's
  std::vector<float> yaws_;        ///< of each heading
  int margin_ = 0;
  int step_ = 1;  ///< from sample to sample in the planes
  std::vector<std::uint8_t> wanted_;
};

}  // namespace
}  // namespace detail

Headings Engine::best_headings(const Sensor& sensor, const HeatmapOptions& options) {
  using detail::Tile;
  detail::Scorer& engine = scorer();
  const CancelScope watch = engine.watch();
  Headings result{blank_heatmap(sensor, options), {}, 0};
  Heatmap& heatmap = result.heatmap;
  detail::require(options.overlap == Overlap::sum, "best headings need overlap sum");
  detail::require(options.max_beams == 0, "best headings take no max_beams; give the sensor fewer beams");
  detail::HeadingSearch search(engine, sensor, result);
  result.yaw.assign(heatmap.values.size(), float(std::remainder(options.yaw, 2 * kPi)));

  const int rise = int(std::min(std::abs(sensor.mount.z) / map().resolution(), double(kMaxBeamCells))) + 1;
  const CellIndex around{search.margin(), search.margin(), rise};
  const Box all = detail::all_samples(heatmap);
  const Box varying = detail::samples_in(
      heatmap, options.free_only ? map().bounds()
                                 : detail::grown(engine.varying_part(
                                                     sensor, detail::grown(*heatmap.options.window, around)),
                                                 around));
  detail::Tiles tiler(map());
  const std::vector<Tile>& tiles =
      tiler.list(heatmap.options, varying, [&](const Box& samples) { return search.fits(samples); });
  double beams = 0;
  for (const Tile& tile : tiles) beams += search.beams_for(tile);
  engine.begin(beams);
  if (!options.free_only && varying.size() < all.size()) {  // the rest are all alike, and include a corner
    const std::size_t index = detail::contains(varying, CellIndex{}) ? all.size() - 1 : 0;
    const Box corner = detail::box_of(detail::cell_in(all, index));
    search.compute({corner, detail::cells_of(heatmap.options, corner)});
    for (std::vector<float>* values : {&heatmap.values, &result.yaw})
      std::fill(values->begin(), values->end(), float{(*values)[index]});
  }
  for (const Tile& tile : tiles) search.compute(tile);
  heatmap.backend = engine.finish();
  return result;
}

}  // namespace fsmi
