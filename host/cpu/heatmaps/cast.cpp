// The `cast` heat map. All samples share each beam's offsets, so neighbouring samples are the lanes.
#include "cpu/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/heatmaps/cast.cpp"
#include <hwy/foreach_target.h>

#include "cpu/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

constexpr int kStepsBetweenChecks = 12;

/// A beam whose gains are read `reach` cells ahead of its hits, so that each hit is valued at once.
/// With all lanes in step that is possible, and the weights' symmetry then halves Beam's multiplications.
template <int kReach>
class LookaheadBeam {
 public:
  FSMI_SHARED LookaheadBeam(const Taps<Floats, kReach>& g, Workspace<Floats> space)
      : g_(g), worths_(2 * g.reach(), space) {}

  FSMI_SHARED void look(const CellOf<Floats>& cell) {
    push(passed_.value + cell.hit_gain);
    passed_.add(cell.pass_gain);
  }
  FSMI_SHARED void look_past_end(Floats clears) { push(clears * passed_.value); }

  /// The cell `reach` before the one that was looked at last.
  FSMI_SHARED void hit(Floats occupancy) {
    const int reach = g_.reach();
    Floats worth = g_[0] * worths_[reach];
    FSMI_UNROLL
    for (int d = 1; d <= reach; ++d) worth = mul_add(g_[d], worths_[reach - d] + worths_[reach + d], worth);
    value_.add_product(survival_.value * occupancy, worth);
    survival_.lose(occupancy);
  }

  FSMI_SHARED Floats at_stake(const BeamRules& rules) const {
    return stake_of(survival_.value, passed_.value, value_.value, rules);
  }
  FSMI_SHARED Floats value(Floats clears) const {
    return mul_add(clears * passed_.value, survival_.value, value_.value);
  }

 private:
  FSMI_SHARED void push(Floats worth) {
    const int last = worths_.reach();
    FSMI_UNROLL
    for (int i = 0; i < last; ++i) worths_[i] = worths_[i + 1];
    worths_[last] = worth;
  }

  const Taps<Floats, kReach>& g_;
  Taps<Floats, 2 * kReach> worths_;  ///< C_k around the next hit
  Sum<Floats, kReach> survival_{1};
  Sum<Floats, kReach> passed_{0};
  Sum<Floats, kReach> value_{0};
};

/// A vector of a tile's samples, of which at least one is wanted.
struct CastLanes {
  Floats wanted;  ///< 1 or 0
  CellIndex first;
  std::ptrdiff_t start;  ///< in the source
  CellIndex sample;
};

/// One beam, from any vector of samples.
template <int kReach>
class Caster {
 public:
  FSMI_SHARED Caster(const Casting& casting, const HeatmapBeam& beam, KernelScratch& scratch)
      : rules_(casting.rules),
        planes_(casting.source),
        path_(scratch.path),
        offsets_(path_.offsets()),
        cells_(beam.cells),
        span_((kLanes - 1) * casting.job.stride),
        space_(workspace(scratch.taps, rules_)),
        g_(load_noise<Floats, kReach>(rules_.noise, beam.noise_row, space_)) {}

  FSMI_SHARED Floats value(const CastLanes& lanes) const {
    const Planes planes = planes_;
    const std::ptrdiff_t start = lanes.start;
    const Floats clears = splat<Floats>(rules_.clears);
    const int reach = g_.reach();
    const int cells = cells_;
    const int inside = path_.cells_inside(lanes.first, lanes.first.x + span_);
    const auto cell = [&](int k) HWY_ATTR {
      return cell_at(planes, k < inside ? start + offsets_[k] : CastSource::outside_index());
    };

    auto live = lanes.wanted > hn::Zero(kFloats);
    int k = end_of_free(start, 0, inside, live);  // the next hit
    if (k >= cells) return hn::Zero(kFloats);
    LookaheadBeam<kReach> beam(g_, space_);
    for (int ahead = k; ahead < k + reach; ++ahead)
      ahead < cells ? beam.look(cell(ahead)) : beam.look_past_end(clears);
    while (k < cells) {
      Floats occupancy = hn::Zero(kFloats);
      if (k + reach + kStepsBetweenChecks <= inside) {
        const std::ptrdiff_t* offsets = offsets_ + k;
        FSMI_UNROLL
        for (int i = 0; i < kStepsBetweenChecks; ++i) {
          beam.look(cell_at(planes, start + offsets[i + reach]));
          beam.hit(occupancy = hn::LoadU(kFloats, planes.occupancy + start + offsets[i]));
        }
        k += kStepsBetweenChecks;
      } else {
        for (const int end = lesser(k + kStepsBetweenChecks, cells); k < end; ++k) {
          k + reach < cells ? beam.look(cell(k + reach)) : beam.look_past_end(clears);
          beam.hit(occupancy = cell(k).occupancy);
        }
      }
      live = hn::And(live, beam.at_stake(rules_) > hn::Zero(kFloats));
      if (hn::AllFalse(kFloats, live)) break;
      // While all within the noise's reach is free, more free cells change nothing.
      if (k >= reach && is_free(occupancy, live)) {
        const int free_until = end_of_free(start, k - reach, inside, live);
        k = free_until >= cells ? cells : greater(k, free_until - reach);
      }
    }
    return hn::Max(beam.value(clears), hn::Zero(kFloats));
  }

 private:
  FSMI_SHARED static bool is_free(Floats occupancy, hn::Mask<FloatTag> live) {
    return hn::AllFalse(kFloats, hn::And(live, occupancy > hn::Zero(kFloats)));
  }

  /// A step before which all live lanes are free, from step k on.
  FSMI_SHARED int end_of_free(std::ptrdiff_t start, int k, int inside, hn::Mask<FloatTag> live) const {
    const auto at = [&](int step)
                        HWY_ATTR { return hn::LoadU(kFloats, planes_.occupancy + start + offsets_[step]); };
    while (k + 4 <= inside && is_free((at(k) + at(k + 1)) + (at(k + 2) + at(k + 3)), live)) k += 4;
    if (k + 4 <= inside) return k;
    while (k < inside && is_free(at(k), live)) ++k;
    return k >= inside && planes_.occupancy[CastSource::outside_index()] == 0 ? cells_ : k;
  }

  const BeamRules& rules_;
  const Planes planes_;
  const CastPath& path_;
  const std::ptrdiff_t* offsets_;
  int cells_;
  int span_;  ///< from a vector's first cell to its last
  Workspace<Floats> space_;
  const Taps<Floats, kReach> g_;
};

template <int kReach>
void cast_beam(const Casting& casting, const HeatmapBeam& beam, const CastLanes* lanes, int count,
               Floats* sums, KernelScratch& scratch) {
  const Caster<kReach> caster(casting, beam, scratch);
  for (int i = 0; i < count; ++i)
    sums[i] = mul_add(splat<Floats>(beam.use.weight), caster.value(lanes[i]), sums[i]);
}

int list_wanted(const Casting& casting, const Box& tile, CastLanes* lanes) {
  const HeatmapJob& job = casting.job;
  int count = 0;
  for (int row = 0; row < tile.height * tile.depth; ++row) {
    for (int x = tile.x; x < tile.x + tile.width; x += kLanes) {
      const CellIndex sample{x, tile.y + row % tile.height, tile.z + row / tile.height};
      HWY_ALIGN float wanted[kLanes] = {};
      for (int lane = 0; lane < lesser(kLanes, tile.x + tile.width - x); ++lane)
        wanted[lane] = job.wants({x + lane, sample.y, sample.z}) ? 1 : 0;
      CastLanes& next = lanes[count];
      next.wanted = hn::Load(kFloats, wanted);
      next.first = job.cell(sample);
      next.start = casting.source.index(next.first);
      next.sample = sample;
      count += all_at_most(next.wanted, hn::Zero(kFloats)) ? 0 : 1;
    }
  }
  return count;
}

}  // namespace

void cast_tile(const Casting& casting, const Box& tile, KernelScratch& scratch,
               const std::function<void(std::size_t)>& done) {
  constexpr std::size_t kBeamsInFloatSum = 64;
  constexpr std::size_t kMostSamples = std::size_t{kCastTile.width} * kCastTile.height * kCastTile.depth;
  const HeatmapJob& job = casting.job;
  const std::vector<HeatmapBeam>& beams = casting.beams;
  const auto cast = FSMI_KERNEL_FOR(cast_beam, casting.rules.noise.reach, job.scan.longest_beam);
  auto* lanes = reinterpret_cast<CastLanes*>(
      scratch.cells.reserve(kMostSamples / kLanes * sizeof(CastLanes) / sizeof(float)));
  float* sums = scratch.results.reserve(3 * kMostSamples);
  auto* totals = reinterpret_cast<double*>(sums + kMostSamples);
  const int count = list_wanted(casting, tile, lanes);
  const int size = count * kLanes;
  if (count == 0) return done(beams.size());

  std::fill_n(totals, size, 0.0);
  for (std::size_t first = 0, end = 0; first < beams.size(); first = end) {
    const int plane = beams[first].use.plane;
    const auto is_in_plane = [&](std::size_t i) { return i < beams.size() && beams[i].use.plane == plane; };
    std::fill_n(sums, size, 0.0F);
    for (; is_in_plane(end) && end - first < kBeamsInFloatSum; ++end) {
      scratch.path.trace(job, beams[end], casting.dimensions, casting.source);
      cast(casting, beams[end], lanes, count, reinterpret_cast<Floats*>(sums), scratch);
    }
    for (int i = 0; i < size; ++i) totals[i] += sums[i];
    done(end - first);
    if (is_in_plane(end)) continue;
    for (int i = 0; i < count; ++i)
      std::copy_n(totals + std::ptrdiff_t{i} * kLanes,
                  lesser(kLanes, tile.x + tile.width - lanes[i].sample.x),
                  job.plane(plane) + job.offset(lanes[i].sample));
    std::fill_n(totals, size, 0.0);
  }
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(cast_tile);

void cast_tile(const Casting& casting, const Box& tile, KernelScratch& scratch,
               const std::function<void(std::size_t)>& done) {
  HWY_DYNAMIC_DISPATCH(cast_tile)(casting, tile, scratch, done);
}

}  // namespace fsmi::detail
#endif
