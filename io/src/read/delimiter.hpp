#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/format_options.hpp"

namespace crossq::io::reading {

/// The delimiter that Excel's line "sep=;" declares.
std::optional<char> declared_delimiter(std::string_view line);

/// The delimiter that makes the most sense of a file's first lines, comments left out.
char find_delimiter(const std::vector<std::string>& lines, const FormatOptions& options);

/// Such as "separated by commas".
std::string describe_delimiter(char delimiter);

}  // namespace crossq::io::reading
