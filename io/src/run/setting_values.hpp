#pragma once

#include "crossq/io/settings.hpp"
#include "crossq/model/error.hpp"

namespace crossq::io {

const std::string& only_value(const Setting& setting);
std::int64_t whole_value(const Setting& setting);
std::uint64_t seed_value(const Settings& settings);

/// A list's items, whether the flag was repeated or they were joined by commas.
std::vector<std::string> comma_separated(const Settings& settings, std::string_view name);

/// Calls `read`, and puts the setting's origin before any complaint.
template <class Read>
auto with_origin(const Setting& setting, Read read) {
  try {
    return read();
  } catch (const model::InputError& error) {
    throw model::InputError(setting.origin + ": " + error.what());
  }
}

}  // namespace crossq::io
