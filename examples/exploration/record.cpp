#include "record.hpp"

#include <sys/stat.h>

#include <iostream>

void Record::add(const fsmi::Pose& pose, double entropy) {
  const fsmi::Pose last = steps_.empty() ? pose : steps_.back().pose;
  for (const fsmi::Pose& point : fsmi::sample_path({pose, last}, {0.02}))
    if (world_.height_at(point.x, point.y) > 0)
      throw std::runtime_error("the robot entered a wall at " + fsmi::csv_number(point.x) + ", " +
                               fsmi::csv_number(point.y));
  steps_.push_back({pose, distance() + std::hypot(pose.x - last.x, pose.y - last.y), entropy});
}

void Record::draw(const fsmi::Map& map, const fsmi::Heatmap& heatmap) {
  fsmi::PictureOptions options{"After " + fsmi::csv_number(distance(), 3) + " m", 450};
  for (const Step& step : steps_) options.trajectory.push_back(step.pose);
  pictures_.push_back(fsmi::draw_heatmap(map, heatmap, options));
}

double Record::entropy_at(double distance) const {
  return std::find_if(steps_.begin(), steps_.end() - 1,
                      [&](const Step& step) { return step.distance >= distance; })
      ->entropy;
}

double Record::distance_to(double entropy) const {
  return std::find_if(steps_.begin(), steps_.end() - 1,
                      [&](const Step& step) { return step.entropy <= entropy; })
      ->distance;
}

bool Record::has_stalled(double metres) const {
  return distance() > metres && entropy_at(distance() - metres) - steps_.back().entropy < entropy_at(0) / 100;
}

void Record::save(const std::string& name) const {
  fsmi::OutputFile table(name + ".csv");
  table.write("distance,entropy,x,y,yaw\n");
  for (const auto& [pose, distance, entropy] : steps_) {
    for (const double value : {distance, entropy, pose.x, pose.y})
      table.write(fsmi::csv_number(value, 7) + ",");
    table.write(fsmi::csv_number(pose.yaw, 7) + "\n");
  }
  table.commit();
  if (pictures_.empty()) return;
  const std::size_t count = std::min<std::size_t>(6, pictures_.size());
  std::vector<fsmi::Picture> chosen;
  for (std::size_t i = 0; i < count; ++i)
    chosen.push_back(pictures_[i * (pictures_.size() - 1) / std::max<std::size_t>(count - 1, 1)]);
  fsmi::save_png(name + ".png", fsmi::storyboard(chosen, 3));
}

int run_example(int argc, char** argv, const char* number_name, unsigned usual_number,
                void (*run)(const RunArguments&)) {
  RunArguments arguments{argc > 1 ? argv[1] : "", usual_number};
  if (argc < 2 || argc > 4 || argv[1][0] == '-' ||
      (argc > 2 && std::sscanf(argv[2], "%u", &arguments.number) != 1) ||
      (argc > 3 && std::sscanf(argv[3], "%lf", &arguments.most_metres) != 1)) {
    std::cerr << "usage: " << argv[0] << " FOLDER [" << number_name << " = " << usual_number
              << "] [MOST_METRES]\n";
    return 2;
  }
  try {
    mkdir(argv[1], 0777);
    run(arguments);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
