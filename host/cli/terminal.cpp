#include "terminal.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <system_error>

namespace fsmi::cli {
namespace {

std::atomic<bool> interrupted{false};
std::atomic<bool> exits_on_interrupt{true};
std::atomic<bool> bar_is_drawn{false};

void on_interrupt(int /*signal*/) {
  interrupted = true;
  if (exits_on_interrupt) exit_interrupted();
}

void check_stdout() {
  if (std::ferror(stdout) != 0)
    throw InvalidInput("cannot write to stdout: " + std::generic_category().message(errno));
}

}  // namespace

void note(const std::string& message) { std::fprintf(stderr, "fsmi: note: %s\n", message.c_str()); }

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESETHAND;  // a second one ends the program at once
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  struct sigaction hang_up {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // nohup ignores it
  std::signal(SIGXFSZ, SIG_IGN);  // a size limit then shows as a failed write
}

void exit_on_interrupt(bool at_once) {
  exits_on_interrupt = at_once;
  check_interrupt();
}

void exit_interrupted() {
  std::string_view message = "\r\033[Kfsmi: error: interrupted; no file was changed\n";
  if (!bar_is_drawn) message.remove_prefix(4);
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message.data(), message.size());
  _exit(130);
}

bool was_interrupted() { return interrupted; }

void check_interrupt() {
  if (interrupted) throw Cancelled();
}

bool show_progress(double fraction) {
  constexpr int kWidth = 40;
  if (fraction >= 1) {
    clear_progress();
  } else if (isatty(STDERR_FILENO) != 0) {
    std::string bar(int(fraction * kWidth), '#');
    bar.resize(kWidth, '.');
    std::fprintf(stderr, "\r[%s] %3d%%", bar.c_str(), int(100 * fraction));
    bar_is_drawn = true;
  }
  return true;
}

void clear_progress() {
  if (bar_is_drawn) std::fputs("\r\033[K", stderr);
  bar_is_drawn = false;
}

void print(const std::string& text) {
  exit_on_interrupt(false);  // or the last row might be cut short
  std::fwrite(text.data(), 1, text.size(), stdout);
  check_interrupt();
  check_stdout();
}

void finish_printing() {
  std::fflush(stdout);
  check_stdout();
}

std::string describe(const Map& map, const Pose& pose) {
  return "x = " + csv_number(pose.x) + ", y = " + csv_number(pose.y) +
         (map.dimensions() == 3 ? ", z = " + csv_number(pose.z) : "") + ", yaw = " + csv_number(pose.yaw, 7);
}

std::string describe_extent(const Map& map) {
  const Box box = map.bounds();
  const Pose origin = map.dimensions() == 2 ? map.grid().info().origin : Pose();
  std::vector<double> along[3];
  for (int corner = 0; corner < 8; ++corner) {
    const double u = (box.x + (corner & 1) * box.width) * map.resolution();
    const double v = (box.y + (corner >> 1 & 1) * box.height) * map.resolution();
    along[0].push_back(origin.x + u * std::cos(origin.yaw) - v * std::sin(origin.yaw));
    along[1].push_back(origin.y + u * std::sin(origin.yaw) + v * std::cos(origin.yaw));
    along[2].push_back((box.z + (corner >> 2) * box.depth) * map.resolution());
  }
  std::string words;
  for (int axis = 0; axis < map.dimensions(); ++axis) {
    const auto [low, high] = std::minmax_element(along[axis].begin(), along[axis].end());
    const auto in_centimetres = [](double metres) {
      return csv_number(std::round(metres * 100) / 100 + 0.0);
    };
    words += std::string(axis > 0 ? ", " : "") + "xyz"[axis] + " " + in_centimetres(*low) + " to " +
             in_centimetres(*high);
  }
  return words;
}

void note_gpu_failure(const Engine& engine) {
  if (engine.gpu_failed()) note("the GPU failed, so the CPU did the work: " + engine.fallback_reason());
}

void note_no_heading(const Sensor& sensor, const char* consequence) {
  if (!is_full_circle(sensor))
    note(std::string("the sensor is not a full circle, but no heading was read, so ") + consequence);
}

void report_best_pose(const Map& map, const Pose& pose, double mi) {
  std::fprintf(stderr, "best free pose: %s, mi = %.7g nats\n", describe(map, pose).c_str(), mi);
}

void note_no_best_pose(const std::optional<Reachable>& reachable, bool any_is_free) {
  if (!any_is_free || !reachable)
    return note("no cell is free (known, and below 0.25), so there is no best pose");
  note("a robot of radius " + csv_number(reachable->radius()) +
       " m reaches none of these places, so there is no best pose; see --radius and --from");
}

void Summary::report(const Engine& engine, Backend backend, const std::string& what, double scans,
                     const Sensor& sensor) const {
  const double taken = seconds();
  const std::size_t beams = beam_directions(sensor, engine.map().dimensions()).size();
  note_gpu_failure(engine);
  std::fprintf(stderr, "%s, %zu beams a scan, on the %s back end: %.3g s, %.4g million beams a second\n",
               what.c_str(), beams, name(backend), taken, scans * double(beams) / taken / 1e6);
}

}  // namespace fsmi::cli
