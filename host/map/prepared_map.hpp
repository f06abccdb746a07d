#pragma once

#include <vector>

#include "fsmi/map.hpp"
#include "map/grid_view.hpp"
#include "map/tree_view.hpp"

namespace fsmi::detail {

/// A map with what it takes to cross its uniform parts in few steps. The map must outlive it.
class PreparedMap {
 public:
  explicit PreparedMap(const Map& map) : map_(map) {}

  const Map& map() const { return map_; }
  /// The stretches are worked out on first use, since sweeps do without them.
  GridView grid_view();
  GridView grid_view_without_stretches() const;
  TreeView tree_view() const;

  /// Calls use(view) with whichever view the map has.
  template <class Use>
  void with_view(Use use) {
    map_.dimensions() == 2 ? use(grid_view()) : use(tree_view());
  }

  /// Catches up with a change to the map.
  void updated(const Box& changed);

 private:
  void compute_stretches(const Box& region);

  const Map& map_;
  std::vector<Stretch> stretches_;
};

}  // namespace fsmi::detail
