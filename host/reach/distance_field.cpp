#include "reach/distance_field.hpp"

namespace fsmi::detail {
namespace {

constexpr std::uint32_t kStraight = 12;
constexpr std::uint32_t kDiagonal = 17;
constexpr std::uint32_t kAtSeed = 1;
constexpr std::uint32_t kNever = ~0U;

}  // namespace

DistanceField::DistanceField(const ConfigurationSpace& space, const CellIndex& seed,
                             const std::optional<Box>& within)
    : room_(space.room()), within_(within), blocked_(std::make_unique<Node>()) {
  node_at(room_.chunks().corner_of(seed));
  room_.chunks().dimensions() == 2 ? spread_from<2>(cursor_at(seed)) : spread_from<3>(cursor_at(seed));
}

DistanceField::Node* DistanceField::node_at(const CellIndex& corner) {
  const Box chunk = room_.chunks().box_at(corner);
  const Box part = intersection(chunk, within_.value_or(chunk));
  const SparseArray<Room>::Chunk* room = room_.chunk_at(corner);
  if (room == nullptr || part.empty()) return blocked_.get();
  std::unique_ptr<Node>& node = nodes_[corner];
  if (node) return node.get();
  node = std::make_unique<Node>();
  node->corner = corner;
  for_each_row(part, [&](const CellIndex& first) {
    const int offset = room_.chunks().offset_of(first);
    std::transform(&(*room)[offset], &(*room)[offset] + part.width, &node->steps[offset],
                   [](Room own) { return (own & kPassable) != 0 ? kNever : 0; });
  });
  return node.get();
}

DistanceField::Cursor DistanceField::cursor_at(const CellIndex& cell) const {
  return {nodes_.at(room_.chunks().corner_of(cell)).get(), room_.chunks().offset_of(cell)};
}

/// Calls visit(cursor, cost) for each move along one axis or two. A diagonal one needs room on both sides,
/// which reaches the same cells as room on either, and keeps off corners.
template <int kAxes, class Neighbour, class Visit>
void DistanceField::for_moves(Cursor from, const Neighbour& neighbour, const Visit& visit) {
  constexpr int kLevel = kAxes == 2 ? 6 : 4;
  constexpr int kLast = (1 << kLevel) - 1;
  const auto stepped = [&](Cursor cursor, int face) -> Cursor {
    const int shift = face / 2 * kLevel;
    const int way = face % 2 == 0 ? -1 : 1;
    if ((cursor.offset >> shift & kLast) != face % 2 * kLast)
      return {cursor.node, cursor.offset + way * (1 << shift)};
    return {neighbour(cursor.node, face), cursor.offset - way * (kLast << shift)};
  };
  bool is_open[2 * kAxes];
  for (int face = 0; face < 2 * kAxes; ++face) {
    const Cursor next = stepped(from, face);
    is_open[face] = next.steps() != 0;
    if (!is_open[face]) continue;
    visit(next, kStraight);
    for (int other = 0; other < face / 2 * 2; ++other)
      if (is_open[other]) visit(stepped(next, other), kDiagonal);
  }
}

// Dijkstra's algorithm with buckets one straight move wide, within which the order does not matter.
template <int kAxes>
void DistanceField::spread_from(Cursor seed) {
  const auto neighbour = [this](Node* node, int face) {
    if (node->neighbours[face] == nullptr) {
      const int way = (face % 2 == 0 ? -1 : 1) * room_.chunks().side();
      node->neighbours[face] = node_at(
          moved(node->corner, {face / 2 == 0 ? way : 0, face / 2 == 1 ? way : 0, face / 2 == 2 ? way : 0}));
    }
    return node->neighbours[face];
  };
  std::array<std::vector<Cursor>, 3> buckets{{{seed}}};
  seed.steps() = kAtSeed;
  for (std::uint32_t turn = 0; !buckets[turn % 3].empty() || !buckets[(turn + 1) % 3].empty(); ++turn) {
    if (turn % 8 == 0) check_cancelled();
    for (const Cursor cursor : buckets[turn % 3]) {
      const std::uint32_t steps = cursor.steps();
      if (steps / kStraight != turn) continue;  // a shorter way has been found since
      for_moves<kAxes>(cursor, neighbour, [&](Cursor next, std::uint32_t cost) {
        const std::uint32_t before = next.steps();
        if (steps + cost >= before) return;
        next.steps() = steps + cost;
        if ((steps + cost) / kStraight != before / kStraight)
          buckets[(steps + cost) / kStraight % 3].push_back(next);
      });
    }
    buckets[turn % 3].clear();
  }
}

double DistanceField::distance_to(const CellIndex& cell) const {
  return double(cursor_at(cell).steps() - kAtSeed) / kStraight;
}

std::vector<CellIndex> DistanceField::cells_to(const CellIndex& cell) const {
  const auto neighbour = [](Node* node, int face) { return node->neighbours[face]; };
  std::vector<CellIndex> cells{cell};
  for (Cursor cursor = cursor_at(cell); cursor.steps() != kAtSeed;) {
    const auto step_back = [&cursor, steps = cursor.steps()](Cursor next, std::uint32_t cost) {
      if (next.steps() != 0 && next.steps() + cost == steps) cursor = next;
    };
    room_.chunks().dimensions() == 2 ? for_moves<2>(cursor, neighbour, step_back)
                                     : for_moves<3>(cursor, neighbour, step_back);
    cells.push_back(cell_in(room_.chunks().box_at(cursor.node->corner), cursor.offset));
  }
  return {cells.rbegin(), cells.rend()};
}

}  // namespace fsmi::detail
