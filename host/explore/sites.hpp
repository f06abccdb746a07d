#pragma once

#include "reach/distance_field.hpp"

namespace fsmi::detail {

/// A coarse graph of where the robot can go. The map is cut into blocks, and each connected piece of
/// a block is one site, so that none is missed however narrow it is.
class Sites {
 public:
  struct Link {
    int site;
    float length;  ///< in metres
  };

  struct Site {
    int cell;  ///< on the floor: the piece's most central, of those with room if it has any
    bool has_room;
    double area;  ///< of the piece, in square or cubic metres
    Pose pose;
    std::vector<Link> links;
  };

  explicit Sites(const DistanceField& field);

  /// In cells: about half a metre, or more where an octree would have too many sites.
  int block_side() const { return side_; }

  std::size_t size() const { return sites_.size(); }
  const Site& operator[](std::size_t site) const { return sites_[site]; }

  /// The sites within `most` metres' drive of one, nearest first, each with that distance.
  std::vector<Link> around(int site, double most) const;

 private:
  void link(const Map& map, int a, int b);

  int side_;
  std::vector<Site> sites_;
};

}  // namespace fsmi::detail
