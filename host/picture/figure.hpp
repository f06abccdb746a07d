#pragma once

#include <cmath>
#include <functional>
#include <limits>

#include "picture/canvas.hpp"

namespace fsmi::detail {

/// How values in nats become colours.
struct ColourScale {
  double top = 0;
  double decades = 0;  ///< from the bottom to the top of a logarithmic scale; 0 for a linear one

  double fraction(double value) const {
    return decades > 0 ? 1 + std::log10(value / top) / decades : value / top;
  }
};

/// Part of a map with values over it, a title, a colour bar, a scale bar and a legend.
class Figure {
 public:
  /// The value to colour a cell by, or kNoValue. Several threads call it.
  using ValueAt = std::function<float(int x, int y, CellState state)>;

  static constexpr float kNoValue = -std::numeric_limits<float>::infinity();
  /// This stands in place of a value if the cell is free, but the robot cannot get there.
  static constexpr float kOutOfReach = -1;

  /// `cells` is one cell deep, and with no `colours` there are no values and no colour bar.
  Figure(const Map& map, const Box& cells, const ValueAt& value_at, std::optional<ColourScale> colours,
         const PictureOptions& options);

  void subtitle(const std::string& words);
  /// A ring, with an entry in the legend.
  void mark(const Pose& pose, const std::string& meaning);
  void legend_for_out_of_reach();
  /// A wedge of `fov` radians from a numbered mark, the way that it faces.
  void field_of_view(const Pose& pose, double fov);
  /// It is dark or light, so as to stand out on the colour of `value`.
  void arrow(const Pose& pose, double cells, float value);
  /// Draws the options' trajectory and marks on top.
  Picture finish();

 private:
  Point point_of(const Pose& pose) const;
  void draw_cells(const ValueAt& value_at);
  void draw_zones();
  void draw_colour_bar();
  void draw_scale_bar_and_legend();
  void draw_ring(Point centre);
  /// Writes the words of the legend's next entry, and returns where its symbol goes.
  Point legend_entry(const std::string& words);
  void legend_swatch(const std::string& words, const Colour& colour);
  double yaw_of(const Pose& pose) const;

  const Map& map_;
  const PictureOptions& options_;
  Box cells_;
  double unit_;   ///< a line of small text, in pixels
  double scale_;  ///< pixels for each cell
  Box frame_;     ///< the room for the map, in pixels
  Box area_;      ///< the map within it
  Canvas canvas_;
  ColourScale colours_;
  Point legend_end_{};
  std::vector<Point> rings_;
};

/// A number as a label shows it.
std::string label(double value, int digits = 3);

}  // namespace fsmi::detail
