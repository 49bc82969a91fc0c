#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "read/decimal.hpp"

namespace crossq::io::reading {

/// A number such as -1,234.5e3, where `mark` is the decimal separator. The other one of point and
/// comma, a space, an apostrophe or an underscore may group the thousands.
std::optional<Decimal> parse_decimal(std::string_view text, char mark);

/// The seconds in a unit such as "ms" or "hours".
std::optional<Decimal> seconds_in_unit(std::string_view unit);

/// The seconds in a duration that names its units: 12ms, 1h 30min, PT2M30S, 2 days 0:02:30.
std::optional<Decimal> parse_duration(std::string_view text, char mark);

/// A cell with typographic spaces, signs and digits, and spreadsheets' text guards, made plain.
/// The result may point into `storage`.
std::string_view plain_cell(std::string_view cell, std::string& storage);

/// Whether the cell is empty or a usual stand-in for a value, such as NA, null or #DIV/0!.
bool is_missing(std::string_view cell);

}  // namespace crossq::io::reading
