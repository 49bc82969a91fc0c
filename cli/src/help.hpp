#pragma once

#include <string>
#include <vector>

namespace crossq::cli {

struct CommandSpec {
  std::string name;
  std::string summary;
  std::vector<std::string> groups;  ///< of the settings that its help lists
  std::vector<std::string> examples;
};

const std::vector<CommandSpec>& command_specs();
std::string program_help();
std::string command_help(const CommandSpec& command);

}  // namespace crossq::cli
