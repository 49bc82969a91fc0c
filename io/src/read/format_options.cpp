#include "read/format_options.hpp"

#include <fmt/core.h>

#include "crossq/model/error.hpp"
#include "crossq/model/text.hpp"
#include "read/cells.hpp"
#include "read/characters.hpp"

namespace crossq::io::reading {
namespace {

// Settings::text may trim, and a tab or a space is a delimiter.
std::optional<std::string> verbatim(const Settings& settings, std::string_view name) {
  const Setting* setting = settings.find(name);
  if (setting == nullptr || setting->values.empty()) return std::nullopt;
  return model::lower_case(setting->values.back());
}

std::optional<bool> truth_of(std::string_view word) {
  if (is_one_of(word, {"yes", "true"})) return true;
  if (is_one_of(word, {"no", "false", "none"})) return false;
  return std::nullopt;
}

std::optional<char> delimiter_option(const Settings& settings) {
  const auto word = verbatim(settings, "delimiter");
  if (!word || word == "auto") return std::nullopt;
  if (word == "comma") return ',';
  if (word == "semicolon") return ';';
  if (word == "pipe") return '|';
  if (word == "none") return no_delimiter;
  if (is_one_of(*word, {"tab", "\\t"})) return '\t';
  if (is_one_of(*word, {"blank", "space", "whitespace"})) return blanks;
  const char c = word->size() == 1 ? word->front() : '0';
  if (!is_digit(c) && !is_letter(c) && is_ascii(c) && c != '"' && c != '.' && c != '\r' && c != 0) {
    return c;
  }
  refuse_setting(settings, "delimiter",
                 "comma, semicolon, tab, blank, none or one sign, such as |");
}

std::optional<char> decimal_option(const Settings& settings) {
  const auto word = verbatim(settings, "decimal");
  if (!word || word == "auto") return std::nullopt;
  if (is_one_of(*word, {"point", "dot", "."})) return '.';
  if (is_one_of(*word, {"comma", ","})) return ',';
  refuse_setting(settings, "decimal", "point or comma");
}

std::optional<DateOrder> date_order_option(const Settings& settings) {
  const auto word = verbatim(settings, "date-order");
  if (!word || word == "auto") return std::nullopt;
  if (is_one_of(*word, {"dmy", "day-first"})) return DateOrder::dmy;
  if (is_one_of(*word, {"mdy", "month-first"})) return DateOrder::mdy;
  if (word == "ymd") return DateOrder::ymd;
  refuse_setting(settings, "date-order", "dmy, mdy or ymd");
}

std::optional<std::int64_t> header_option(const Settings& settings) {
  const auto word = verbatim(settings, "header");
  if (!word || word == "auto") return std::nullopt;
  if (const auto present = truth_of(*word)) return *present ? FormatOptions::first_line : 0;
  if (!word->empty() && word->size() <= 9 && std::ranges::all_of(*word, is_digit)) {
    return whole_number(*word);
  }
  refuse_setting(settings, "header", "the number of a line, yes or no");
}

}  // namespace

FormatOptions format_options(const Settings& settings) {
  return {.encoding = settings.text("encoding").value_or(""),
          .delimiter = delimiter_option(settings),
          .decimal_mark = decimal_option(settings),
          .date_order = date_order_option(settings),
          .header_line = header_option(settings),
          .skip_bad_rows = settings.flag("skip-bad-rows"),
          .memory_files = settings.memory_files};
}

std::optional<bool> yes_or_no(const Settings& settings, std::string_view name) {
  const auto word = verbatim(settings, name);
  if (!word || word == "auto") return std::nullopt;
  if (const auto truth = truth_of(*word)) return truth;
  refuse_setting(settings, name, "yes or no");
}

void refuse_setting(const Settings& settings, std::string_view name, std::string_view expected) {
  const Setting& setting = *settings.find(name);
  throw model::InputError(fmt::format("{} must be {}, but was {}", setting.origin, expected,
                                      model::in_quotes(setting.values.back())));
}

}  // namespace crossq::io::reading
