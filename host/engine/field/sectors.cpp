#include "engine/field/sectors.hpp"

#include <algorithm>
#include <numeric>

namespace fsmi::detail {
namespace {

constexpr double kCircle = FieldView::kBins;

/// How many beams lie before a place, which is in bins.
struct Knot {
  double place, beams;
};

/// In rising order, from the far side of their widest gap.
std::vector<double> azimuths_of(const std::vector<SensorBeam>& beams) {
  std::vector<double> places(beams.size());
  std::transform(beams.begin(), beams.end(), places.begin(), [](const SensorBeam& beam) {
    return (1 + std::atan2(beam.direction.y, beam.direction.x) / (2 * kPi)) * kCircle;
  });
  std::sort(places.begin(), places.end());
  const auto gap_before = [&](std::size_t i) {
    return places[i] - (i > 0 ? places[i - 1] : places.back() - kCircle);
  };
  std::size_t first = 0;
  for (std::size_t i = 1; i < places.size(); ++i) first = gap_before(i) > gap_before(first) ? i : first;
  for (std::size_t i = 0; i < first; ++i) places[i] += kCircle;
  std::rotate(places.begin(), places.begin() + std::ptrdiff_t(first), places.end());
  return places;
}

/// Each beam is spread over the usual distance between two, or at most a bin.
std::vector<Knot> count_beams(const std::vector<double>& places) {
  std::vector<double> gaps(places.size());
  std::adjacent_difference(places.begin(), places.end(), gaps.begin());
  std::sort(gaps.begin(), gaps.end());
  const double width = std::clamp(gaps[(gaps.size() - 1) / 2], 0.02, 1.0);
  std::vector<Knot> knots;
  double beams = 0;
  for (std::size_t begun = 0, ended = 0; ended < places.size();) {
    const bool begins = begun < places.size() && places[begun] < places[ended] + width;
    const double place = begins ? places[begun] - width / 2 : places[ended] + width / 2;
    if (!knots.empty()) beams += double(begun - ended) * (place - knots.back().place) / width;
    knots.push_back({place, beams});
    ++(begins ? begun : ended);
  }
  return knots;
}

/// Douglas and Peucker's method, with the worst knot first.
std::vector<Knot> simplified(const std::vector<Knot>& knots) {
  std::vector<Knot> kept{knots.front(), knots.back()};
  while (kept.size() < FieldView::kMostEdges) {
    double worst = 0.015 * knots.back().beams;
    std::size_t next = 1;
    std::size_t before = 0;
    Knot chosen{};
    for (const Knot& knot : knots) {
      while (knot.place > kept[next].place) ++next;
      const Knot& a = kept[next - 1];
      const Knot& b = kept[next];
      const double error =
          std::abs(a.beams + (b.beams - a.beams) * (knot.place - a.place) / (b.place - a.place) - knot.beams);
      if (error > worst) std::tie(worst, before, chosen) = std::tuple(error, next, knot);
    }
    if (before == 0) break;
    kept.insert(kept.begin() + std::ptrdiff_t(before), chosen);
  }
  return kept;
}

}  // namespace

void fit_sectors(const std::vector<SensorBeam>& beams, FieldView& view) {
  const std::vector<Knot> knots = simplified(count_beams(azimuths_of(beams)));
  const auto density_before = [&](std::size_t i) {
    return i == 0 || i == knots.size()
               ? 0
               : (knots[i].beams - knots[i - 1].beams) / (knots[i].place - knots[i - 1].place);
  };
  view.edge_count = int(knots.size());
  for (std::size_t i = 0; i < knots.size(); ++i) {
    view.edges[i] = float(knots[i].place);
    view.factors[i] = float(density_before(i) - density_before(i + 1));
  }
}

}  // namespace fsmi::detail
