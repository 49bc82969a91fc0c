#include "arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "crossq/io/model_file.hpp"
#include "crossq/model/error.hpp"
#include "crossq/model/text.hpp"
#include "help.hpp"

namespace crossq::cli {
namespace {

using Kind = io::SettingSpec::Kind;
using model::InputError;

const CommandSpec& find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const CommandSpec& command : command_specs()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(
      fmt::format("unknown command {}; {}", model::in_quotes(name), model::suggest(name, names)));
}

/// Every command takes every flag, so that one set of arguments serves them all.
void add_flags(CLI::App& app) {
  app.set_help_flag();
  app.allow_extras();
  for (const io::SettingSpec& spec : io::setting_specs()) {
    if (spec.kind == Kind::flag) {
      app.add_flag("--" + spec.name);
    } else {
      app.add_option((spec.name == "output" ? "-o,--" : "--") + spec.name)
          ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }
}

/// The one argument that is no flag, if there is one.
std::optional<std::string> file_argument(const std::vector<std::string>& extras) {
  std::optional<std::string> file;
  bool flags_ended = false;
  for (const std::string& extra : extras) {
    if (extra == "--") {
      flags_ended = true;
    } else if (!flags_ended && extra.size() > 1 && extra[0] == '-') {
      const std::string flag = extra.substr(0, extra.find('='));
      const std::string name = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
      throw InputError(fmt::format("unknown flag {}; did you mean --{}?", model::in_quotes(flag),
                                   io::find_setting(name).name));
    } else if (file) {
      throw InputError(
          fmt::format("unexpected argument {}; put a law in quotes, and separate values by commas",
                      model::in_quotes(extra)));
    } else {
      file = extra;
    }
  }
  return file;
}

io::Settings settings_in_file(const std::string& command, const std::string& file) {
  io::Settings settings;
  const std::string extension = model::lower_case(std::filesystem::path(file).extension().string());
  if (command == "inspect" && extension != ".toml") {
    settings.set("trace", {file});
    return settings;
  }
  for (const char* of_data : {".csv", ".tsv", ".jsonl", ".dat", ".log", ".gz"}) {
    if (extension != of_data) continue;
    throw InputError(fmt::format("{} is no model file; for a trace, put --trace before it",
                                 model::in_quotes(file)));
  }
  settings = io::read_model_file(file);
  settings.model_file = file;
  return settings;
}

void apply_flags(const CLI::App& app, Invocation& invocation) {
  io::Settings& settings = invocation.settings;
  if (app.count("--json") + app.count("--csv") > 0) {
    settings.entries.erase("json");
    settings.entries.erase("csv");
  }
  for (const io::SettingSpec& spec : io::setting_specs()) {
    const CLI::Option& option = *app.get_option("--" + spec.name);
    if (option.count() == 0) continue;
    if (spec.group == "Sweep" && invocation.command != "sweep") {
      throw InputError(fmt::format("--{} is for crossq sweep", spec.name));
    }
    if (spec.kind != Kind::list && spec.kind != Kind::flag && option.count() > 1) {
      throw InputError(fmt::format("--{} is given more than once; keep one", spec.name));
    }
    const auto& values = option.results();
    settings.set(spec.name, spec.kind == Kind::flag ? std::vector{values.back()} : values);
  }
}

}  // namespace

Invocation parse_arguments(const std::vector<std::string>& arguments) {
  const auto has = [&](const char* word) { return std::ranges::count(arguments, word) > 0; };
  if (has("--version")) return {.text = "crossq " CROSSQ_VERSION "\n"};
  if (arguments.empty()) throw InputError("no command; crossq --help lists them");
  if (arguments[0] == "help" && arguments.size() > 1) {
    return {.text = command_help(find_command(arguments[1]))};
  }
  if (arguments[0] == "help" || arguments[0] == "--help" || arguments[0] == "-h") {
    return {.text = program_help()};
  }
  const CommandSpec& command = find_command(arguments[0]);
  if (has("--help") || has("-h")) return {.text = command_help(command)};

  CLI::App app;
  add_flags(app);
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend() - 1));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see crossq {} --help", error.what(), command.name));
  }
  Invocation invocation{command.name};
  if (const auto file = file_argument(app.remaining())) {
    invocation.settings = settings_in_file(command.name, *file);
  }
  apply_flags(app, invocation);
  return invocation;
}

}  // namespace crossq::cli
