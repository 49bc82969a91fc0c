#pragma once

#include <vector>

#include "crossq/io/settings.hpp"

namespace crossq::io {

/// The settings that say how to read a data file, in the order of the help.
std::vector<SettingSpec> trace_setting_specs();

}  // namespace crossq::io
