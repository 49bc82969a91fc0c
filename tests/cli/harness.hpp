#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "crossq/cli/program.hpp"
#include "support/catch.hpp"

using Words = std::vector<std::string>;

struct Outcome {
  int code;
  std::string out;
  std::string err;

  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

/// Runs a command line that is split at blanks, with further arguments that are not.
inline Outcome crossq_run(const std::string& line, const Words& more = {},
                          const crossq::model::Control& control = {}) {
  Words arguments;
  std::istringstream words(line);
  for (std::string word; words >> word;) arguments.push_back(word);
  arguments.insert(arguments.end(), more.begin(), more.end());
  std::ostringstream out;
  std::ostringstream err;
  const int code = crossq::cli::run(arguments, {.out = out, .err = err, .control = control});
  return {code, out.str(), err.str()};
}

class ScratchFolder {
 public:
  ScratchFolder() { std::filesystem::create_directories(root_); }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
  }

  std::string path(const std::string& name) const { return (root_ / name).string(); }
  std::string write(const std::string& name, const std::string& text) const {
    std::ofstream(path(name)) << text;
    return path(name);
  }
  std::string read(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(path(name)).rdbuf();
    return text.str();
  }

 private:
  std::filesystem::path root_ =
      std::filesystem::temp_directory_path() / ("crossq-cli-" + std::to_string(getpid()));
};
