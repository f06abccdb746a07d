// All that a query sees of an engine.
//
// To add a query, declare its call in <fsmi/engine.hpp>, and define that in this folder on top of scorer().
#pragma once

#include <memory>
#include <typeindex>
#include <unordered_map>

#include "backend/device.hpp"
#include "backend/workers.hpp"
#include "fsmi/engine.hpp"
#include "raycast/beams.hpp"
#include "raycast/heatmap_beam.hpp"

namespace fsmi::detail {

/// Several heat maps at once, the planes, each a weighted sum of some beams.
struct PlaneJob {
  const std::vector<SensorBeam>& beams;
  const std::vector<BeamUse>& uses;  ///< the beams of a plane share their azimuth
  int count;                         ///< of planes
  double height;                     ///< of the sensor over the poses, in metres
  HeatmapOptions options;            ///< as a blank heat map has them
  Box cells;                         ///< from the first sample to the last, in place of the window
  const std::uint8_t* wanted;        ///< a byte for each sample, or null for all
  float* out;
  std::size_t plane_stride;
  HeadingChoice* headings = nullptr;  ///< as in HeatmapJob
  bool is_on_device = false;          ///< `out`, which is then 0 at first
};

/// Every call checks its sensor. Poses must be finite.
class Scorer {
 public:
  virtual ~Scorer() = default;

  virtual const Map& map() const = 0;
  /// The engine's threads. Work that a query does itself is reported to them too.
  virtual Workers& workers() = 0;
  virtual std::size_t beams_of(const Sensor& sensor) = 0;

  /// A query keeps this while it works, so that the progress callback is called.
  [[nodiscard]] CancelScope watch() { return workers().watch(); }
  /// These enclose a query's work, which is about `beams` beams. `finish` gives the back end that did it.
  virtual void begin(double beams) = 0;
  virtual Backend finish() = 0;

  /// One scan's information at each pose.
  virtual void score(const Sensor& sensor, const Pose* poses, std::size_t count, Overlap overlap,
                     double* mi) = 0;
  /// At least what `score` gives with Overlap::once, and seldom much more. Returns whether it is just that.
  virtual bool bound_once(const Sensor& sensor, const Pose* poses, std::size_t count, double* mi) = 0;
  /// The information of groups of scans; group i is poses[starts[i]…starts[i + 1]). Under Overlap::once, it
  /// is what they add to the scans that have been taken.
  virtual void score_groups(const Sensor& sensor, const Pose* poses, const std::size_t* starts,
                            std::size_t groups, Overlap overlap, const std::vector<Pose>& taken,
                            double* mi) = 0;
  /// Appends every beam's share of every cell.
  virtual void shares(const Sensor& sensor, const Pose& pose, std::vector<CellShare>& shares) = 0;

  /// Throws DeviceError if the engine has no GPU.
  virtual DeviceBackend& device() = 0;
  virtual void score_on_device(const Sensor& sensor, const DevicePoses& poses) = 0;
  /// Sets all of `layout` but its values, and returns those.
  virtual std::shared_ptr<void> heatmap_on_device(const Sensor& sensor, const HeatmapOptions& options,
                                                  Heatmap& layout) = 0;

  virtual void heatmap_planes(const PlaneJob& job) = 0;
  /// A part of `window` outside which a sensor in any cell scores the same.
  virtual Box varying_part(const Sensor& sensor, const Box& window) = 0;

  /// The engine's one object of a query's own type: what that query keeps from call to call.
  template <class Memory>
  Memory& memory() {
    std::shared_ptr<void>& kept = memories_[typeid(Memory)];
    if (!kept) kept = std::make_shared<Memory>();
    return *static_cast<Memory*>(kept.get());
  }

 private:
  std::unordered_map<std::type_index, std::shared_ptr<void>> memories_;
};

}  // namespace fsmi::detail
