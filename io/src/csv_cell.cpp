#include "csv_cell.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "crossq/model/text.hpp"

namespace crossq::io {

std::string csv_text(std::string_view text) {
  std::string safe = model::printable(text);
  const std::string_view start = model::trimmed(safe);
  if (start.find_first_of("=+-@") == 0) {
    double number = 0;
    const char* first = start.data();
    const char* end = first + start.size();
    if (std::from_chars(first, end, number).ptr != end) safe.insert(0, 1, '\'');
  }
  if (safe.find_first_of(",;\"") == std::string::npos) return safe;
  std::string quoted = "\"";
  for (const char c : safe) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string csv_number(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

}  // namespace crossq::io
