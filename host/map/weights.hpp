#pragma once

#include <memory>
#include <vector>

#include "fsmi/map.hpp"
#include "map/box_values.hpp"

namespace fsmi::detail {

/// What each cell's share is multiplied by: an array times a region, as Engine::set_weights and set_region
/// give them. Copies share their numbers.
class Weights {
 public:
  using Numbers = std::shared_ptr<const std::vector<float>>;

  [[nodiscard]] Weights with_array(const Map& map, std::vector<float> values) const;
  [[nodiscard]] Weights with_region(const Map& map, std::vector<Vector3> corners) const;
  /// The same places in the world, as cells of another map.
  [[nodiscard]] Weights laid_over(const Map& map) const;
  /// For a map whose cells have other numbers, and which will not be followed.
  [[nodiscard]] Weights moved_by(const CellIndex& shift) const;

  /// If not, every cell has the weight 1.
  bool are_set() const { return numbers_ != nullptr; }
  /// Its box is no larger than the weights above 0 need, unless a region's edge cuts through it.
  const BoxValues& view() const { return view_; }
  /// They are another object whenever the view has changed.
  const Numbers& numbers() const { return numbers_; }
  float at(const CellIndex& cell) const { return are_set() ? view_.at(cell) : 1; }
  /// 1 if none is above 0.
  float heaviest() const { return heaviest_; }
  bool has_array() const { return array_ != nullptr; }
  const std::vector<Vector3>& region() const { return region_; }

 private:
  /// Where a map's cells are in the world.
  struct Placing {
    int dimensions = 0;
    GridInfo info;

    static Placing of(const Map& map);
    bool is_that_of(const Map& map) const;
  };

  void lay_out(const Map& map);
  void lay_out_array(const Map& map);
  void apply_region(const Map& map);

  Numbers array_;  ///< over `array_box_`, of the map that it was given for
  Box array_box_;
  Placing array_placing_;
  std::vector<Vector3> region_;

  Placing placing_;
  Numbers numbers_;
  BoxValues view_;
  float heaviest_ = 1;
};

}  // namespace fsmi::detail
