#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "crossq/io/commands.hpp"
#include "crossq/io/terminal.hpp"

namespace crossq::cli {

/// Gives the context its executors for the setting "scheduler".
using ClusterConnector =
    std::function<void(const std::string& command, const io::Settings&, io::Context&)>;

struct Environment {
  std::ostream& out;
  std::ostream& err;
  io::TerminalStyle style;
  model::Control control;
  ClusterConnector connect;
  /// Called when the work is over, before anything is printed.
  std::function<void()> before_output;
};

/// Runs one command line, given without the program's name, and gives its exit code.
int run(const std::vector<std::string>& arguments, const Environment& environment);

/// As run, on this process's standard streams, with a progress bar and Ctrl-C.
int run_process(const std::vector<std::string>& arguments, const ClusterConnector& connect = {});

}  // namespace crossq::cli
