#pragma once

#include <array>
#include <string_view>

namespace crossq::io {

/// The header of a customer log, by which the trace reader knows one.
inline constexpr std::array<std::string_view, 7> customer_log_columns = {
    "arrival", "start", "departure", "batch", "lost", "service", "gap"};

}  // namespace crossq::io
