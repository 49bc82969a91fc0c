#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "crossq/io/settings.hpp"
#include "read/moment_text.hpp"

namespace crossq::io::reading {

/// What the user has said about the form of data files. The rest is found from each file.
struct FormatOptions {
  std::string encoding;
  std::optional<char> delimiter;
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  /// 0 if there is no header, and first_line for the first line with anything on it.
  std::optional<std::int64_t> header_line;
  bool skip_bad_rows = false;
  /// Columns that were asked for, which helps to tell the header from a title.
  std::vector<std::string> wanted_names;
  MemoryFiles memory_files;

  static constexpr std::int64_t first_line = -1;
};

FormatOptions format_options(const Settings& settings);

/// A setting that is yes or no.
std::optional<bool> yes_or_no(const Settings& settings, std::string_view name);

/// Throws InputError: the setting's value is not what is `expected`.
[[noreturn]] void refuse_setting(const Settings& settings, std::string_view name,
                                 std::string_view expected);

}  // namespace crossq::io::reading
