#pragma once

#include <cmath>
#include <queue>
#include <vector>

#include "model/cancel.hpp"

namespace fsmi::detail {

struct Edge {
  int to;
  float length;
};

/// Each vertex's edges.
using Graph = std::vector<std::vector<Edge>>;

/// Shortest paths. A search costs only as much as it finds, so keep one object for many.
class Dijkstra {
 public:
  static constexpr int kNone = -1;

  /// The graph must outlive it, and not change.
  explicit Dijkstra(const Graph& graph) : graph_(&graph), visits_(graph.size()) {}

  /// The vertices within `most` of any source, nearest first.
  const std::vector<int>& search(const std::vector<int>& sources, double most = HUGE_VAL) {
    check_cancelled();
    for (const int vertex : found_) visits_[vertex] = {};
    found_.clear();
    for (const int source : sources) {
      visits_[source] = {0, kNone, source};
      queue_.emplace(0, source);
    }
    while (!queue_.empty()) {
      const auto [distance, vertex] = queue_.top();
      queue_.pop();
      if (distance > visits_[vertex].distance) continue;
      check_cancelled(found_.size());
      found_.push_back(vertex);
      for (const Edge& edge : (*graph_)[vertex]) {
        const float further = distance + edge.length;
        if (further >= visits_[edge.to].distance || further > most) continue;
        visits_[edge.to] = {further, vertex, visits_[vertex].source};
        queue_.emplace(further, edge.to);
      }
    }
    return found_;
  }

  /// These are all of the last search.
  const std::vector<int>& found() const { return found_; }
  bool has_found(int vertex) const { return vertex != kNone && visits_[vertex].source != kNone; }
  float distance_to(int vertex) const { return visits_[vertex].distance; }
  int source_of(int vertex) const { return visits_[vertex].source; }
  std::vector<int> path_to(int vertex) const {
    std::vector<int> path;
    for (; vertex != kNone; vertex = visits_[vertex].previous) path.push_back(vertex);
    return {path.rbegin(), path.rend()};
  }

 private:
  struct Visit {
    float distance = HUGE_VALF;
    int previous = kNone, source = kNone;
  };
  using Entry = std::pair<float, int>;

  const Graph* graph_;
  std::vector<Visit> visits_;
  std::vector<int> found_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace fsmi::detail
