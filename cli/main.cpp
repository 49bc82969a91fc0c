#include "crossq/cli/program.hpp"

int main(int argc, char** argv) { return crossq::cli::run_process({argv + 1, argv + argc}); }
