// How soon does a robot see a building: with fsmi's explorer, and by going to the nearest frontier?
#include <sys/stat.h>

#include <atomic>
#include <cstdio>
#include <future>
#include <sstream>
#include <thread>

#include "nearest_frontier.hpp"
#include "runs.hpp"
#include "trial.hpp"

namespace {

constexpr double kLeastSeen = 0.97;

struct Result {
  const Run* run = nullptr;
  std::optional<Trial> ours, frontier;
};

void draw(fsmi::Engine& engine, const Trial& trial, const std::string& file) {
  const fsmi::Pose& start = trial.driven.empty() ? fsmi::Pose() : trial.driven.front();
  fsmi::HeatmapOptions slice;
  if (engine.map().dimensions() == 3) slice.z = start.z;
  const std::string title =
      fsmi::csv_number(100 * trial.seen, 3) + "% seen in " + fsmi::csv_number(trial.seconds.back()) + " s";
  fsmi::save_png(file, fsmi::draw_heatmap(engine.map(), engine.blank_heatmap({36}, slice),
                                          {title, 800, {}, trial.driven, {start}}));
}

Trial explore(const Run& run, bool is_ours, const std::string& folder) {
  const std::unique_ptr<Robot> robot = run.make();
  fsmi::Engine engine(fsmi::Octree(1, {}), {{}, fsmi::Backend::cpu, 1});
  fsmi::ExplorerOptions policy;
  policy.beyond_frontier = run.map_period > 0 ? 1.5 : 0;  // as the ROS nodes set it
  fsmi::Explorer explorer(robot->sensor(), {1, robot->radius()}, policy);
  NearestFrontier frontier(*robot, run.map_period);
  Trial trial =
      is_ours ? Trial(*robot, explorer, engine, run.is_reported) : Trial(*robot, frontier, engine, true);
  draw(engine, trial,
       folder + "/" + run.robot + "_" + run.world + "_" + std::to_string(run.number) +
           (is_ours ? ".png" : "_frontier.png"));
  return trial;
}

/// Whether a name begins with any word of a list, as it does if that is empty.
bool is_listed(const std::string& name, const std::string& list) {
  std::istringstream words(list);
  for (std::string word; std::getline(words, word, ',');)
    if (name.rfind(word, 0) == 0) return true;
  return list.empty();
}

bool is_sound(const Trial& trial) { return trial.stopped && !trial.touched && trial.seen >= kLeastSeen; }

void print(const Result& result) {
  std::printf("%-12s %-26s %d", result.run->robot.c_str(), result.run->world.c_str(), result.run->number);
  for (const std::optional<Trial>& trial : {result.ours, result.frontier}) {
    if (!trial) continue;
    std::printf(" |");
    for (const auto& figures : {trial->seconds, trial->metres})
      for (const double figure : figures) std::printf(" %5.0f", figure);
    std::printf(" %5.1f%% %-7s", 100 * trial->seen,
                trial->touched     ? "TOUCHED"
                : !trial->stopped  ? "STALLED"
                : is_sound(*trial) ? ""
                                   : "EARLY");
  }
  std::printf("\n");
}

/// One row of geometric means, over the runs in which both got to each mark.
void summarise(const std::vector<Result>& results, const std::string& robot) {
  std::array<double, 6> sums{}, counts{};
  double points = 0;
  int runs = 0;
  for (const auto& [run, ours, frontier] : results) {
    if (!ours || !frontier || run->robot != robot) continue;
    ++runs;
    points += 100 * (ours->seen - frontier->seen);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      // The added second or metre keeps a mark that the first scan meets from dividing by zero.
      const auto figure = [i](const Trial& trial) {
        return 1 + (i < 3 ? trial.seconds[i] : trial.metres[i - 3]);
      };
      const double ratio = figure(*ours) / figure(*frontier);
      if (std::isnan(ratio) || (i % 3 == 2 && !frontier->stopped)) continue;
      sums[i] += std::log(ratio);
      ++counts[i];
    }
  }
  if (runs == 0) return;
  std::printf("%-12s %3d runs:", robot.c_str(), runs);
  for (std::size_t i = 0; i < sums.size(); ++i) std::printf(" %5.2f", std::exp(sums[i] / counts[i]));
  std::printf(", with %+.1f points seen\n", points / runs);
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<std::string> words(argv + 1, argv + argc);
  const auto option = [&](const char* name, const char* otherwise) {
    const auto found = std::find(words.begin(), words.end(), name);
    if (words.end() - found < 2) return std::string(otherwise);
    std::string value = found[1];
    words.erase(found, found + 2);
    return value;
  };
  const std::string robots = option("--robots", "");
  const std::string worlds = option("--worlds", "");
  const std::string only = option("--only", "");
  const int seed = std::stoi(option("--seed", "0"));
  if (words.size() < 3 || std::atoi(words[1].c_str()) < 1) {
    std::fprintf(
        stderr,
        "usage: %s [--robots NAME,...] [--worlds NAME,...] [--only fsmi|frontier] [--seed N] FOLDER STARTS "
        "GENERATED_WORLDS [MAP...]\n",
        argv[0]);
    return 2;
  }
  mkdir(words[0].c_str(), 0777);
  const std::vector<Run> runs =
      plan_runs(std::stoi(words[1]), std::stoi(words[2]), seed, {words.begin() + 3, words.end()});
  // To find a gap in a wall that cannot be seen is partly luck, and so is all that follows a false loop
  // closure. Those runs have to be asked for.
  std::vector<Result> results;
  for (const Run& run : runs)
    if (is_listed(run.robot, robots) && is_listed(run.world, worlds) &&
        (!robots.empty() || run.robot != "false_loop") &&
        (!worlds.empty() || !is_listed(run.world, "doorways")))
      results.emplace_back().run = &run;

  std::atomic<std::size_t> next{0};
  const auto work = [&] {
    for (std::size_t i = next++; i < results.size(); i = next++) {
      if (only != "frontier") results[i].ours = explore(*results[i].run, true, words[0]);
      if (only != "fsmi") results[i].frontier = explore(*results[i].run, false, words[0]);
    }
  };
  std::vector<std::future<void>> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (std::future<void>& worker : workers) worker = std::async(std::launch::async, work);
  for (std::future<void>& worker : workers) worker.get();

  std::printf(
      "Seconds to see 80%%, 95%% and to stop, the same in metres, and the part seen: fsmi | nearest "
      "frontier\n");
  std::for_each(results.begin(), results.end(), print);
  std::printf("The same six figures of fsmi over those of the nearest frontier, as geometric means:\n");
  for (const char* robot : kRobots) summarise(results, robot);
  const auto unsound = std::count_if(results.begin(), results.end(), [](const Result& result) {
    return result.ours && !is_sound(*result.ours);
  });
  std::printf("%d of fsmi's runs stalled, touched an obstacle, or stopped with under %g%% seen\n",
              int(unsound), 100 * kLeastSeen);
  return unsound == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
