#pragma once

#include <functional>
#include <limits>

#include "picture/canvas.hpp"

namespace fsmi::detail {

/// Part of a map with values over it, a title, a colour bar, a scale bar and a legend.
class Figure {
 public:
  /// The value to colour a cell by, or kNoValue. Several threads call it.
  using ValueAt = std::function<float(int x, int y, CellState state)>;

  static constexpr float kNoValue = -std::numeric_limits<float>::infinity();
  /// This stands in place of a value if the cell is free, but the robot cannot get there.
  static constexpr float kOutOfReach = -1;

  /// `cells` is one cell deep, and `top` is the top of the colour scale in nats.
  Figure(const Map& map, const Box& cells, const ValueAt& value_at, double top,
         const PictureOptions& options);

  void subtitle(const std::string& words);
  /// A ring, with an entry in the legend.
  void mark(const Pose& pose, const std::string& meaning);
  void legend_for_out_of_reach();
  /// A line from a numbered mark, the way that it faces.
  void heading(const Pose& pose);
  void arrow(const Pose& pose, double cells);
  /// Draws the options' trajectory and marks on top.
  Picture finish();

 private:
  Point point_of(const Pose& pose) const;
  void draw_cells(const ValueAt& value_at, double top);
  void draw_zones();
  void draw_colour_bar(double top);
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
  Point legend_end_{};
  std::vector<Point> rings_;
};

/// A number as a label shows it.
std::string label(double value, int digits = 3);

}  // namespace fsmi::detail
