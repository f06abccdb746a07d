#pragma once

#include <functional>

#include "arguments.hpp"

namespace fsmi::cli {

using Command = std::function<void(const Arguments&)>;

/// Fills in `arguments`, and returns the command to run; none after --help or --version.
/// Throws InvalidInput for a bad command line.
Command parse(int argc, const char* const* argv, Arguments& arguments);

}  // namespace fsmi::cli
