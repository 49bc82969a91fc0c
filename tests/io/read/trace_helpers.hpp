#pragma once

#include <string>
#include <utility>
#include <vector>

#include "crossq/io/read_trace.hpp"
#include "io/scratch_folder.hpp"
#include "support/catch.hpp"

namespace crossq::io::testing {

using Flags = std::vector<std::pair<std::string, std::string>>;
using Numbers = std::vector<double>;

inline Settings settings_from(const Flags& flags) {
  Settings settings;
  for (const auto& [name, value] : flags) settings.set(name, {value});
  return settings;
}

inline Settings trace_settings(const std::filesystem::path& path, Flags flags = {}) {
  flags.emplace_back("trace", path);
  return settings_from(flags);
}

/// Reads the bytes as the file log.csv.
inline LoadedTrace trace_from(std::string_view bytes, const Flags& flags = {},
                              ServiceColumn service = ServiceColumn::required) {
  const ScratchFolder folder;
  return read_trace(trace_settings(folder.write("log.csv", bytes), flags), service);
}

inline std::string joined_lines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + '\n';
  return text;
}

inline std::string warnings_of(const LoadedTrace& loaded) {
  return joined_lines(loaded.origin.warnings);
}

inline std::string reading_of(const LoadedTrace& loaded, std::string_view label) {
  for (const auto& [key, text] : loaded.origin.reading) {
    if (key == label) return text;
  }
  return "";
}

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal_of(Action action) {
  try {
    action();
  } catch (const model::InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string trace_refusal(std::string_view bytes, const Flags& flags = {}) {
  return refusal_of([&] { trace_from(bytes, flags); });
}

/// The values must match to the last bit.
inline LoadedTrace check_trace(std::string_view bytes, const Flags& flags, const Numbers& gaps,
                               const Numbers& services) {
  INFO(bytes.substr(0, 400));
  LoadedTrace loaded;
  CHECK(refusal_of([&] { loaded = trace_from(bytes, flags); }) == "(accepted)");
  CHECK(loaded.trace.gaps() == gaps);
  CHECK(loaded.trace.services() == services);
  return loaded;
}

/// Lindley's recursion, written here so that the reader is checked without the simulator.
inline double plain_mean_wait(const model::Trace& trace) {
  double wait = 0;
  double total = 0;
  for (std::size_t i = 1; i < trace.rows.size(); ++i) {
    wait = std::max(0.0, wait + trace.rows[i - 1].service - trace.rows[i].gap);
    total += wait;
  }
  return total / static_cast<double>(trace.rows.size());
}

}  // namespace crossq::io::testing
