#pragma once

#include <memory>
#include <string>
#include <vector>

#include "fsmi/cancel.hpp"
#include "fsmi/field.hpp"
#include "fsmi/goals.hpp"
#include "fsmi/heatmap.hpp"
#include "fsmi/planning.hpp"

namespace fsmi {

class Engine;

namespace detail {
class Scorer;
class Weights;
Weights& weights_of(const Engine& engine);
Scorer& scorer_of(Engine& engine);
}  // namespace detail

struct Scores {
  std::vector<double> mi;  ///< in nats, in the order of the poses
  Backend backend = Backend::automatic;
};

/// A map, prepared once and kept on its back end for many queries.
/// One thread at a time may use an engine. Engines are independent, even when made from one map.
/// A call that throws leaves the engine as it was.
class Engine {
 public:
  explicit Engine(Map map, const Options& options = {});
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  ~Engine();

  const Map& map() const;
  /// As they were given.
  const Options& options() const;
  /// Under Backend::automatic, the one that did most of the last call; `cpu` before the first.
  Backend backend() const;
  /// Why Backend::automatic did not take the GPU for that call; empty otherwise. It may load CUDA's driver to
  /// find out.
  const std::string& fallback_reason() const;
  /// Starts CUDA and checks the GPU now, which can take a second, and returns whether the engine has one.
  /// Call it before a loop: Backend::automatic otherwise does so only within a call that is longer than that.
  /// It then gives `false` and a fallback_reason where Backend::cuda throws DeviceError.
  bool start_gpu();
  /// Whether Backend::automatic has given up a GPU that failed, for good.
  bool gpu_failed() const;

  /// What each cell is worth seeing, in all later calls: its share of a scan is multiplied by its weight.
  /// They are from 0 to a million, for the map's bounds and laid out as Heatmap::values, and 0 beyond. None
  /// clears them. They keep their place in the world when the map grows or moves.
  void set_weights(std::vector<float> weights);
  /// Likewise, only the cells with their centres in a region count. Its corners are as in
  /// GoalOptions::region.
  void set_region(std::vector<Vector3> corners);

  /// The information of one scan at each pose.
  Scores score(const std::vector<Pose>& poses, const Sensor& sensor = {}, Overlap overlap = Overlap::sum);
  /// The same into mi[0…count). Once warm, it allocates nothing.
  void score(const Pose* poses, std::size_t count, const Sensor& sensor, double* mi,
             Overlap overlap = Overlap::sum);
  /// The k highest-scoring poses, best first; of equals, the earlier.
  std::vector<ScoredPose> best(const std::vector<Pose>& poses, std::size_t k, const Sensor& sensor = {});

  Heatmap heatmap(const Sensor& sensor = {}, const HeatmapOptions& options = {});
  /// The same into `result`, whose memory is reused.
  void heatmap(const Sensor& sensor, const HeatmapOptions& options, Heatmap& result);

  /// The same shape and settings, all zero: to fill from a file, or piece by piece with `refresh`.
  Heatmap blank_heatmap(const Sensor& sensor = {}, const HeatmapOptions& options = {});

  /// For a controller's roll-outs on a grid. The window is as in HeatmapOptions.
  Field field(const Sensor& sensor = {}, const std::optional<Box>& window = {});
  /// Catches up with whatever has changed in the map or the weights since. A failure changes nothing.
  void refresh(Field& field);

  PathScores score_paths(const std::vector<Path>& paths, const Sensor& sensor = {},
                         const PathOptions& options = {});

  /// The best yaw at each cell. The sensor's beam spacing is rounded to divide the circle, and headings are
  /// tried at that spacing from options.yaw; or every 5° for a camera, or any sensor that is not level rings
  /// of one range. A sensor off the robot's axis counts as being in the middle of the cell that holds it.
  Headings best_headings(const Sensor& sensor, const HeatmapOptions& options = {});

  /// Up to k candidates, each adding the most to those before it and to the poses already `taken`, with
  /// every cell counted once. `mi` is what it adds. The list ends early when nothing is left to add.
  std::vector<ScoredPose> viewpoints(const std::vector<Pose>& candidates, std::size_t k,
                                     const Sensor& sensor = {}, const std::vector<Pose>& taken = {});

  /// Where the robot, in an octree a flying sphere, should go next, or why exploration is done. It keeps no
  /// state, and the same map and pose give the same goals. The model's sigma and the map's levels play no
  /// part.
  Goals goals(const Pose& robot, const Sensor& sensor = {}, const GoalOptions& options = {});
  /// What a look all round, of this sensor's range, is worth to `goals` at each cell. In an octree it is for
  /// the free voxels, or those of the slice at height `z`. The window is as in HeatmapOptions.
  Heatmap goal_heatmap(const Sensor& sensor = {}, const GoalOptions& options = {},
                       std::optional<double> z = {}, const std::optional<Box>& window = {});

  Explanation explain(const Pose& pose, const Sensor& sensor = {}, Overlap overlap = Overlap::sum);

  /// Changes the map as Grid::set and Octree::set do, and returns the box to pass to `refresh`.
  Box update(const Box& region, std::vector<float> occupancy);
  Box update(const Box& region, const std::vector<std::int8_t>& values);
  Box update(const std::vector<Leaf>& leaves);
  /// Recomputes the part of `heatmap` that the cells in `changed` can affect. A failure changes nothing.
  void refresh(Heatmap& heatmap, const Box& changed);

  /// Takes the mapper's next map, which may have grown, moved or changed its resolution. Where it has done
  /// none of those, only the cells that differ cost anything.
  void follow(Map map);
  /// The same, and keeps a heat map of the last map current. One of the whole map stays so, and a window
  /// keeps its place in the world while any of that is on the map. A failure changes neither.
  void follow(Map map, Heatmap& heatmap);

  /// Seconds that the GPU has spent in kernels since the engine was made; 0 on other back ends.
  double kernel_seconds() const;

 private:
  struct State;
  friend detail::Scorer& detail::scorer_of(Engine& engine);
  friend detail::Weights& detail::weights_of(const Engine& engine);
  detail::Scorer& scorer();

  std::unique_ptr<State> state_;
};

/// One call for one query. In a loop, keep an Engine.
Heatmap heatmap(const Map& map, const Sensor& sensor = {}, const Options& options = {});
Scores score(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor = {},
             const Options& options = {});

}  // namespace fsmi
