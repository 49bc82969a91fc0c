#pragma once

#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

#include "support/catch.hpp"

/// A public trace, which the repository does not hold. Says that the test is skipped if absent.
inline std::optional<std::filesystem::path> public_trace(const std::string& name) {
  const char* folder = std::getenv("CROSSQ_TRACES");
  auto path =
      std::filesystem::path(folder != nullptr ? folder : CROSSQ_SOURCE_DIR "/../shared/traces") /
      name;
  if (std::filesystem::exists(path)) return path;
  WARN("skipped: " << name << " is absent; set CROSSQ_TRACES to the folder that holds it");
  return std::nullopt;
}
