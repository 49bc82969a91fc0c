#include "render/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace crossq::io::render {
namespace {

std::string in_words(double value) {
  if (std::isnan(value)) return "undefined";
  return value > 0 ? "infinite" : "-infinite";
}

/// The power of ten of the first digit, once the value is rounded to this many digits.
int leading_place(double value, int digits = 15) {
  const std::string text = fmt::format("{:.{}e}", value, digits - 1);
  return std::stoi(text.substr(text.find('e') + 1));
}

std::string without_zeros(std::string text) {
  if (text.find('.') == std::string::npos) return text;
  const std::size_t end = std::min(text.find('e'), text.size());
  std::size_t keep = text.find_last_not_of('0', end - 1);
  if (text[keep] != '.') ++keep;
  return text.erase(keep, end - keep);
}

std::string with_digits(double value, int digits) {
  if (value == 0) return "0";
  digits = std::clamp(digits, 1, 17);
  const int place = leading_place(value, digits);
  std::string mantissa = fmt::format("{:.{}e}", value, digits - 1);
  mantissa.erase(mantissa.find('e'));
  if (place < -4 || place >= 9) return fmt::format("{}e{}", mantissa, place);
  if (digits > place) return fmt::format("{:.{}f}", value, digits - 1 - place);
  std::erase(mantissa, '.');
  return mantissa + std::string(static_cast<std::size_t>(place + 1 - digits), '0');
}

/// Rounded so that the last digit stands for 10^place.
std::string down_to_place(double value, int place) {
  if (!std::isfinite(value)) return in_words(value);
  const int digits = std::clamp(leading_place(value) - place + 1, 1, 16);
  const int first = leading_place(value, digits);
  const double carried = std::copysign(std::pow(10.0, first), value);
  return first > leading_place(value) && std::isfinite(carried) ? with_digits(carried, digits + 1)
                                                                : with_digits(value, digits);
}

/// The next multiple of 10^place upwards (direction 1) or downwards (−1).
double outwards(double value, int place, double direction) {
  const double unit = std::pow(10.0, place);
  const double units = direction * value / unit;
  if (!(std::abs(units) < 1e15)) return value;
  return direction * std::ceil(units - 1e-9) * unit;
}

/// The place of the last digit worth showing: an uncertainty keeps two digits if it begins with
/// 1 or 2, where rounding to one would change it too much.
int last_place(double uncertainty) {
  const int place = leading_place(uncertainty);
  return uncertainty < 3 * std::pow(10.0, place) ? place - 1 : place;
}

double read_back(const std::string& text) {
  // Split by hand, since strtod would follow a host program's locale.
  const std::size_t exponent_at = std::min(text.find('e'), text.size());
  std::string digits = text.substr(0, exponent_at);
  int exponent = exponent_at < text.size() ? std::stoi(text.substr(exponent_at + 1)) : 0;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  return std::strtod(fmt::format("{}e{}", digits, exponent).c_str(), nullptr);
}

std::pair<std::string, std::string> range_ends(double low, double high) {
  const double width = high - low;
  if (!(width > 0) || std::isinf(width)) {
    const int digits = width == 0 ? most_digits : 3;
    return {number(low, digits), number(high, digits)};
  }
  const int place = last_place(width / 2);
  // A lower end far below the width keeps a digit of its own.
  const int low_place = low == 0 ? place : std::min(place, leading_place(low));
  return {down_to_place(outwards(low, low_place, -1), low_place),
          down_to_place(outwards(high, place, 1), place)};
}

}  // namespace

std::string number(double value, int digits) {
  if (!std::isfinite(value)) return in_words(value);
  const int place = leading_place(value);
  return without_zeros(with_digits(value, place < 6 ? std::max(digits, place + 1) : digits));
}

std::string rounded(double value, double error, int max_digits) {
  if (!std::isfinite(value) || value == 0 || error == 0) return number(value, max_digits);
  if (!std::isfinite(error)) return number(value, 3);
  const int digits = leading_place(value) - leading_place(error) + 1;
  if (digits >= max_digits) return number(value, max_digits);
  return down_to_place(value, digits < 4 ? last_place(error) : leading_place(error));
}

std::string error_text(double error) {
  if (!std::isfinite(error)) return "unknown";
  if (error == 0) return "0";
  const int place = error < 1e-4 ? leading_place(error) : last_place(error);
  return without_zeros(down_to_place(outwards(error, place, 1), place));
}

std::string printed_error(const analytic::Value& value, int max_digits) {
  if (!std::isfinite(value.value)) return "";
  const double printed = read_back(rounded(value.value, value.error, max_digits));
  return error_text(value.error + std::abs(printed - value.value));
}

std::string estimate(const sim::Interval& interval) {
  const auto& [value, low, high, trusted, note] = interval;
  if (!std::isfinite(value)) return in_words(value);
  if (std::isnan(high - low)) return number(value, 3);
  if (!(high - low > 1e-12 * std::abs(value))) return number(value, most_digits);
  if (value == 0 && low == 0 && std::isfinite(high)) return "< " + error_text(high);
  const double half = std::max(value - low, high - value);
  if (std::isinf(half) || std::min(value - low, high - value) < 0.7 * half) {
    const auto [from, to] = range_ends(low, high);
    const double scale = std::isinf(half) ? value / 50 : (high - low) / 2;
    return fmt::format("{} [{}, {}]", down_to_place(value, last_place(scale)), from, to);
  }
  const int place = last_place(half);
  return down_to_place(value, place) + " ± " + down_to_place(outwards(half, place, 1), place);
}

std::string range(double low, double high) {
  const auto [from, to] = range_ends(low, high);
  return from + " to " + to;
}

std::string count(std::int64_t value) { return fmt::format("{}", fmt::group_digits(value)); }

std::string counted(std::int64_t value, const std::string& noun) {
  return count(value) + " " + noun + (value == 1 ? "" : "s");
}

std::string percent(double share, int digits) {
  return std::isfinite(share) ? number(100 * share, digits) + "%" : in_words(share);
}

std::string signed_percent(double share) {
  if (std::abs(share) < 1e-11) return "0%";
  return fmt::format("{}{}", share > 0 && std::isfinite(share) ? "+" : "", percent(share, 3));
}

std::string duration(double seconds) {
  if (seconds < 1e-3) return number(seconds * 1e6, 2) + " µs";
  return seconds < 1 ? number(seconds * 1e3, 2) + " ms" : number(seconds, 3) + " s";
}

}  // namespace crossq::io::render
