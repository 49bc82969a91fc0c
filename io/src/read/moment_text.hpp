#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "read/decimal.hpp"

namespace crossq::io::reading {

enum class DateOrder { dmy, mdy, ymd };

/// A date as it was written.
struct DateText {
  std::array<int, 3> fields{};
  std::optional<DateOrder> order;  ///< where a month's name or a leading year shows it
  bool dotted = false;
  bool short_year = false;

  /// Days since 1970 if it is a date in that order. Its own order comes first.
  std::optional<std::int64_t> day(DateOrder assumed) const;
};

struct ClockText {
  Decimal seconds;  ///< 8:10 counts as hours and minutes, and 8:10.5 as minutes and seconds
  bool has_seconds = false;
  bool has_hours = true;
  bool has_meridiem = false;
};

/// A date, a time of day, or both.
struct MomentText {
  std::optional<DateText> date;
  std::optional<ClockText> clock;
  std::optional<int> offset;  ///< seconds east of UTC

  bool is_duration() const { return clock && !date && !offset && !clock->has_meridiem; }
};

/// Digits alone, as in 20240131103000, count only if `compact`.
std::optional<MomentText> parse_moment(std::string_view text, bool compact = false);

/// The value of at most nine digits.
int whole_number(std::string_view digits);

}  // namespace crossq::io::reading
