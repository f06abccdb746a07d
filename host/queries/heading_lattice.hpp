// Headings share their beams: each direction round the circle gets a heat map, and a heading's value is a
// weighted sum of some of those. For that, a sensor's beams must lie on evenly spaced azimuths.
#pragma once

#include "raycast/beams.hpp"
#include "raycast/heatmap_beam.hpp"

namespace fsmi::detail {

/// The beams round the circle, and how one sensor draws on them.
///
/// Rings and azimuths only have their spacing rounded. The beams of any other sensor move to the nearest
/// azimuth, and those of about one elevation and range form a row. Rows that cover about the same azimuths
/// are of one kind, and share their heat maps.
struct HeadingLattice {
  HeadingLattice(const Sensor& sensor, int dimensions);

  /// At heading 0, a heat map that the sensor draws on.
  struct Tap {
    int kind;
    int direction;
    float weight;
  };

  int planes() const { return kinds * directions; }
  int plane_of(const Tap& tap, int heading) const {
    return tap.kind * directions + (tap.direction + heading * (directions / headings)) % directions;
  }

  int directions = 0;  ///< azimuths round the circle
  int headings = 0;    ///< tried; it divides `directions`
  int kinds = 1;
  double first_azimuth = 0;       ///< of direction 0, in the frame of a pose
  std::vector<SensorBeam> beams;  ///< with direction 0 along x
  std::vector<BeamUse> uses;
  std::vector<Tap> taps;
  bool slides = false;  ///< the taps are consecutive and of weight 1, and each direction is a heading

 private:
  void add_row(int kind, double elevation, double range, float weight);
  void from_rings(const Sensor& sensor, const std::vector<SensorBeam>& own);
  void from_any(const std::vector<SensorBeam>& own);
};

}  // namespace fsmi::detail
