#include "crossq/io/model_file.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "crossq/model/text.hpp"
#include "read/characters.hpp"
#include "read/line_reader.hpp"

namespace crossq::io {
namespace reading {
namespace {

constexpr std::size_t max_model_file_bytes = std::size_t{1} << 22;

/// The lines in UTF-8, without what copying from a page adds: code fences and no-break spaces.
std::vector<std::string> model_lines(Input& input) {
  LineReader reader(input, "");
  std::vector<std::string> lines;
  std::size_t bytes = 0;
  while (reader.next()) {
    bytes += reader.line().size() + 1;
    if (bytes > max_model_file_bytes) {
      throw model::InputError(fmt::format(
          "{} is over the limit of {} bytes for a model file; if it is a trace, use --trace",
          input.name(), max_model_file_bytes));
    }
    std::string line = reader.line().starts_with("```") ? "" : to_utf8(reader.line());
    // Inside quotes it may be part of a file's name.
    for (auto at = line.find("\u00A0"); at != line.npos; at = line.find("\u00A0", at + 1)) {
      if (std::ranges::count(line.substr(0, at), '"') % 2 == 0) line.replace(at, 2, " ");
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

std::string_view syntax_advice(std::string_view line) {
  const auto has = [&](std::string_view part) { return line.find(part) != line.npos; };
  if (has("\u201C") || has("\u201D") || has("\u2018")) return "; use straight quotes";
  if (has("\\")) return "; write a path with / or in 'single quotes'";
  if (!has("=")) return "; a model file has lines such as load = 0.8, and a trace needs --trace";
  if (!has("\"") && !has("'")) return "; text needs quotes, as in service = \"det(1)\"";
  return "";
}

class ModelFileReader {
 public:
  explicit ModelFileReader(const std::filesystem::path& path) : folder_(path.parent_path()) {
    Input input(path, {}, {});
    name_ = input.name();
    lines_ = model_lines(input);
  }

  Settings read() const {
    const toml::table root = parse();
    if (root.empty()) {
      throw model::InputError(name_ +
                              " is empty; a model file needs arrival and service, or trace");
    }
    for (const auto& [key, node] : root) {
      if (model::lower_case(key.str()) == "format") check_format(node);
    }
    Settings settings;
    for (const auto& [key, node] : root) {
      const std::string name = model::lower_case(key.str());
      if (name == "phase" || name == "phases") {
        add_phases(node, settings);
      } else if (name != "format") {
        add_setting(key, node, settings);
      }
    }
    return settings;
  }

 private:
  [[noreturn]] void refuse(const toml::source_region& where, std::string_view why) const {
    throw model::InputError(fmt::format("{}:{}: {}", name_, where.begin.line, why));
  }

  std::string_view line_at(const toml::source_position& position) const {
    const std::size_t index = position.line - 1;
    return index < lines_.size() ? std::string_view(lines_[index]) : std::string_view();
  }

  toml::table parse() const {
    std::string text;
    for (const std::string& line : lines_) text += line + '\n';
    try {
      return toml::parse(text);
    } catch (const toml::parse_error& error) {
      refuse(error.source(), fmt::format("not valid TOML at {}: {}{}",
                                         model::in_quotes(line_at(error.source().begin)),
                                         model::printable(error.description()),
                                         syntax_advice(line_at(error.source().begin))));
    }
  }

  void check_format(const toml::node& node) const {
    const std::string format = scalar("format", node);
    if (format == "1" || format == "1.0") return;
    const bool newer = node.value_or(0.0) > 1;
    refuse(node.source(),
           newer ? fmt::format("format {} is newer than this crossq, which reads format 1; "
                               "upgrade crossq",
                               format)
                 : fmt::format("format must be 1, but was {}", model::in_quotes(format)));
  }

  /// A float as it was typed: a claim is as exact as its digits, and a tail is named by them.
  std::string spelling(const toml::value<double>& number) const {
    std::string_view rest = line_at(number.source().begin);
    for (std::size_t column = 1; column < number.source().begin.column && !rest.empty(); ++column) {
      rest.remove_prefix(1);
      take_while(rest, [](char c) { return (c & 0xC0) == 0x80; });
    }
    take(rest, "+");
    std::string text(take_while(rest, [](char c) {
      return is_digit(c) || is_letter(c) || c == '.' || c == '_' || c == '+' || c == '-';
    }));
    std::erase(text, '_');
    return text;
  }

  std::string scalar(std::string_view name, const toml::node& node) const {
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
    if (const auto* number = node.as_floating_point()) return spelling(*number);
    if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
    refuse(node.source(), fmt::format("{} takes one number or one text in quotes, but was given {}",
                                      model::printable(name),
                                      node.is_table()   ? "a table"
                                      : node.is_array() ? "a list"
                                                        : "a date or time"));
  }

  /// A table gives NAME=VALUE for each key, as claim and vary take them.
  void add_items(const std::string& name, const std::string& prefix, const toml::node& node,
                 std::vector<std::string>& items) const {
    if (const auto* table = node.as_table()) {
      if (std::ranges::count(prefix, '.') > 8) refuse(node.source(), "the key has too many parts");
      for (const auto& [key, value] : *table) {
        add_items(name, prefix + (prefix.empty() ? "" : ".") + std::string(key.str()), value,
                  items);
      }
      return;
    }
    std::vector<std::string> values;
    if (const auto* array = node.as_array()) {
      for (const toml::node& item : *array) values.push_back(scalar("each item of " + name, item));
    } else {
      values.push_back(scalar(name, node));
    }
    if (prefix.empty()) {
      items.insert(items.end(), values.begin(), values.end());
      return;
    }
    items.push_back(prefix + "=");
    for (std::size_t i = 0; i < values.size(); ++i) items.back() += (i > 0 ? "," : "") + values[i];
  }

  Setting located(const toml::key& key, std::vector<std::string> values) const {
    return {std::move(values),
            fmt::format("{}:{}: {}", name_, key.source().begin.line, model::printable(key.str())),
            folder_};
  }

  const SettingSpec& spec_of(const toml::key& key) const {
    try {
      return find_setting(key.str());
    } catch (const model::InputError& error) {
      for (const std::string word : {"format", "phase"}) {
        const std::string suggestion = model::suggest(key.str(), {word});
        if (!suggestion.starts_with("did you mean")) continue;
        refuse(key.source(),
               fmt::format("there is no key {}; {}", model::in_quotes(key.str()), suggestion));
      }
      refuse(key.source(), error.what());
    }
  }

  void add_setting(const toml::key& key, const toml::node& node, Settings& settings) const {
    const SettingSpec& spec = spec_of(key);
    std::vector<std::string> values;
    if (spec.kind == SettingSpec::Kind::list) {
      add_items(spec.name, "", node, values);
    } else {
      values.push_back(scalar(spec.name, node));
    }
    if (spec.kind == SettingSpec::Kind::flag && !is_one_of(values.front(), {"true", "false"})) {
      refuse(node.source(), fmt::format("{} must be true or false, but was {}", spec.name,
                                        model::in_quotes(values.front())));
    }
    if (!settings.entries.emplace(spec.name, located(key, std::move(values))).second) {
      refuse(key.source(), spec.name + " is set twice, in two spellings; remove one");
    }
  }

  void add_phases(const toml::node& node, Settings& settings) const {
    if (!node.is_array_of_tables() || !settings.phases.empty()) {
      refuse(node.source(), "start each phase with a line [[phase]], in double brackets");
    }
    for (const toml::node& phase : *node.as_array()) {
      settings.phases.push_back(read_phase(*phase.as_table()));
    }
  }

  PhaseSettings read_phase(const toml::table& table) const {
    const std::vector<std::string> keys = {"customers", "arrival", "service"};
    std::array<std::optional<Setting>, 3> found;
    for (const auto& [key, node] : table) {
      const auto known = std::ranges::find(keys, model::lower_case(key.str()));
      if (known == keys.end()) {
        refuse(
            key.source(),
            fmt::format("a phase has no key {} (other settings go above the first [[phase]]); {}",
                        model::in_quotes(key.str()), model::suggest(key.str(), keys)));
      }
      auto& setting = found[known - keys.begin()];
      if (setting) refuse(key.source(), *known + " is set twice in this phase; remove one");
      setting = located(key, {scalar(*known, node)});
    }
    if (!found[0]) refuse(table.source(), "the phase needs its length, as in customers = 100");
    return {*found[0], found[1], found[2]};
  }

  std::filesystem::path folder_;
  std::string name_;
  std::vector<std::string> lines_;
};

}  // namespace
}  // namespace reading

Settings read_model_file(const std::filesystem::path& path) {
  return reading::ModelFileReader(path).read();
}

}  // namespace crossq::io
