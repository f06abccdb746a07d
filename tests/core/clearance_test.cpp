// The distance transform and the k-d tree, against brute force.
#include "explore/kd_tree.hpp"
#include "map/boxes.hpp"
#include "map/dilation.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

TEST(Dilation, MarksJustTheCellsWithinTheRadius) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    const Box box{-3,
                  5,
                  random.one_of({random.integer(1, 30), random.integer(55, 70)}),
                  random.integer(1, 14),
                  -2,
                  random.one_of({1, 1, 2, 9})};
    std::vector<std::uint8_t> marks(box.size());
    std::vector<CellIndex> marked;
    for (int blobs = random.one_of({0, 1, 3, 12}); blobs > 0; --blobs) {
      const CellIndex first = detail::cell_in(box, random.integer(0, int(box.size()) - 1));
      const Box blob{first.x, first.y, random.one_of({1, 1, 5}), random.one_of({1, 2}), first.z, 1};
      detail::for_each_cell(detail::intersection(blob, box), [&](const CellIndex& cell) {
        marks[detail::offset_in(box, cell)] = 1;
        marked.push_back(cell);
      });
    }
    const double radius =
        random.one_of({0.0, 1.0, 5.0, 1e9, random.real(0, 4), random.real(0, 16), random.real(16, 40)});
    const bool to_faces = radius <= 16 && round % 2 == 0;
    const auto square = [&](int cells) {
      return std::pow(std::max(0.0, std::abs(cells) - (to_faces ? 0.5 : 0)), 2);
    };
    std::vector<std::uint8_t> expected;
    detail::for_each_cell(box, [&](const CellIndex& a) {
      expected.push_back(std::any_of(marked.begin(), marked.end(), [&](const CellIndex& b) {
        return square(a.x - b.x) + square(a.y - b.y) + square(a.z - b.z) <= radius * radius;
      }));
    });
    detail::dilate(marks, box, radius,
                   to_faces ? detail::DistanceTo::nearest_point : detail::DistanceTo::centre);
    ASSERT_EQ(marks, expected) << "round " << round << ", radius " << radius;
  }
}

TEST(KdTree, FindsEachPointWithinTheRadiusOnce) {
  Random random(2);
  for (int round = 0; round < 200; ++round) {
    const int dimensions = 2 + round % 2;
    const auto any_place = [&] {  // on a lattice, so that many tie
      const auto any = [&] { return double(random.integer(-6, 6)); };
      return Vector3{any(), any(), dimensions == 2 ? 0 : any()};
    };
    std::vector<Vector3> points(random.one_of({0, 1, 2, 300}));
    std::generate(points.begin(), points.end(), any_place);
    const Vector3 place = any_place();
    const double radius = random.integer(0, 9);
    int found = 0;
    detail::KdTree(points, dimensions).any_within(place, radius, [&](const Vector3&) { return ++found < 0; });
    EXPECT_EQ(found, std::count_if(points.begin(), points.end(), [&](const Vector3& p) {
                return std::pow(p.x - place.x, 2) + std::pow(p.y - place.y, 2) + std::pow(p.z - place.z, 2) <=
                       radius * radius;
              }));
  }
}

}  // namespace
}  // namespace fsmi::test
