#include "read/amount_text.hpp"

#include "crossq/model/text.hpp"
#include "read/characters.hpp"
#include "read/moment_text.hpp"
#include "read/text_source.hpp"

namespace crossq::io::reading {
namespace {

void append_digits(Decimal& number, std::string_view digits, bool fraction) {
  constexpr Int128 full = Int128{1'000'000'000'000'000'000} * 1'000'000'000'000'000;
  for (const char c : digits) {
    if (number.digits < full) {
      number.digits = number.digits * 10 + (c - '0');
      number.exponent -= fraction ? 1 : 0;
    } else if (!fraction) {
      ++number.exponent;
    }
  }
}

/// Takes what follows the first group of 1,234,567 or of 12,34,567. False if it is malformed.
bool take_groups(std::string_view& text, std::string_view first, char mark, Decimal& number) {
  if (text.size() < 2 || !is_digit(text[1])) return true;
  const char separator = text[0];
  if (separator == mark || std::string_view(".,' _").find(separator) == std::string_view::npos) {
    return true;
  }
  if (first.empty() || first.size() > 3 || first[0] == '0') return false;
  std::size_t width = 0;
  while (text.size() >= 2 && text[0] == separator && is_digit(text[1])) {
    text.remove_prefix(1);
    const std::string_view group = take_while(text, is_digit);
    if (group.size() != 3 && !(group.size() == 2 && separator == ',' && width != 3)) return false;
    width = group.size();
    append_digits(number, group, false);
  }
  return width == 3;
}

bool take_sign(std::string_view& text) { return !take(text, "+") && take(text, "-"); }

void take_exponent(std::string_view& text, Decimal& number) {
  std::string_view rest = text;
  if (!take(rest, "e") && !take(rest, "E") && !take(rest, "D")) return;
  const bool negative = take_sign(rest);
  const std::string_view digits = take_while(rest, is_digit);
  if (digits.empty() || digits.size() > 4) return;
  number.exponent += negative ? -whole_number(digits) : whole_number(digits);
  text = rest;
}

std::optional<Decimal> take_unsigned(std::string_view& text, char mark) {
  Decimal number;
  const std::string_view whole = take_while(text, is_digit);
  append_digits(number, whole, false);
  if (!take_groups(text, whole, mark, number)) return std::nullopt;
  const std::string_view fraction = take(text, {&mark, 1}) ? take_while(text, is_digit) : "";
  if (whole.empty() && fraction.empty()) return std::nullopt;
  append_digits(number, fraction, true);
  take_exponent(text, number);
  return number;
}

std::optional<Decimal> parse_iso_duration(std::string_view text) {
  const char mark = text.find(',') == std::string_view::npos ? '.' : ',';
  std::optional<Decimal> total;
  bool in_time = false;
  while (!text.empty()) {
    in_time = take(text, "T") || in_time;
    std::string_view digits = take_while(text, [&](char c) { return is_digit(c) || c == mark; });
    const auto count = parse_decimal(digits, mark);
    // Months and years have no fixed length.
    if (!count || text.empty() || (text[0] == 'D') == in_time) return std::nullopt;
    const auto unit = seconds_in_unit(model::lower_case(text.substr(0, 1)));
    if (!unit) return std::nullopt;
    total = total.value_or(Decimal{}) + *count * *unit;
    text.remove_prefix(1);
  }
  return total;
}

std::optional<Decimal> parse_spelled_duration(std::string_view text, char mark) {
  std::optional<Decimal> total;
  while (!text.empty()) {
    if (total && text.find(':') <= 2) {
      const auto rest = parse_moment(text);
      if (!rest || !rest->is_duration() || !rest->clock->has_seconds) return std::nullopt;
      return *total + rest->clock->seconds;
    }
    const auto count = take_unsigned(text, mark);
    if (!count) return std::nullopt;
    take_while(text, is_blank);
    const auto name = take_while(text, [](char c) { return is_letter(c) || !is_ascii(c); });
    // 5M is a size.
    const auto unit = name == "M" ? std::nullopt : seconds_in_unit(name);
    if (!unit) return std::nullopt;
    total = total.value_or(Decimal{}) + *count * *unit;
    take_while(text, [](char c) { return c == ' ' || c == ','; });
  }
  return total;
}

std::string with_plain_characters(std::string_view cell) {
  const std::string text = to_utf8(cell);
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    if (take(rest, "\u00A0") || take(rest, "\u202F") || take(rest, "\u2009") ||
        take(rest, "\u3000")) {
      plain += ' ';
    } else if (take(rest, "\u2212")) {
      plain += '-';
    } else if (take(rest, "\u2019")) {
      plain += '\'';
    } else if (rest.starts_with("\xEF\xBC") && rest[2] != '\x80') {  // full-width signs and digits
      plain += static_cast<char>(static_cast<unsigned char>(rest[2]) - 0x60);
      rest.remove_prefix(3);
    } else if (!take(rest, "\uFEFF") && !take(rest, "\u200B") && !take(rest, "\u200E")) {
      plain += rest[0];
      rest.remove_prefix(1);
    }
  }
  return plain;
}

}  // namespace

std::optional<Decimal> parse_decimal(std::string_view text, char mark) {
  const bool negative = take_sign(text);
  auto number = take_unsigned(text, mark);
  if (!number || !text.empty()) return std::nullopt;
  if (negative) number->digits = -number->digits;
  return number;
}

std::optional<Decimal> seconds_in_unit(std::string_view unit) {
  std::string name = model::lower_case(unit);
  if (name.size() > 2 && name.back() == 's' && is_ascii(name[0])) name.pop_back();
  if (is_one_of(name, {"ns", "nsec", "nano", "nanosecond"})) return Decimal{1, -9};
  if (is_one_of(name, {"us", "\u00B5s", "\u03BCs", "usec", "micro", "microsecond"})) {
    return Decimal{1, -6};
  }
  if (is_one_of(name, {"ms", "msec", "milli", "millisecond"})) return Decimal{1, -3};
  if (is_one_of(name, {"s", "sec", "second"})) return Decimal{1, 0};
  if (is_one_of(name, {"m", "min", "minute"})) return Decimal{60, 0};
  if (is_one_of(name, {"h", "hr", "hour"})) return Decimal{3600, 0};
  if (is_one_of(name, {"d", "day"})) return Decimal{86400, 0};
  return std::nullopt;
}

std::optional<Decimal> parse_duration(std::string_view text, char mark) {
  const bool negative = take_sign(text);
  auto seconds = take(text, "P") ? parse_iso_duration(text) : parse_spelled_duration(text, mark);
  if (seconds && negative) seconds->digits = -seconds->digits;
  return seconds;
}

std::string_view plain_cell(std::string_view cell, std::string& storage) {
  if (!std::ranges::all_of(cell, is_ascii)) {
    storage = with_plain_characters(cell);
    cell = model::trimmed(storage);
  }
  if (cell.size() > 3 && cell.starts_with("=\"") && cell.ends_with('"')) {
    return cell.substr(2, cell.size() - 3);
  }
  if (take(cell, "'") && cell.ends_with('\'')) cell.remove_suffix(1);
  return cell;
}

bool is_missing(std::string_view cell) {
  if (cell.size() > 12) return false;
  return is_one_of(
      model::lower_case(cell),
      {"",        "-",       "--",    "?",      ".",     "na",       "n/a",       "n.a.",
       "nan",     "-nan",    "nat",   "null",   "none",  "nil",      "\\n",       "<na>",
       "missing", "inf",     "+inf",  "-inf",   "#n/a",  "infinity", "-infinity", "undefined",
       "#value!", "#div/0!", "#ref!", "#name?", "#num!", "#null!",   "#nv",       "#wert!"});
}

}  // namespace crossq::io::reading
