#include "explore/viewpoints.hpp"

#include <utility>

#include "explore/unknown_area.hpp"

namespace fsmi::detail {
namespace {

const double kBoldness = 1.3;  // over 1, since much lies behind a wide opening, and little behind a crack

constexpr double kCorridor = 0.12;  ///< a look into a narrow one is worth no more, however much it leads to

/// Sums the worth over two edges each way. A crack, or the tip of a thin wedge of free cells, then counts for
/// little. Other vertices than the candidates get 0.
std::vector<double> smoothed(const Graph& graph, const std::vector<double>& worth,
                             const std::vector<int>& candidates) {
  std::vector<double> once = worth;
  for (std::size_t vertex = 0; vertex < graph.size(); ++vertex)
    if (worth[vertex] > 0)
      for (const Edge& edge : graph[vertex]) once[edge.to] += worth[vertex];
  std::vector<double> twice(graph.size());
  for (const int vertex : candidates) {
    twice[vertex] = once[vertex];
    for (const Edge& edge : graph[vertex]) twice[vertex] += once[edge.to];
  }
  return twice;
}

/// The candidates that have more merit than all beside them, best first, and not too close together.
std::vector<int> peaks_of(const Roadmap& roadmap, const std::vector<double>& merit,
                          const std::vector<int>& candidates, Dijkstra& near) {
  const auto beats = [&](int a, int b) {
    // Sums differ in their last bits with the order of the vertices, which must not decide.
    const auto first = float(merit[a]);
    const auto second = float(merit[b]);
    return first != second ? first > second : CellOrder()(roadmap[a].cell, roadmap[b].cell);
  };
  std::vector<int> peaks;
  for (const int vertex : candidates) {
    const std::vector<Edge>& edges = roadmap.graph()[vertex];
    if (std::any_of(edges.begin(), edges.end(), [&](const Edge& edge) { return beats(edge.to, vertex); }))
      continue;
    const std::vector<int>& around = near.search({vertex}, roadmap.lengths().peak_radius);
    if (std::none_of(around.begin(), around.end(), [&](int other) { return beats(other, vertex); }))
      peaks.push_back(vertex);
  }
  std::sort(peaks.begin(), peaks.end(), beats);
  std::vector<bool> is_crowded(roadmap.size());
  std::vector<int> kept;
  for (const int peak : peaks) {
    if (is_crowded[peak]) continue;
    kept.push_back(peak);
    for (const int other : near.search({peak}, roadmap.lengths().viewpoint_spacing)) is_crowded[other] = true;
  }
  return kept;
}

}  // namespace

std::vector<Viewpoint> choose_viewpoints(const Roadmap& roadmap, const GainMap& map,
                                         const std::vector<double>& worth,
                                         const std::vector<int>& candidates) {
  if (candidates.empty()) return {};
  Dijkstra near(roadmap.graph());
  const std::vector<double> merit = smoothed(roadmap.graph(), worth, candidates);
  std::vector<int> peaks = peaks_of(roadmap, merit, candidates, near);
  // Smoothing pulls a peak back from its opening, so each takes one step forward again.
  for (int& peak : peaks)
    for (const Edge& edge : roadmap.graph()[peak])
      if (merit[edge.to] > 0 && worth[edge.to] > worth[peak]) peak = edge.to;

  // Each gets the worth of the floor that is nearest to it, times that floor's area.
  std::vector<double> weights(roadmap.size());
  for (const int vertex : near.search(peaks, roadmap.lengths().viewpoint_spacing))
    weights[near.source_of(vertex)] += worth[vertex] * roadmap[vertex].cell_count;
  const bool is_flat = roadmap.lattice().dimensions() == 2;
  const std::vector<double> areas = is_flat ? area_behind(roadmap, map, near) : std::vector<double>();
  std::vector<Viewpoint> viewpoints;
  for (const int peak : peaks) {
    const double weight = std::exchange(weights[peak], 0);
    if (weight == 0) continue;  // two peaks have stepped to one vertex
    if (is_flat) {
      const double area = areas[peak] + worth[peak] * roadmap.lengths().area_in_view;
      viewpoints.push_back({peak, std::sqrt(weight) * std::pow(area, 0.6), area});
    } else {
      const double volume =
          worth[peak] < kCorridor ? worth[peak] * roadmap.lengths().volume_in_view : HUGE_VAL;
      viewpoints.push_back({peak, std::pow(weight, kBoldness), volume});
    }
  }
  return viewpoints;
}

void leave_crumbs(const Roadmap& roadmap, const Dijkstra& paths, std::vector<Viewpoint>& viewpoints) {
  constexpr double kMostLeft = 0.02;  // of the space that is reached
  const int dimensions = roadmap.lattice().dimensions();
  double may_leave = kMostLeft * double(roadmap.cells_in(paths.found())) *
                         std::pow(roadmap.lattice().resolution(), dimensions) -
                     roadmap.lengths().area_lost_anyway;
  const auto gain = [&](const Viewpoint& each) {
    return each.size / (paths.distance_to(each.vertex) + roadmap.lengths().arrival);
  };
  std::stable_sort(viewpoints.begin(), viewpoints.end(),
                   [&](const Viewpoint& a, const Viewpoint& b) { return gain(a) > gain(b); });
  const double least =
      dimensions == 2 ? roadmap.lengths().least_area_gain : roadmap.lengths().least_volume_gain;
  while (!viewpoints.empty() && gain(viewpoints.back()) < least && (may_leave -= viewpoints.back().size) >= 0)
    viewpoints.pop_back();
}

// A search from each would cost the whole roadmap each time. So one search gives every vertex to the nearest
// of these and of some landmarks, and the searches run on the much smaller graph of which of those are
// neighbours.
std::vector<float> distances_between(const Roadmap& roadmap, const std::vector<int>& reached,
                                     const std::vector<int>& vertices) {
  constexpr std::size_t kLandmarks = 512;  // at most, on average
  std::vector<int> landmarks = vertices;
  std::vector<int> numbers(roadmap.size(), Dijkstra::kNone);
  for (std::size_t i = 0; i < vertices.size(); ++i) numbers[vertices[i]] = int(i);
  unsigned spacing = 1;
  while (reached.size() > spacing * kLandmarks) spacing *= 2;
  for (const int vertex : reached) {
    // By their cells, so that they stay the same as the map grows.
    if ((unsigned(CellHash()(roadmap[vertex].cell)) * 2654435761U >> 12) % spacing != 0 ||
        numbers[vertex] != Dijkstra::kNone)
      continue;
    numbers[vertex] = int(landmarks.size());
    landmarks.push_back(vertex);
  }

  Dijkstra nearest(roadmap.graph());
  Graph coarse(landmarks.size());
  for (const int vertex : nearest.search(landmarks)) {
    std::vector<Edge>& edges = coarse[numbers[nearest.source_of(vertex)]];
    for (const Edge& edge : roadmap.graph()[vertex]) {
      if (nearest.source_of(edge.to) == nearest.source_of(vertex)) continue;
      const Edge across{numbers[nearest.source_of(edge.to)],
                        nearest.distance_to(vertex) + edge.length + nearest.distance_to(edge.to)};
      const auto old =
          std::find_if(edges.begin(), edges.end(), [&](const Edge& other) { return other.to == across.to; });
      old == edges.end() ? edges.push_back(across) : void(old->length = std::min(old->length, across.length));
    }
  }
  Dijkstra paths(coarse);
  std::vector<float> distances;
  for (int from = 0; from < int(vertices.size()); ++from) {
    paths.search({from});
    for (int to = 0; to < int(vertices.size()); ++to) distances.push_back(paths.distance_to(to));
  }
  return distances;
}

void put_openings_first(const Roadmap& roadmap, const GainMap& map, std::vector<int>& vertices) {
  std::vector<bool> is_taken(roadmap.size());
  const auto takes_an_opening = [&](int first) {
    bool is_new = !is_taken[first];
    for (const Edge& edge : roadmap.graph()[first]) is_new = is_new && !is_taken[edge.to];
    for (std::vector<int> pending{first}; !pending.empty();) {
      const int vertex = pending.back();
      pending.pop_back();
      for (const Edge& edge : roadmap.graph()[vertex]) {
        if (is_taken[edge.to] || !map.is_near_frontier(roadmap[edge.to].cell, 1)) continue;
        is_taken[edge.to] = true;
        pending.push_back(edge.to);
      }
    }
    return is_new;
  };
  std::vector<int> firsts;
  std::vector<int> others;
  for (const int vertex : vertices) {
    check_cancelled();
    (takes_an_opening(vertex) ? firsts : others).push_back(vertex);
  }
  std::copy(others.begin(), others.end(), std::copy(firsts.begin(), firsts.end(), vertices.begin()));
}

}  // namespace fsmi::detail
