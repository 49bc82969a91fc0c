#pragma once

#include <string>
#include <vector>

#include "crossq/io/settings.hpp"

namespace crossq::cli {

struct Invocation {
  std::string command;  ///< empty if there is only `text` to print
  io::Settings settings;
  std::string text;  ///< the help or the version
};

/// Reads the flags and the model file. Throws InputError.
Invocation parse_arguments(const std::vector<std::string>& arguments);

}  // namespace crossq::cli
