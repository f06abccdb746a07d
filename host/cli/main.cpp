#include <cstdio>
#include <new>

#include "parser.hpp"
#include "terminal.hpp"

namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

int fail(int status, const char* message) {
  fsmi::cli::clear_progress();
  std::fprintf(stderr, "fsmi: error: %s\n", message);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    fsmi::cli::Arguments arguments;
    const fsmi::cli::Command command = fsmi::cli::parse(argc, argv, arguments);
    fsmi::cli::catch_interrupts();
    if (command) command(arguments);
    fsmi::cli::finish_printing();
    return 0;
  } catch (const fsmi::Cancelled&) {
    std::fflush(stdout);
    fsmi::cli::exit_interrupted();
  } catch (const fsmi::Error& error) {
    return fail(kBadInput, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kBadInput, "out of memory; try a smaller map, a --window or a --stride");
  } catch (const std::exception& error) {
    return fail(kFailure, error.what());
  }
}
