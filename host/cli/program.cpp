#include "program.hpp"

#include <cstdio>
#include <new>

#include "parser.hpp"
#include "terminal.hpp"

namespace fsmi::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

int fail(int status, const char* message) {
  clear_progress();
  std::fprintf(stderr, "fsmi: error: %s\n", message);
  return status;
}

}  // namespace

int run_program(int argc, const char* const* argv) {
  try {
    Arguments arguments;
    const Command command = parse(argc, argv, arguments);
    catch_interrupts();
    if (command) command(arguments);
    finish_printing();
    return 0;
  } catch (const Cancelled&) {
    std::fflush(stdout);
    exit_interrupted();
  } catch (const Error& error) {
    return fail(kBadInput, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kBadInput, "out of memory; try a smaller map, a --window or a --stride");
  } catch (const std::exception& error) {
    return fail(kFailure, error.what());
  }
}

}  // namespace fsmi::cli
