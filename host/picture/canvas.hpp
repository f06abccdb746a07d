#pragma once

#include <string>

#include "fsmi/picture.hpp"

namespace fsmi::detail {

/// A place in pixels from the top left.
struct Point {
  double x, y;
};

constexpr Colour kPaper{255, 255, 255};
constexpr Colour kInk{34, 34, 40};

/// Draws smooth shapes and text. What falls outside is cut off.
class Canvas {
 public:
  Canvas(int width, int height);

  /// It must be on the canvas. The rest of its row follows it.
  Colour* pixel(int x, int y) { return &picture_.pixels[std::size_t(y) * picture_.width + x]; }

  void blend(int x, int y, const Colour& colour, double opacity = 1);
  void rectangle(const Box& box, const Colour& colour);
  /// A line has round ends, so one of no length is a disc.
  void line(Point from, Point to, double thickness, const Colour& colour);
  void ring(Point centre, double radius, double thickness, const Colour& colour);
  /// A sector of `angle` radians about the direction `yaw`, outlined, and whitened by `opacity` within.
  void wedge(Point centre, double radius, double yaw, double angle, double thickness, double opacity);
  /// ASCII, `height` pixels a line, centred on at.y. `align` is 0 to start at at.x, and 1 to end there.
  void text(Point at, const std::string& words, double height, double align = 0, const Colour& colour = kInk);

  Picture take() { return std::move(picture_); }

 private:
  /// Paints where distance(point) is below 0, within the box from `low` to `high`.
  template <class Distance>
  void paint(Point low, Point high, const Colour& colour, Distance distance);

  Picture picture_;
};

}  // namespace fsmi::detail
