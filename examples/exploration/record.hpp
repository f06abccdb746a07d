#pragma once

#include "world.hpp"

/// What a run leaves behind: its trajectory, its entropy against distance, and a storyboard.
class Record {
 public:
  explicit Record(const World& world) : world_(world) {}

  /// Throws if the way there from the last pose goes through a wall.
  void add(const fsmi::Pose& pose, double entropy);
  void draw(const fsmi::Map& map, const fsmi::Heatmap& heatmap);

  double distance() const { return steps_.empty() ? 0 : steps_.back().distance; }
  double entropy_at(double distance) const;
  /// How far the robot drove until the entropy was this low.
  double distance_to(double entropy) const;
  /// Whether the last `metres` took less than a hundredth off the first entropy.
  bool has_stalled(double metres) const;

  /// Writes <name>.csv, and <name>.png if anything was drawn.
  void save(const std::string& name) const;

 private:
  struct Step {
    fsmi::Pose pose;
    double distance, entropy;
  };

  const World& world_;
  std::vector<Step> steps_;
  std::vector<fsmi::Picture> pictures_;
};

/// The examples' arguments: FOLDER [NUMBER] [METRES], where a run is cut off after METRES.
struct RunArguments {
  std::string folder;
  unsigned number;
  double most_metres = 1000;
};

/// A main() that makes the folder, and reports errors.
int run_example(int argc, char** argv, const char* number_name, unsigned usual_number,
                void (*run)(const RunArguments&));
