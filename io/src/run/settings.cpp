#include "crossq/io/settings.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "crossq/model/parse_law.hpp"
#include "crossq/model/text.hpp"
#include "crossq/sim/options.hpp"
#include "run/setting_values.hpp"

namespace crossq::io {

const std::string& only_value(const Setting& setting) {
  if (setting.values.size() != 1) {
    throw model::InputError(
        fmt::format("{} takes one value, but has {}", setting.origin, setting.values.size()));
  }
  return setting.values[0];
}

std::int64_t whole_value(const Setting& setting) {
  const std::string_view text = model::trimmed(only_value(setting));
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc() && end == text.data() + text.size()) return whole;
  const double value = model::parse_number(text, setting.origin);
  if (value != std::floor(value) || std::abs(value) > 0x1p62) {
    throw model::InputError(fmt::format("{} must be a whole number below 4e18, but was {}",
                                        setting.origin, model::in_quotes(text)));
  }
  return static_cast<std::int64_t>(value);
}

std::uint64_t seed_value(const Settings& settings) {
  const auto text = settings.text("seed");
  if (!text) return sim::default_seed;
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), seed);
  if (error == std::errc() && end == text->data() + text->size()) return seed;
  const std::int64_t whole = *settings.integer("seed");
  if (whole >= 0) return static_cast<std::uint64_t>(whole);
  throw model::InputError(
      fmt::format("{} must be 0 or more, but was {}", settings.find("seed")->origin, whole));
}

std::vector<std::string> comma_separated(const Settings& settings, std::string_view name) {
  std::vector<std::string> items;
  const Setting* setting = settings.find(name);
  if (setting == nullptr) return items;
  for (const std::string_view text : setting->values) {
    for (std::size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
      end = text.find(',', start);
      items.emplace_back(model::trimmed(text.substr(start, end - start)));
    }
  }
  return items;
}

void Settings::set(std::string_view name, std::vector<std::string> values) {
  const std::string& key = find_setting(name).name;
  entries[key] = {std::move(values), "--" + key, {}};
}

const Setting* Settings::find(std::string_view name) const {
  const auto found = entries.find(name);
  return found == entries.end() ? nullptr : &found->second;
}

bool Settings::flag(std::string_view name) const { return choice(name, {"false", "true"}) == 1; }

std::optional<std::string> Settings::text(std::string_view name) const {
  const Setting* setting = find(name);
  return setting != nullptr ? std::optional(only_value(*setting)) : std::nullopt;
}

std::optional<std::filesystem::path> Settings::path(std::string_view name) const {
  const auto file = text(name);
  if (!file) return std::nullopt;
  if (file->empty()) throw model::InputError(find(name)->origin + " needs a file name");
  return *file == "-" ? std::filesystem::path("-") : find(name)->folder / *file;
}

std::optional<double> Settings::number(std::string_view name) const {
  const auto value = text(name);
  return value ? std::optional(model::parse_number(*value, find(name)->origin)) : std::nullopt;
}

std::optional<std::int64_t> Settings::integer(std::string_view name) const {
  const Setting* setting = find(name);
  return setting != nullptr ? std::optional(whole_value(*setting)) : std::nullopt;
}

std::optional<std::size_t> Settings::choice(std::string_view name,
                                            const std::vector<std::string>& choices) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  const std::string typed = model::lower_case(model::trimmed(*value));
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (choices[i] == typed) return i;
  }
  throw model::InputError(fmt::format("{} cannot be {}; {}", find(name)->origin,
                                      model::in_quotes(*value), model::suggest(typed, choices)));
}

}  // namespace crossq::io
