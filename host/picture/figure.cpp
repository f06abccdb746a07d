#include "picture/figure.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "backend/workers.hpp"
#include "map/cell_states.hpp"
#include "reach/zones.hpp"

namespace fsmi::detail {
namespace {

constexpr Colour kFaintInk{105, 105, 115};
constexpr Colour kAccent{40, 225, 235};
constexpr Colour kOutOfReachColour{176, 208, 178};

constexpr Colour kKeepoutColour{235, 60, 60};
constexpr Colour kRegionColour{30, 170, 70};

/// White when free, light grey when unknown, and nearly black when occupied.
Colour grey_of(float occupancy) {
  const auto grey_value =
      std::uint8_t(occupancy <= 0.5F ? 252 - 84 * occupancy : 210 - 390 * (occupancy - 0.5F));
  return {grey_value, grey_value, std::uint8_t(grey_value + 3)};
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
double round_number(double limit) {
  const double power = std::pow(10.0, std::floor(std::log10(limit)));
  return power * (limit >= 5 * power ? 5 : limit >= 2 * power ? 2 : 1);
}

std::vector<double> ticks_of(const ColourScale& colours) {
  std::vector<double> ticks;
  if (colours.decades > 0) {
    const double highest = std::floor(std::log10(colours.top));
    for (int i = 0; i < colours.decades; ++i) ticks.push_back(std::pow(10.0, highest - i));
    return ticks;
  }
  const double step = round_number(colours.top / 3);
  for (int i = 0; i * step <= colours.top * (1 + 1e-9); ++i) ticks.push_back(i * step);
  return ticks;
}

int checked_size(const PictureOptions& options) {
  require(options.size >= 100 && options.size <= 16384,
          "a picture's size must be between 100 and 16384, not ", options.size);
  require(!options.top || (std::isfinite(*options.top) && *options.top > 0),
          "the top of the colour scale must be positive");
  return options.size;
}

bool has_region(const GoalOptions& zones) { return !zones.region.empty() || !zones.mask.empty(); }

bool has_keepout(const GoalOptions& zones) {
  return !zones.keepout.zones.empty() || !zones.keepout.masks.empty();
}

bool has_zones(const PictureOptions& options) {
  return has_region(options.zones) || has_keepout(options.zones);
}

/// Whole pixels for each cell where that fits, so that cells stay square and even.
double scale_for(const Box& cells, int size) {
  const double scale = double(size) / std::max(cells.width, cells.height);
  return scale >= 1 ? std::round(scale) : scale;
}

}  // namespace

std::string label(double value, int digits) { return text(std::setprecision(digits), value); }

Figure::Figure(const Map& map, const Box& cells, const ValueAt& value_at, std::optional<ColourScale> colours,
               const PictureOptions& options)
    : map_(map),
      options_(options),
      cells_(cells),
      unit_(std::max(13, checked_size(options) / 45)),
      scale_(scale_for(cells, options.size)),
      frame_{int(1.5 * unit_), int(4.5 * unit_), std::max(int(cells.width * scale_), int(32 * unit_)),
             std::max(int(cells.height * scale_), int(10 * unit_))},
      area_{0, 0, std::max(1, int(cells.width * scale_)), std::max(1, int(cells.height * scale_))},
      canvas_(frame_.x + frame_.width + int((colours ? 6.5 : 1.5) * unit_),
              frame_.y + frame_.height + int((has_zones(options) ? 5 : 3.5) * unit_)),
      colours_(colours.value_or(ColourScale())) {
  area_.x = frame_.x + (frame_.width - area_.width) / 2;
  area_.y = frame_.y + (frame_.height - area_.height) / 2;
  colours_.top = options.top.value_or(colours_.top > 1e-30 ? colours_.top : 1);
  draw_cells(value_at);
  if (colours) draw_colour_bar();
  if (has_zones(options)) draw_zones();
  draw_scale_bar_and_legend();
  canvas_.text({double(frame_.x), 1.5 * unit_}, options.title, 1.45 * unit_);
}

void Figure::draw_cells(const ValueAt& value_at) {
  // Where a pixel holds several cells a wall wins, so that thin walls survive.
  const int span = std::clamp(int(std::ceil(1 / scale_)), 1, 8);
  const int block = std::max(1, int(scale_));
  const int width = cells_.width + span;
  std::vector<int> offsets;  // of each block's cell in its row
  for (int column = 0; column < area_.width; column += block) offsets.push_back(int(column / scale_));
  Workers(0, {}).run(area_.height / block, [&](std::size_t task, int /*worker*/) {
    const int row = int(task) * block;
    const int y = cells_.y + int(row / scale_);
    const std::vector<CellState> states = states_in(map_, {cells_.x, y, width, span, cells_.z, 1});
    Colour* const first = canvas_.pixel(area_.x, area_.y + area_.height - row - block);
    Colour* out = first;
    for (const int x : offsets) {
      int shown = x;
      for (int i = 0; i < span * span && span > 1; ++i)
        if (const int other = x + i / span * width + i % span; states[other] == CellState::occupied)
          shown = other;
      const float value = shown != x ? kNoValue : value_at(cells_.x + x, y, states[x]);
      // Unknown cells have one grey, so that they cannot pass for free ones whatever their level.
      const Colour colour = value == kOutOfReach ? kOutOfReachColour
                            : value != kNoValue  ? heat_colour(colours_.fraction(value))
                            : states[shown] == CellState::unknown
                                ? grey_of(0.5F)
                                : grey_of(map_.at({cells_.x + shown % width, y + shown / width, cells_.z}));
      out = std::fill_n(out, block, colour);
    }
    for (int i = 1; i < block; ++i)
      std::copy(first, out, canvas_.pixel(area_.x, area_.y + area_.height - row - i));
  });
}

void Figure::draw_zones() {
  validate_zones(options_.zones, map_);
  const Box box = Lattice(map_).from_map(cells_);
  std::vector<Cell> cells(box.size());
  Zones(map_, options_.zones).add_to(box, cells.data());
  const auto has = [&](Cell bit, int column, int row) {
    const auto cell = [&](int pixel, int size) { return std::clamp(int(pixel / scale_), 0, size - 1); };
    return (cells[std::size_t(cell(row, box.height)) * box.width + cell(column, box.width)] & bit) != 0;
  };
  const int line = std::max(2, int(unit_ / 7));
  for (int row = 0; row < area_.height; ++row) {
    check_cancelled();
    for (int column = 0; column < area_.width; ++column) {
      const auto is_at_edge = [&](Cell bit) {
        const bool own = has(bit, column, row);
        return own != has(bit, column - line, row) || own != has(bit, column + line, row) ||
               own != has(bit, column, row - line) || own != has(bit, column, row + line);
      };
      const int y = area_.y + area_.height - 1 - row;
      if (has(kKeptOut, column, row) && ((column + row) % (4 * line) < line || is_at_edge(kKeptOut)))
        canvas_.blend(area_.x + column, y, kKeepoutColour);
      if (!has(kUnwanted, column, row) && is_at_edge(kUnwanted))
        canvas_.blend(area_.x + column, y, kRegionColour);
    }
  }
  legend_end_ = {frame_.x + 10 * unit_, frame_.y + frame_.height + 3.3 * unit_};
  if (has_region(options_.zones)) legend_swatch("region", kRegionColour);
  if (has_keepout(options_.zones)) legend_swatch("keepout", kKeepoutColour);
}

void Figure::draw_colour_bar() {
  const Box bar{frame_.x + frame_.width + int(1.2 * unit_), frame_.y, int(unit_), frame_.height};
  for (int y = 0; y < bar.height; ++y)
    canvas_.rectangle({bar.x, bar.y + y, bar.width, 1}, heat_colour(1 - double(y) / (bar.height - 1)));
  for (const double tick : ticks_of(colours_)) {
    const Point at{double(bar.x + bar.width), bar.y + (1 - colours_.fraction(tick)) * (bar.height - 1) + 0.5};
    canvas_.line(at, {at.x + 0.25 * unit_, at.y}, 1.2, kInk);
    canvas_.text({at.x + 0.5 * unit_, at.y}, label(tick, 6), unit_);
  }
  canvas_.text({double(bar.x), bar.y - 1.3 * unit_}, "MI (nats)", unit_);
}

void Figure::draw_scale_bar_and_legend() {
  const double metres = round_number(6 * unit_ / scale_ * map_.resolution());
  const int pixels = int(std::lround(std::fmin(metres / map_.resolution() * scale_, frame_.width)));
  const double y = frame_.y + frame_.height + 1.7 * unit_;
  canvas_.rectangle({frame_.x, int(y - unit_ / 8), pixels, int(unit_ / 4)}, kInk);
  canvas_.text({frame_.x + pixels + 0.5 * unit_, y}, label(metres, 6) + " m", unit_);
  legend_end_ = {frame_.x + 10 * unit_, y};
  legend_swatch("occupied", grey_of(1));
  legend_swatch("unknown", grey_of(0.5F));
}

Point Figure::legend_entry(const std::string& words) {
  const Point symbol{legend_end_.x + 0.45 * unit_, legend_end_.y};
  canvas_.text({symbol.x + 0.95 * unit_, symbol.y}, words, unit_);
  legend_end_.x += (2.6 + 0.5 * double(words.size())) * unit_;
  return symbol;
}

void Figure::legend_swatch(const std::string& words, const Colour& colour) {
  const Point at = legend_entry(words);
  canvas_.rectangle({int(at.x - 0.45 * unit_), int(at.y - 0.45 * unit_), int(0.9 * unit_), int(0.9 * unit_)},
                    colour);
}

void Figure::legend_for_out_of_reach() { legend_swatch("out of reach", kOutOfReachColour); }

Point Figure::point_of(const Pose& pose) const {
  const Vector3 at = map_.dimensions() == 2 ? in_cells(map_.grid().info(), pose.x, pose.y)
                                            : Vector3{within_reach(pose.x / map_.resolution()),
                                                      within_reach(pose.y / map_.resolution())};
  const auto near = [](double pixels) { return std::clamp(pixels, -1e6, 1e6); };
  return {near(area_.x + (at.x - cells_.x) * scale_),
          near(area_.y + area_.height - (at.y - cells_.y) * scale_)};
}

void Figure::subtitle(const std::string& words) {
  canvas_.text({double(frame_.x), 3.2 * unit_}, words, unit_, 0, kFaintInk);
}

void Figure::draw_ring(Point centre) {
  canvas_.ring(centre, 0.55 * unit_, 0.3 * unit_, kInk);
  canvas_.ring(centre, 0.55 * unit_, 0.16 * unit_, kAccent);
}

void Figure::mark(const Pose& pose, const std::string& meaning) {
  rings_.push_back(point_of(pose));
  rings_.push_back(legend_entry(meaning));
}

double Figure::yaw_of(const Pose& pose) const {
  return pose.yaw - (map_.dimensions() == 2 ? map_.grid().info().origin.yaw : 0);
}

void Figure::field_of_view(const Pose& pose, double fov) {
  const Point at = point_of(pose);
  canvas_.wedge(at, 2.8 * unit_, yaw_of(pose), fov, 0.06 * unit_, 0.6);
}

void Figure::arrow(const Pose& pose, double cells, float value) {
  const double yaw = yaw_of(pose);
  const double length = cells * scale_;
  const auto along = [](Point from, double angle, double distance) {
    return Point{from.x + distance * std::cos(angle), from.y - distance * std::sin(angle)};
  };
  const Point tip = along(point_of(pose), yaw, length / 2);
  // The halo keeps it legible where it crosses to other colours.
  const bool is_on_light = colours_.fraction(value) > 0.4;
  for (const auto& [thickness, colour] :
       {std::pair{0.17 * unit_, is_on_light ? kPaper : kInk}, {0.08 * unit_, is_on_light ? kInk : kPaper}})
    for (const auto& [turn, part] : {std::pair{0.0, 1.0}, {0.5, 0.35}, {-0.5, 0.35}})
      canvas_.line(tip, along(tip, yaw + turn, -part * length), thickness, colour);
}

Picture Figure::finish() {
  for (const auto& [thickness, colour] : {std::pair{0.26 * unit_, kInk}, {0.14 * unit_, kAccent}})
    for (std::size_t i = 1; i < options_.trajectory.size(); ++i)
      canvas_.line(point_of(options_.trajectory[i - 1]), point_of(options_.trajectory[i]), thickness, colour);
  for (const Point centre : rings_) draw_ring(centre);
  for (std::size_t i = 0; i < options_.marks.size(); ++i) {
    const Point at = point_of(options_.marks[i]);
    canvas_.line(at, at, 1.45 * unit_, kInk);
    canvas_.line(at, at, 1.3 * unit_, kAccent);
    canvas_.text(at, std::to_string(i + 1), 0.95 * unit_, 0.5);
  }
  return canvas_.take();
}

}  // namespace fsmi::detail
