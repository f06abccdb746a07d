#include "reach/distance_field.hpp"

#include <array>

#include "map/boxes.hpp"
#include "map/changes.hpp"
#include "map/common.hpp"
#include "reach/lines.hpp"
#include "reach/route.hpp"

namespace fsmi::detail {
namespace {

constexpr std::uint32_t kStraight = 12;
constexpr std::uint32_t kDiagonal = 17;

/// Calls visit(neighbour, cost) for each move along one axis or two. A diagonal one needs room on both sides,
/// which reaches the same cells as room on either, and keeps off corners.
template <int kAxes, class Visit>
void for_moves(const Floor& floor, int index, Visit visit) {
  int open[2 * kAxes];
  int count = 0;
  for (int axis = 0; axis < kAxes; ++axis) {
    const int earlier = count;
    for (const int step : {-floor.stride(axis), floor.stride(axis)}) {
      if (!floor.can_stand(index + step)) continue;
      visit(index + step, kStraight);
      for (int i = 0; i < earlier; ++i)
        if (floor.can_stand(index + step + open[i])) visit(index + step + open[i], kDiagonal);
      open[count++] = step;
    }
  }
}

template <class Visit>
void for_moves(const Floor& floor, int index, Visit visit) {
  floor.box().depth == 1 ? for_moves<2>(floor, index, visit) : for_moves<3>(floor, index, visit);
}

const std::optional<Pose>& checked(const std::optional<Pose>& start) {
  require(!start || is_finite(*start), "the robot's pose has a coordinate that is NaN or infinite");
  return start;
}

}  // namespace

std::shared_ptr<const DistanceField> DistanceField::of(const Map& map, const std::optional<Pose>& start,
                                                       double radius) {
  thread_local std::weak_ptr<const DistanceField> last;
  const auto numbers = [](const Pose& p) { return std::tie(p.x, p.y, p.z, p.roll, p.pitch, p.yaw); };
  std::shared_ptr<const DistanceField> field = last.lock();
  if (!field || !are_copies(field->floor_.map(), map) || field->floor_.radius() != radius || !start ||
      !field->given_start_ || numbers(*field->given_start_) != numbers(*start))
    last = field = std::make_shared<DistanceField>(map, start, radius);
  return field;
}

DistanceField::DistanceField(const Map& map, const std::optional<Pose>& start, double radius)
    : floor_(map, radius, free_space(map, checked(start)), start.has_value()),
      given_start_(start),
      start_(start),
      steps_(floor_.box().size(), kNever) {
  if (!start) {
    flood_largest_region();
    return;
  }
  CellIndex cell = map.cell_at(*start);
  if (!floor_.can_stand(cell)) {
    cell = nearest_standing(*start);
    start_ = map.centre(cell);
    start_->yaw = start->yaw;
  }
  cell_count_ = spread_from(floor_.index(cell));
}

// A cell on the robot's own side of a wall comes before a nearer one behind it.
CellIndex DistanceField::nearest_standing(const Pose& pose) const {
  const Map& map = floor_.map();
  const Vector3 at = place_in(map, pose);
  const CellIndex own = map.cell_at(pose);
  const double most = kFarthestStart / map.resolution();
  std::vector<std::pair<double, int>> cells;
  for_each_cell(intersection(floor_.box(), grown(box_of(own), int(std::min(most, 1e6)) + 1)),
                [&](const CellIndex& cell) {
                  const double distance = distance_between(at, middle_of(cell));
                  if (distance <= most && floor_.can_stand(cell))
                    cells.emplace_back(distance, floor_.index(cell));
                });
  if (cells.empty()) {
    const char* words[] = {"a free cell", "an occupied cell", "unknown space", "an uncertain cell"};
    refuse("a robot of radius ", floor_.radius(), " m cannot stand within ", kFarthestStart, " m of (",
           pose.x, ", ", pose.y, map.dimensions() == 3 ? text(", ", pose.z) : "", "), which is ",
           contains(map.bounds(), own) ? "in " : "outside the map",
           contains(map.bounds(), own) ? words[int(map.state(own))] : "",
           "; give a position in the map's frame, or a smaller radius");
  }
  std::sort(cells.begin(), cells.end());
  const auto in_view = std::find_if(cells.begin(), cells.end(), [&](const std::pair<double, int>& cell) {
    return is_in_view(map, at, floor_.cell(cell.second));
  });
  return floor_.cell((in_view == cells.end() ? cells.front() : *in_view).second);
}

// Dijkstra's algorithm with buckets one straight move wide, within which the order does not matter.
std::size_t DistanceField::spread_from(int seed) {
  std::array<std::vector<int>, 3> buckets{{{seed}}};
  steps_[seed] = 0;
  std::size_t count = 1;
  for (std::uint32_t turn = 0; !buckets[turn % 3].empty() || !buckets[(turn + 1) % 3].empty(); ++turn) {
    check_cancelled();
    for (const int index : buckets[turn % 3]) {
      const std::uint32_t steps = steps_[index];
      if (steps / kStraight != turn) continue;  // a shorter way has been found since
      for_moves(floor_, index, [&](int next, std::uint32_t cost) {
        const std::uint32_t before = steps_[next];
        if (steps + cost >= before) return;
        count += std::size_t{before == kNever};
        steps_[next] = steps + cost;
        if ((steps + cost) / kStraight != before / kStraight)
          buckets[(steps + cost) / kStraight % 3].push_back(next);
      });
    }
    buckets[turn % 3].clear();
  }
  return count;
}

// A row at a time.
std::size_t DistanceField::flood_from(int seed, std::uint32_t mark) {
  const auto is_new = [&](int index) { return floor_.can_stand(index) && !reaches(index); };
  std::size_t count = 0;
  std::size_t rows = 0;
  for (std::vector<int> seeds{seed}; !seeds.empty();) {
    int first = seeds.back();
    seeds.pop_back();
    if (!is_new(first)) continue;
    check_cancelled(rows++);
    int end = first;
    while (floor_.can_stand(first - 1)) --first;
    while (floor_.can_stand(end)) ++end;
    std::fill(&steps_[first], &steps_[end], mark);
    count += end - first;
    for (int axis = 1; axis < floor_.map().dimensions(); ++axis)
      for (const int step : {-floor_.stride(axis), floor_.stride(axis)})
        for (int next = first + step; next < end + step; ++next)
          if (floor_.can_stand(next) && (next == first + step || !floor_.can_stand(next - 1)) &&
              !reaches(next))
            seeds.push_back(next);
  }
  return count;
}

void DistanceField::flood_largest_region() {
  std::uint32_t largest = 0;
  for (int index = 0; index < int(steps_.size()); ++index) {
    check_cancelled(index);
    if (!floor_.can_stand(index) || reaches(index)) continue;
    const std::size_t count = flood_from(index, index);
    if (count > cell_count_) largest = index;
    cell_count_ = std::max(cell_count_, count);
  }
  for (std::uint32_t& steps : steps_) steps = steps == largest ? 0 : kNever;
}

double DistanceField::distance_to(int index) const {
  return distance_in(floor_.map(), *given_start_, *start_) +
         steps_[index] * floor_.map().resolution() / kStraight;
}

std::vector<CellIndex> DistanceField::cells_to(int index) const {
  std::vector<CellIndex> cells{floor_.cell(index)};
  while (steps_[index] != 0) {
    const std::uint32_t steps = steps_[index];
    for_moves(floor_, index, [&](int next, std::uint32_t cost) {
      if (steps_[next] + cost == steps) index = next;
    });
    cells.push_back(floor_.cell(index));
  }
  return {cells.rbegin(), cells.rend()};
}

Path DistanceField::route_to(const Pose& pose) const {
  const CellIndex last = floor_.map().cell_at(pose);
  if (!reaches(last)) return {};
  return route_along(floor_, *given_start_, *start_, cells_to(floor_.index(last)), pose);
}

}  // namespace fsmi::detail
