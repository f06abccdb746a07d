#include "explore/sites.hpp"

#include <array>
#include <queue>

#include "map/boxes.hpp"
#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr int kNoSite = -1;

int side_for(const DistanceField& field) {
  constexpr double kMostSitesInOctree = 30000;
  const Map& map = field.floor().map();
  const double least =
      map.dimensions() == 2 ? 1 : std::ceil(std::cbrt(double(field.cell_count()) / kMostSitesInOctree));
  return int(std::clamp(std::max(least, std::round(0.5 / map.resolution())), 1.0, 1e4));
}

}  // namespace

Sites::Sites(const DistanceField& field) : side_(side_for(field)) {
  const Floor& floor = field.floor();
  const Map& map = floor.map();
  const Box& box = floor.box();
  const int axes = map.dimensions();
  std::vector<int> owners(box.size(), kNoSite);

  struct Member {
    int index;
    std::array<int, 3> in_block;
  };
  std::vector<Member> piece;
  const auto add_site = [&](const Member& seed) {
    const int site = int(sites_.size());
    const auto join = [&](Member member, int axis, int step) {
      member.index += step * floor.stride(axis);
      if (unsigned(member.in_block[axis] += step) >= unsigned(side_) || owners[member.index] != kNoSite ||
          !field.reaches(member.index))
        return;
      owners[member.index] = site;
      piece.push_back(member);
    };
    piece.clear();
    join(seed, 0, 0);
    std::pair<int, int> best{2, 0};
    int chosen = seed.index;
    for (std::size_t done = 0; done < piece.size();) {
      const Member member = piece[done++];
      std::pair<int, int> rank{int{!floor.has_room(member.index)}, 0};
      for (int a = 0; a < axes; ++a)
        rank.second += (2 * member.in_block[a] + 1 - side_) * (2 * member.in_block[a] + 1 - side_);
      if (rank < best) chosen = member.index;
      best = std::min(best, rank);
      for (const int step : {-1, 1})
        for (int a = 0; a < axes; ++a) join(member, a, step);
    }
    sites_.push_back({chosen,
                      best.first == 0,
                      double(piece.size()) * std::pow(map.resolution(), axes),
                      map.centre(floor.cell(chosen)),
                      {}});
    // Pieces touch only across the faces of their blocks, and those before this one along each axis are done.
    for (const auto& [index, in_block] : piece) {
      for (int a = 0; a < axes; ++a) {
        const int behind = index - floor.stride(a);
        if (in_block[a] != 0 || !field.reaches(behind)) continue;
        link(map, site, owners[behind]);
        for (int lower = 0; lower < a; ++lower)
          for (const int aside : {-floor.stride(lower), floor.stride(lower)})
            if (field.reaches(index + aside)) link(map, site, owners[behind + aside]);
      }
    }
  };

  // Blocks start at multiples of their side, so that they stay in place as the free space grows.
  const auto before = [&](int cell) { return cell - (cell % side_ + side_) % side_; };
  for_each_tile(
      hull(box, box_of({before(box.x), before(box.y), before(box.z)})), side_, [&](const Box& block) {
        const Box part = intersection(block, box);
        if (part.empty()) return;
        if (part.x == box.x) check_cancelled();
        for_each_cell({part.x, part.y, 1, part.height, part.z, part.depth}, [&](const CellIndex& first) {
          for (int x = 0, index = floor.index(first); x < part.width; ++x, ++index)
            if (field.reaches(index) && owners[index] == kNoSite)
              add_site({index, {first.x + x - block.x, first.y - block.y, first.z - block.z}});
        });
      });
}

void Sites::link(const Map& map, int a, int b) {
  std::vector<Link>& links = sites_[a].links;
  if (b == kNoSite || a == b ||
      std::any_of(links.begin(), links.end(), [b](const Link& old) { return old.site == b; }))
    return;
  const auto length = float(distance_in(map, sites_[a].pose, sites_[b].pose));
  links.push_back({b, length});
  sites_[b].links.push_back({a, length});
}

std::vector<Sites::Link> Sites::around(int site, double most) const {
  using Entry = std::pair<float, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  check_cancelled();
  std::vector<float> lengths(size(), HUGE_VALF);
  std::vector<Link> found;
  for (queue.emplace(lengths[site] = 0, site); !queue.empty();) {
    const auto [length, nearest] = queue.top();
    queue.pop();
    if (length > lengths[nearest]) continue;
    check_cancelled(found.size());
    found.push_back({nearest, length});
    for (const Link& next : sites_[nearest].links) {
      const float further = length + next.length;
      if (further < lengths[next.site] && further <= most)
        queue.emplace(lengths[next.site] = further, next.site);
    }
  }
  return found;
}

}  // namespace fsmi::detail
