#pragma once

#include <optional>

#include "crossq/io/settings.hpp"
#include "read/decimal.hpp"

namespace crossq::io::reading {

/// What the user has said about the values of a trace.
struct TraceOptions {
  std::optional<Decimal> time_unit;     ///< in seconds
  std::optional<Decimal> service_unit;  ///< in seconds
  std::optional<Decimal> scale;
  std::optional<double> scale_divisor;  ///< where the scale is a fraction
  std::optional<bool> next_day;
  bool has_room = false;
  bool has_batch = false;
  bool has_load = false;
};

TraceOptions trace_options(const Settings& settings);

}  // namespace crossq::io::reading
