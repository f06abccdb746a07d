#include <algorithm>
#include <cmath>

#include "fsmi/picture.hpp"

namespace fsmi {
namespace {

constexpr int kShades = 256;

std::uint8_t to_srgb(double linear) {
  linear = std::clamp(linear, 0.0, 1.0);
  return std::uint8_t(
      std::lround(255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055)));
}

/// A spiral through the Oklab colour space, from indigo by way of red to pale yellow.
Colour shade(double t) {
  const double lightness = 0.30 + 0.65 * t;
  const double chroma = 0.125 + 0.07 * std::sin(kPi * t);
  const double hue = radians(278 + 190 * t);
  const double a = chroma * std::cos(hue);
  const double b = chroma * std::sin(hue);
  const double l = std::pow(lightness + 0.39634 * a + 0.21580 * b, 3);
  const double m = std::pow(lightness - 0.10556 * a - 0.06385 * b, 3);
  const double s = std::pow(lightness - 0.08948 * a - 1.29149 * b, 3);
  return {to_srgb(4.07674 * l - 3.30771 * m + 0.23097 * s), to_srgb(-1.26844 * l + 2.60976 * m - 0.34132 * s),
          to_srgb(-0.00420 * l - 0.70342 * m + 1.70761 * s)};
}

}  // namespace

Colour heat_colour(double fraction) {
  static const auto shades = [] {
    std::array<Colour, kShades> table{};
    for (int i = 0; i < kShades; ++i) table[i] = shade(double(i) / (kShades - 1));
    return table;
  }();
  return shades[fraction > 0 ? int(std::min(fraction, 1.0) * (2 * kShades - 2) + 1) / 2 : 0];
}

}  // namespace fsmi
