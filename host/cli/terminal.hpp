// What the command line says on stderr, and Ctrl-C.
#pragma once

#include <chrono>
#include <string>

#include "fsmi/fsmi.hpp"

namespace fsmi::cli {

void note(const std::string& message);

/// From here on Ctrl-C, SIGTERM and SIGHUP end the program at once, with a message.
void catch_interrupts();
/// While there are files to tidy up, they are only noted, for check_interrupt.
void exit_on_interrupt(bool at_once);
/// Safe in a signal handler.
[[noreturn]] void exit_interrupted();
bool was_interrupted();
/// Throws Cancelled if it was.
void check_interrupt();

/// Draws a bar when stderr is a terminal.
bool show_progress(double fraction);
void clear_progress();

/// Writes to stdout, and throws if that fails.
void print(const std::string& text);
void finish_printing();

std::string describe(const Map& map, const Pose& pose);

/// The box around the map in the world.
std::string describe_extent(const Map& map);
void note_gpu_failure(const Engine& engine);
/// Says nothing for a full circle, which needs none.
void note_no_heading(const Sensor& sensor, const char* consequence = "every pose faces yaw 0");
void report_best_pose(const Map& map, const Pose& pose, double mi);
void note_no_best_pose(const std::optional<Reachable>& reachable, bool any_is_free);

/// Times a computation, and reports it with its back end and speed.
class Summary {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  void report(const Engine& engine, Backend backend, const std::string& what, double scans,
              const Sensor& sensor) const;

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace fsmi::cli
