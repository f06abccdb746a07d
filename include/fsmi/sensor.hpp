#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fsmi/geometry.hpp"

namespace fsmi {

/// A camera's pixels, and its fields of view.
struct CameraImage {
  int columns = 0, rows = 0;
  double fov = 0, vfov = 0;
};

/// A range sensor: rings × azimuths, or any list of directions.
struct Sensor {
  int beams = 360;            ///< azimuths; less than a full circle includes both of its edges
  double fov = 2 * kPi;       ///< horizontal field of view
  double range = 10;          ///< in metres, along each beam
  int rings = 16;             ///< elevations; a grid has only one
  double vfov = radians(30);  ///< vertical field of view

  /// If not empty, these beams replace the rings and azimuths. A grid flattens them onto its plane.
  std::vector<Vector3> directions = {};

  int subset = 0;          ///< if not 0, only this many beams are used, drawn without repeats
  std::uint32_t seed = 0;  ///< fixes the draw, which is the same for every pose and platform

  Pose mount = {};  ///< the sensor's pose in the frame of the poses that are scored; see from_optical

  double elevation = 0;  ///< of the middle of `vfov`; up is positive
  /// If not 0, a beam also ends this many metres ahead along the sensor's x, as a depth camera's does.
  double max_depth = 0;

  /// What `pinhole` made the directions for. Unless they have been replaced, the sensor stays a camera, and
  /// `beams`, `rings`, `fov`, `vfov` and `elevation` may be changed like any other field.
  std::optional<CameraImage> image = {};

  /// A depth camera that looks along x, with a beam through the centre of each pixel.
  /// On a grid it has one beam for each column.
  static Sensor pinhole(int columns, int rows, double fov, double vfov, double range);
  /// Hokuyo UST-10LX: 1,081 beams over 270°, 10 m.
  static Sensor ust10lx();
  /// Velodyne VLP-16 at 10 Hz: 16 rings over 30°, 1,800 azimuths, 100 m.
  static Sensor vlp16();
  /// Ouster OS1-32: 32 rings over 45°, 1,024 azimuths, 120 m.
  static Sensor os1_32();
  /// Livox Mid-360 at 10 Hz: its 20,000 irregular beams as 40 rings from -7° to 52°, 40 m.
  static Sensor mid360();
  /// RealSense D435: 87° x 58° as 64 x 48 beams, 10 m.
  static Sensor d435();
};

/// Turns the pose of a camera's optical frame (REP 103: z ahead, x right, y down) into that of a sensor that
/// looks along x. Use it on a mount that comes from a frame such as camera_depth_optical_frame.
Pose from_optical(const Pose& optical);

/// Whether the azimuths go all the way round. A list of `directions` never counts.
bool is_full_circle(const Sensor& sensor);

/// The unit direction of each beam in 2 or 3 dimensions, ring by ring, after `subset` and `mount`.
std::vector<Vector3> beam_directions(const Sensor& sensor, int dimensions);

}  // namespace fsmi
