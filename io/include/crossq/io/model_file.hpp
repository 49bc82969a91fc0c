#pragma once

#include <filesystem>

#include "crossq/io/settings.hpp"

namespace crossq::io {

/// Reads a TOML model file of format 1. Throws InputError with the file and the line.
Settings read_model_file(const std::filesystem::path& path);

}  // namespace crossq::io
