#include "reach/roadmap.hpp"

#include <utility>

#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr int kNone = Dijkstra::kNone;

constexpr std::size_t kMostVerticesInAir = 1 << 16;

/// Blocks are larger in a volume that would otherwise have too many.
int block_level_for(const ConfigurationSpace& space) {
  const Chunks& chunks = space.room().chunks();
  const double side =
      chunks.dimensions() == 2 ? space.lengths().block_on_floor : space.lengths().block_in_air;
  int level =
      int(std::clamp<double>(std::round(std::log2(space.lattice().cells_in(side))), 0, chunks.level()));
  const std::size_t cells = chunks.dimensions() == 2 ? 0 : space.room().stored().size() * Chunks::kCells;
  while (level < chunks.level() && cells >> 3 * level > kMostVerticesInAir) ++level;
  return level;
}

/// Finds the connected pieces of each block in a chunk. Cells are given by their offsets in that.
class Pieces {
 public:
  Pieces(const SparseArray<Room>::Chunk& room, const Chunks& chunks, int side)
      : room_(room), chunks_(chunks), side_(side) {
    owners_.fill(kNone);
  }

  const int* owners() const { return owners_.data(); }

  /// add(offset, count) is given each piece's best cell and its size, and returns its vertex.
  template <class Add>
  void find_in(const Box& block, const Add& add) {
    Room common = ~Room{0};
    Room any = 0;
    for_each_row(block, [&](const CellIndex& first) {
      std::for_each(&room_[chunks_.offset_of(first)], &room_[chunks_.offset_of(first)] + side_,
                    [&](Room own) {
                      common &= own;
                      any |= own;
                    });
    });
    if ((any & kPassable) == 0) return;
    if (common == any) {
      const int half = (side_ - 1) / 2;
      const int vertex =
          add(chunks_.offset_of(moved(first_cell(block), {half, half, block.depth > 1 ? half : 0})),
              int(block.size()));
      for_each_row(block, [&](const CellIndex& first) {
        std::fill_n(&owners_[chunks_.offset_of(first)], side_, vertex);
      });
      return;
    }
    for_each_row(block, [&](const CellIndex& first) {
      for (int offset = chunks_.offset_of(first), end = offset + side_; offset < end; ++offset) {
        if (!is_new(offset)) continue;
        const int best = flood_from(offset);
        const int vertex = add(best, count_);
        std::for_each(piece_.begin(), piece_.begin() + count_, [&](int member) { owners_[member] = vertex; });
      }
    });
  }

 private:
  bool is_new(int offset) const { return (room_[offset] & kPassable) != 0 && owners_[offset] == kNone; }

  int flood_from(int seed) {
    const auto join = [&](int offset) {
      if (!is_new(offset)) return;
      owners_[offset] = 0;
      piece_[count_++] = offset;
    };
    count_ = 0;
    join(seed);
    std::tuple<int, int, int> best{0, 0, seed};
    for (int done = 0; done < count_; ++done) {
      const int offset = piece_[done];
      int square = 0;  // of the distance from the block's centre
      for (int axis = 0, shift = 0; axis < chunks_.dimensions(); ++axis, shift += chunks_.level()) {
        const int along = offset >> shift & (side_ - 1);
        square += (2 * along + 1 - side_) * (2 * along + 1 - side_);
        if (along > 0) join(offset - (1 << shift));
        if (along < side_ - 1) join(offset + (1 << shift));
      }
      best = std::min(best, {-room_[offset], square, offset});
    }
    return std::get<2>(best);
  }

  const SparseArray<Room>::Chunk& room_;
  const Chunks& chunks_;
  int side_;
  std::array<int, Chunks::kCells> owners_, piece_;
  int count_ = 0;  ///< of the cells in `piece_`
};

}  // namespace

Roadmap::Roadmap(const Map& map, Rules rules)
    : space_(map, std::move(rules)),

      owners_(map.dimensions(), kNone) {}

bool Roadmap::can_follow(const Map& next) const {
  return map().can_follow(next) &&
         (size() < 2 * int{kMostVerticesInAir} || block_level_ == block_level_for(space_));
}

std::vector<Box> Roadmap::follow(const Map& map, const Marks& marks) {
  ConfigurationSpace::Changes changes = space_.follow(map, marks);
  if (!std::exchange(has_map_, true)) block_level_ = block_level_for(space_);
  const Chunks& chunks = owners_.chunks();
  Box all;
  for (Box& box : changes.room) {
    check_cancelled();
    box = chunks.box_at(chunks.corner_of(first_cell(box)));
    find_vertices(first_cell(box));
    all = hull(all, box);
  }
  graph_.resize(vertices_.size());
  std::vector<int> owners;
  const auto has_vertices = [&](const CellIndex& corner) { return owners_.chunk_at(corner) != nullptr; };
  for (const CellIndex& corner : chunks_near(chunks, changes.room, 1, grown(all, 1), has_vertices)) {
    check_cancelled();
    find_edges(corner, owners);
  }
  return std::move(changes.cells);
}

void Roadmap::find_vertices(const CellIndex& corner) {
  const Chunks& chunks = owners_.chunks();
  const Box box = chunks.box_at(corner);
  std::vector<int>& own = in_chunk_[corner];
  for (; !own.empty(); own.pop_back()) {
    vertices_[own.back()] = {};
    graph_[own.back()].clear();
    unused_.push_back(own.back());
  }
  static const SparseArray<Room>::Chunk kNoRoom{};
  const SparseArray<Room>::Chunk* stored = space_.room().chunk_at(corner);
  const SparseArray<Room>::Chunk& room = stored == nullptr ? kNoRoom : *stored;
  Pieces pieces(room, chunks, 1 << block_level_);
  for_each_tile(box, 1 << block_level_, [&](const Box& block) {
    pieces.find_in(block, [&](int offset, int count) {
      if (unused_.empty()) {
        unused_.push_back(size());
        vertices_.emplace_back();
      }
      own.push_back(unused_.back());
      unused_.pop_back();
      vertices_[own.back()] = {cell_in(box, offset), room[offset], count};
      return own.back();
    });
  });
  owners_.write(corner, box, pieces.owners());
}

// Pieces touch only across the faces of their blocks. A diagonal edge needs a square of passable cells.
void Roadmap::find_edges(const CellIndex& corner, std::vector<int>& owners) {
  const Chunks& chunks = owners_.chunks();
  const int axes = chunks.dimensions();
  const Box box = grown_in(axes, chunks.box_at(corner), 1);
  const int strides[] = {1, box.width, box.width * box.height};
  const int side = 1 << block_level_;
  owners_.read(box, owners);
  for (const int vertex : in_chunk_[corner]) {
    graph_[vertex].clear();
    graph_[vertex].reserve(axes == 2 ? 8 : 18);
  }
  std::pair<int, int> last{kNone, kNone};
  const auto join = [&](int from, int to) {
    if (std::exchange(last, {from, to}) == std::pair(from, to)) return;
    std::vector<Edge>& edges = graph_[from];
    if (std::any_of(edges.begin(), edges.end(), [to](const Edge& edge) { return edge.to == to; })) return;
    // A way along which the robot's body is partly in the unknown may not be one.
    const double doubt = (vertices_[from].room & vertices_[to].room & kFits) != 0 ? 1 : 2;
    edges.push_back({to, float(doubt * distance_between(vertices_[from].cell, vertices_[to].cell) *
                               lattice().resolution())});
  };
  for_each_tile(chunks.box_at(corner), side, [&](const Box& block) {
    const int* first = &owners[offset_in(box, first_cell(block))];
    for (int face = 0; face < 2 * axes; ++face) {
      const int axis = face / 2;
      const int out = face % 2 == 0 ? -strides[axis] : strides[axis];
      const int along = strides[(axis + 1) % axes];
      const int up = strides[(axis + 2) % 3];
      for (int v = 0; v < block.depth; ++v) {
        const int* cell = first + (face % 2) * (side - 1) * strides[axis] + v * up;
        for (int u = 0; u < side; ++u, cell += along) {
          if (*cell == kNone || cell[out] == kNone) continue;
          join(*cell, cell[out]);
          if (u == 0 && cell[-along] != kNone && cell[out - along] != kNone) join(*cell, cell[out - along]);
          if (u == side - 1 && cell[along] != kNone && cell[out + along] != kNone)
            join(*cell, cell[out + along]);
        }
      }
    }
  });
}

std::size_t Roadmap::cells_in(const std::vector<int>& vertices) const {
  std::size_t count = 0;
  for (const int vertex : vertices) count += vertices_[vertex].cell_count;
  return count;
}

bool Roadmap::is_in_pocket(int vertex) const {
  double cells_left = std::pow(lattice().cells_in(lengths().pocket), lattice().dimensions());
  std::vector<int> found{vertex};
  for (std::size_t done = 0; done < found.size(); ++done) {
    if ((cells_left -= vertices_[found[done]].cell_count) <= 0) return false;
    for (const Edge& edge : graph_[found[done]])
      if (std::count(found.begin(), found.end(), edge.to) == 0) found.push_back(edge.to);
  }
  return true;
}

}  // namespace fsmi::detail
