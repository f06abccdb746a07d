#include "picture/canvas.hpp"

#include <algorithm>
#include <cmath>

#include "map/boxes.hpp"
#include "map/huge_pages.hpp"
#include "model/check.hpp"

namespace fsmi {
namespace detail {

Canvas::Canvas(int width, int height) : picture_{width, height, {}} {
  picture_.pixels.reserve(std::size_t(width) * height);
  prefer_huge_pages(picture_.pixels.data(), picture_.pixels.capacity() * sizeof(Colour));
  const std::vector<Colour> row(width, kPaper);
  for (int y = 0; y < height; ++y) picture_.pixels.insert(picture_.pixels.end(), row.begin(), row.end());
}

void Canvas::blend(int x, int y, const Colour& colour, double opacity) {
  if (x < 0 || y < 0 || x >= picture_.width || y >= picture_.height || !(opacity > 0)) return;
  Colour& old = *pixel(x, y);
  if (opacity >= 1) {
    old = colour;
    return;
  }
  for (int i = 0; i < 3; ++i) old[i] = std::uint8_t(std::lround(old[i] + opacity * (colour[i] - old[i])));
}

void Canvas::rectangle(const Box& box, const Colour& colour) {
  const Box part = intersection(box, {0, 0, picture_.width, picture_.height});
  for (int y = part.y; y < part.y + part.height; ++y)
    std::fill_n(picture_.pixels.data() + (std::ptrdiff_t{y} * picture_.width + part.x), part.width, colour);
}

template <class Distance>
void Canvas::paint(Point low, Point high, const Colour& colour, Distance distance) {
  const auto within = [](double value, int size) { return int(std::fmin(std::fmax(value, 0), size)); };
  for (int y = within(low.y - 1, picture_.height); y < within(high.y + 2, picture_.height); ++y)
    for (int x = within(low.x - 1, picture_.width); x < within(high.x + 2, picture_.width); ++x)
      blend(x, y, colour, 0.5 - distance(Point{x + 0.5, y + 0.5}));
}

void Canvas::line(Point from, Point to, double thickness, const Colour& colour) {
  const Point step{to.x - from.x, to.y - from.y};
  const double square = std::max(step.x * step.x + step.y * step.y, 1e-12);
  const double radius = thickness / 2;
  paint({std::min(from.x, to.x) - radius, std::min(from.y, to.y) - radius},
        {std::max(from.x, to.x) + radius, std::max(from.y, to.y) + radius}, colour, [&](Point p) {
          const double along =
              std::clamp(((p.x - from.x) * step.x + (p.y - from.y) * step.y) / square, 0.0, 1.0);
          return std::hypot(p.x - from.x - along * step.x, p.y - from.y - along * step.y) - radius;
        });
}

void Canvas::ring(Point centre, double radius, double thickness, const Colour& colour) {
  const double outer = radius + thickness;
  paint({centre.x - outer, centre.y - outer}, {centre.x + outer, centre.y + outer}, colour, [&](Point p) {
    return std::abs(std::hypot(p.x - centre.x, p.y - centre.y) - radius) - thickness / 2;
  });
}

void Canvas::wedge(Point centre, double radius, double yaw, double angle, double thickness, double opacity) {
  const auto outside = [&](Point p) {
    const double distance = std::hypot(p.x - centre.x, p.y - centre.y);
    const double turn = std::abs(std::remainder(std::atan2(centre.y - p.y, p.x - centre.x) - yaw, 2 * kPi));
    return std::max(distance - radius, distance * std::sin(std::clamp(turn - angle / 2, -kPi / 2, kPi / 2)));
  };
  const Point low{centre.x - radius - thickness, centre.y - radius - thickness};
  const Point high{centre.x + radius + thickness, centre.y + radius + thickness};
  paint(low, high, kPaper, [&](Point p) { return std::max(outside(p), 0.5 - opacity); });
  paint(low, high, kInk, [&](Point p) { return std::abs(outside(p)) - thickness / 2; });
}

}  // namespace detail

Picture storyboard(const std::vector<Picture>& pictures, int columns) {
  detail::require(!pictures.empty() && columns > 0, "a storyboard needs a picture and a column");
  const int count = int(pictures.size());
  int width = 0;
  int height = 0;
  for (const Picture& picture : pictures) {
    width = std::max(width, picture.width);
    height = std::max(height, picture.height);
  }
  columns = std::min(columns, count);
  detail::Canvas canvas(columns * width, (count + columns - 1) / columns * height);
  for (int i = 0; i < count; ++i)
    for (int y = 0; y < pictures[i].height; ++y)
      for (int x = 0; x < pictures[i].width; ++x)
        canvas.blend(i % columns * width + x, i / columns * height + y,
                     pictures[i].pixels.at(std::size_t(y) * pictures[i].width + x));
  return canvas.take();
}

}  // namespace fsmi
