#pragma once

#include <functional>
#include <optional>

#include "picture/canvas.hpp"

namespace fsmi::detail {

/// Part of a map with values over it, a title, a colour bar, a scale bar and a legend.
class Figure {
 public:
  /// The value to colour a cell by, if it has one.
  using ValueAt = std::function<std::optional<float>(int x, int y)>;

  /// `cells` is one cell deep, and `top` is the top of the colour scale in nats.
  Figure(const Map& map, const Box& cells, const ValueAt& value_at, double top,
         const PictureOptions& options);

  void subtitle(const std::string& words);
  /// A ring, with an entry in the legend.
  void mark(const Pose& pose, const std::string& meaning);
  void arrow(const Pose& pose, double cells);
  /// Draws the options' trajectory and marks on top.
  Picture finish();

 private:
  Point point_of(const Pose& pose) const;
  void draw_cells(const ValueAt& value_at, double top);
  void draw_colour_bar(double top);
  void draw_scale_bar_and_legend();
  void draw_ring(Point centre);

  const Map& map_;
  const PictureOptions& options_;
  Box cells_;
  double unit_;   ///< a line of small text, in pixels
  double scale_;  ///< pixels for each cell
  Box frame_;     ///< the room for the map, in pixels
  Box area_;      ///< the map within it
  Canvas canvas_;
};

/// A number as a label shows it.
std::string label(double value, int digits = 3);

}  // namespace fsmi::detail
