#include "map/census.hpp"

#include "map/boxes.hpp"
#include "map/prepared_map.hpp"
#include "model/cancel.hpp"

namespace fsmi::detail {
namespace {

class Tally {
 public:
  explicit Tally(const Map& map) : unknown_(bit_cast<Entry>(float(map.levels().unknown))) {}

  /// Occupancies or a tree's entries, each of so many cells. Returns whether it has left out any nodes.
  template <class Value>
  bool add(const Value* values, int count, double cells) {
    int free = 0;
    int graded = 0;
    Entry all = 0;
    for (int i = 0; i < count; ++i) {
      const Entry value = bit_cast<Entry>(values[i]) & ~kOctantBit;
      free += int{value == 0};
      graded += int{value != 0} & int{value != bit_cast<Entry>(1.0F)} & int{value != unknown_} &
                int{value < kNodeBit};
      all |= value;
    }
    census.free += free * cells;
    census.graded += graded * cells;
    return all >= kNodeBit;
  }

  void add_with_nodes(const TreeView& tree, const Entry* entries, int count, int level) {
    if (!add(entries, count, double(std::int64_t{1} << 3 * level))) return;
    for (int i = 0; i < count; ++i)
      if (entries[i] >= kNodeBit)
        add_with_nodes(tree, tree.nodes + std::size_t{entries[i] - kNodeBit} * kNodeEntries, kNodeEntries,
                       level - 2);
  }

  Census census;

 private:
  Entry unknown_;
};

}  // namespace

Census census_of(const Map& map, const Box& box) {
  const Box inside = intersection(box, map.bounds());
  if (inside.empty()) return {};
  Tally tally(map);
  if (map.dimensions() == 2) {
    for_each_row(inside, [&](const CellIndex& first) {
      check_cancelled(first.y);
      tally.add(&map.grid().occupancy()[offset_in(map.bounds(), first)], inside.width, 1);
    });
    return tally.census;
  }
  const TreeView tree = PreparedMap(map).tree_view();
  const auto block_at = [&](const CellIndex& cell) {
    return box_of({(cell.x - tree.origin[0]) >> tree.block_level,
                   (cell.y - tree.origin[1]) >> tree.block_level,
                   (cell.z - tree.origin[2]) >> tree.block_level});
  };
  const Box blocks = hull(block_at(first_cell(inside)), block_at(last_cell(inside)));
  for_each_row(blocks, [&](const CellIndex& first) {
    check_cancelled();
    tally.add_with_nodes(tree, tree.blocks + (first.z * tree.blocks_y + first.y) * tree.blocks_x + first.x,
                         blocks.width, tree.block_level);
  });
  return tally.census;
}

}  // namespace fsmi::detail
