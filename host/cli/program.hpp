#pragma once

namespace fsmi::cli {

/// The whole `fsmi` command. It takes over the process's signals, and returns its exit code.
int run_program(int argc, const char* const* argv);

}  // namespace fsmi::cli
