#include "program.hpp"

int main(int argc, char** argv) { return fsmi::cli::run_program(argc, argv); }
