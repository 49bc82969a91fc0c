#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace crossq::io::reading {

/// What a column's name says that it holds.
enum class Meaning {
  unknown,
  arrival,
  time,  ///< a time, of what it does not say
  date,
  gap,
  start,
  end,
  service,
  duration,  ///< a duration, of what it does not say
  response,  ///< a duration that usually includes the wait
  value,
  count,
  probability,
  row_number,
};

Meaning meaning_of(std::string_view name);

/// The name in lower case, without spaces and punctuation. Covers Latin, Greek and Cyrillic.
std::string folded_name(std::string_view name);

/// The unit that ends a name such as "duration_ms" or "Time (min)".
std::optional<std::string> unit_in_name(std::string_view name);

}  // namespace crossq::io::reading
