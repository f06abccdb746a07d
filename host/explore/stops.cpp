#include "explore/stops.hpp"

#include "explore/tour.hpp"
#include "map/boxes.hpp"
#include "map/cell_states.hpp"

namespace fsmi::detail {
namespace {

constexpr double kPeakRadius = 0.9;  // metres within which no site is better than a stop
constexpr double kStopSpacing = 3;   // metres
constexpr double kBoldness = 1.3;  // over 1, since much lies behind a wide opening, and little behind a crack
constexpr std::size_t kMostStops = 200;  // bounds the tour's cost; the poorest wait for a later call

/// Sums the worth over about a metre. A crack, or the tip of a thin wedge of free cells, then counts for
/// little.
std::vector<double> smoothed(const Sites& sites, std::vector<double> worth) {
  for (int pass = 0; pass < 2; ++pass) {
    const std::vector<double> before = worth;
    for (std::size_t site = 0; site < sites.size(); ++site)
      for (const Sites::Link& link : sites[site].links) worth[site] += before[link.site];
  }
  return worth;
}

/// The sites that have more merit than all beside them, best first, and not too close together.
std::vector<int> peaks_of(const Sites& sites, const std::vector<double>& merit) {
  const auto beats = [&](int a, int b) { return merit[a] != merit[b] ? merit[a] > merit[b] : a < b; };
  const auto is_best_of = [&](int site, const std::vector<Sites::Link>& others) {
    return std::none_of(others.begin(), others.end(),
                        [&](const Sites::Link& other) { return beats(other.site, site); });
  };
  std::vector<int> peaks;
  for (int site = 0; site < int(sites.size()); ++site)
    if (merit[site] > 0 && is_best_of(site, sites[site].links) &&
        is_best_of(site, sites.around(site, kPeakRadius)))
      peaks.push_back(site);
  std::sort(peaks.begin(), peaks.end(), beats);
  std::vector<bool> crowded(sites.size());
  std::vector<int> kept;
  for (const int peak : peaks) {
    if (crowded[peak] || kept.size() == kMostStops) continue;
    kept.push_back(peak);
    for (const Sites::Link& near : sites.around(peak, kStopSpacing)) crowded[near.site] = true;
  }
  return kept;
}

std::vector<int> choose_stops(const Sites& sites, const std::vector<double>& worth, double least) {
  // A mapper's noise can shut a robot into a tight place, so those come last.
  bool needs_room = false;
  for (std::size_t site = 0; site < sites.size(); ++site)
    needs_room |= sites[site].has_room && worth[site] >= least;
  const auto will_do = [&](int site) {
    return worth[site] >= least && (sites[site].has_room || !needs_room);
  };
  std::vector<double> merit = smoothed(sites, worth);
  for (int site = 0; site < int(sites.size()); ++site) merit[site] = will_do(site) ? merit[site] : 0;

  // Smoothing pulls a peak back from its opening, so each takes one step forward again.
  std::vector<int> stops = peaks_of(sites, merit);
  for (int& stop : stops)
    for (const Sites::Link& link : sites[stop].links)
      if (will_do(link.site) && worth[link.site] > worth[stop]) stop = link.site;
  return stops;
}

/// Each stop's weight: the worth of the floor that is nearest to it, times that floor's area.
std::vector<double> weights_of(const std::vector<int>& stops, const Sites& sites,
                               const std::vector<double>& worth) {
  std::vector<std::pair<float, std::size_t>> owners(sites.size(), {HUGE_VALF, stops.size()});
  for (std::size_t i = 0; i < stops.size(); ++i)
    for (const Sites::Link& near : sites.around(stops[i], kStopSpacing))
      owners[near.site] = std::min(owners[near.site], {near.length, i});
  std::vector<double> weights(stops.size() + 1);
  for (std::size_t site = 0; site < sites.size(); ++site)
    weights[owners[site].second] += worth[site] * sites[site].area;
  weights.pop_back();
  for (double& weight : weights) weight = std::pow(weight, kBoldness);
  return weights;
}

}  // namespace

std::vector<bool> near_unknown(const Sites& sites, const Floor& floor) {
  constexpr int kBlocksAway = 3;
  const Box& box = floor.box();
  const int side = sites.block_side();
  const int rim = floor.map().dimensions() == 2 ? 0 : 1;  // slices with no neighbour
  const Box blocks{0, 0, box.width / side + 1, box.height / side + 1, 0, box.depth / side + 1};
  std::vector<std::uint8_t> has_edge(blocks.size());

  const std::vector<CellState> states = states_in(floor.map(), box);
  const auto open = [](CellState state) { return int{is_open(state)}; };
  std::vector<std::uint8_t> edges(box.width);
  for_each_cell({0, 1, 1, box.height - 2, rim, box.depth - 2 * rim}, [&](const CellIndex& first) {
    check_cancelled();
    const int width = box.width;
    const int slice = rim * floor.stride(2);
    const CellState* row = &states[(std::size_t(first.z) * box.height + first.y) * width];
    std::uint8_t* __restrict out = edges.data();
    for (int x = 1; x + 1 < width; ++x)
      out[x] = int{row[x] == CellState::free} &
               (open(row[x - 1]) | open(row[x + 1]) | open(row[x - width]) | open(row[x + width]) |
                open(row[x - slice]) | open(row[x + slice]));
    for (auto edge = edges.begin(); (edge = std::find(edge, edges.end(), 1)) != edges.end(); ++edge)
      has_edge[offset_in(blocks, int(edge - edges.begin()) / side, first.y / side, first.z / side)] = 1;
  });

  std::vector<bool> near(sites.size());
  for (std::size_t site = 0; site < sites.size(); ++site) {
    check_cancelled(site);
    const CellIndex cell = floor.cell(sites[site].cell);
    const Box around = intersection(
        blocks, grown(box_of({(cell.x - box.x) / side, (cell.y - box.y) / side, (cell.z - box.z) / side}),
                      kBlocksAway));
    for (int row = 0; row < around.height * around.depth && !near[site]; ++row) {
      const std::uint8_t* first = &has_edge[offset_in(blocks, around.x, around.y + row % around.height,
                                                      around.z + row / around.height)];
      near[site] = std::count(first, first + around.width, 1) > 0;
    }
  }
  return near;
}

std::vector<int> plan_stops(const Sites& sites, const std::vector<double>& worth, double least,
                            const DistanceField& field, Workers& workers) {
  const std::vector<int> chosen = choose_stops(sites, worth, least);
  const std::vector<double> weights = weights_of(chosen, sites, worth);
  std::vector<Stop> stops(chosen.size());
  workers.run(chosen.size(), [&](std::size_t i, int /*worker*/) {
    std::vector<float> lengths(sites.size());
    for (const Sites::Link& link : sites.around(chosen[i], HUGE_VAL)) lengths[link.site] = link.length;
    stops[i] = {weights[i], field.distance_to(sites[chosen[i]].cell), {}};
    for (const int other : chosen) stops[i].from_stops.push_back(lengths[other]);
  });
  std::vector<int> order = plan_tour(stops);
  for (int& stop : order) stop = chosen[stop];
  return order;
}

}  // namespace fsmi::detail
