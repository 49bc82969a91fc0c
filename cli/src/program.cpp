#include "crossq/cli/program.hpp"

#include <fmt/format.h>

#include <ostream>
#include <sstream>

#include "arguments.hpp"
#include "crossq/io/csv.hpp"
#include "crossq/io/json.hpp"
#include "crossq/model/text.hpp"

namespace crossq::cli {
namespace {

constexpr int exit_bad_input = 2;
constexpr int exit_incomplete = 3;

std::string shell_word(const std::string& word) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyz0123456789_-+=.,/:@%";
  if (!word.empty() && model::lower_case(word).find_first_not_of(plain) == std::string::npos) {
    return word;
  }
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + '\'';
}

std::string command_line_of(const std::vector<std::string>& arguments,
                            const Invocation& invocation) {
  std::string line = "crossq";
  for (const std::string& argument : arguments) line += ' ' + shell_word(argument);
  const io::Settings& settings = invocation.settings;
  const bool is_random = invocation.command == "sweep"
                             ? settings.flag("validate") || settings.flag("simulate")
                             : invocation.command != "solve" && invocation.command != "inspect";
  if (is_random && !settings.has("seed")) line += fmt::format(" --seed {}", sim::default_seed);
  return line;
}

void complain(const Environment& environment, std::string_view kind, const std::string& message) {
  if (environment.before_output) environment.before_output();
  environment.err << "crossq: " << kind << ": ";
  std::istringstream lines(message);
  for (std::string line; std::getline(lines, line);) {
    environment.err << model::printable(line) << '\n';
  }
}

void print(const Environment& environment, const std::string& text) {
  if (environment.before_output) environment.before_output();
  if (!(environment.out << text << std::flush)) {
    throw model::InputError("cannot write to standard output; is the disk full?");
  }
}

template <class Result>
void show(const Result& result, const std::vector<std::string>& warnings,
          const io::Settings& settings, const Environment& environment) {
  const bool is_saved = settings.has("output");
  for (const char* file : {"output", "report", "customers-out"}) {
    // That file is standard output, and a table after it would spoil it.
    if (settings.text(file) == "/dev/stdout" || settings.text(file) == "-") return;
  }
  if (settings.flag("json") && !is_saved) {
    print(environment, io::to_json(result));
  } else if (settings.flag("csv") && !is_saved) {
    print(environment, io::to_csv(result));
    for (const std::string& warning : warnings) complain(environment, "warning", warning);
  } else {
    print(environment, io::to_text(result, environment.style));
  }
}

int run_invocation(const Invocation& invocation, io::Context context,
                   const Environment& environment) {
  const auto& [command, settings, text] = invocation;
  if (settings.has("scheduler")) {
    if (!environment.connect) {
      throw model::InputError(
          "--scheduler needs the crossq command of the Python package; install that with pip, "
          "with its extra [dask]");
    }
    environment.connect(command, settings, context);
  }
  if (command == "sweep") {
    const auto sweep = io::run_sweep(settings, context);
    show(sweep, sweep.warnings, settings, environment);
    return sweep.exit_code();
  }
  if (command == "compare") {
    const auto comparison = io::run_compare(settings, context);
    show(comparison, comparison.warnings, settings, environment);
    return 0;
  }
  if (command == "inspect") {
    const auto inspection = io::run_inspect(settings, context);
    show(inspection, inspection.origin.warnings, settings, environment);
    return 0;
  }
  using enum validation::Command;
  const auto result = io::run_command(command == "solve"      ? solve
                                      : command == "simulate" ? simulate
                                                              : validate,
                                      settings, context);
  show(result, result.warnings, settings, environment);
  return result.exit_code();
}

}  // namespace

int run(const std::vector<std::string>& arguments, const Environment& environment) {
  try {
    const Invocation invocation = parse_arguments(arguments);
    if (invocation.command.empty()) {
      print(environment, invocation.text);
      return 0;
    }
    return run_invocation(
        invocation,
        {.control = environment.control, .command_line = command_line_of(arguments, invocation)},
        environment);
  } catch (const model::InputError& error) {
    complain(environment, "error", error.what());
  } catch (const model::Interrupted& error) {
    complain(environment, "stopped", error.what());
    return exit_incomplete;
  } catch (const std::bad_alloc&) {
    complain(environment, "error", "out of memory; try a smaller model or trace");
  } catch (const std::exception& error) {
    complain(environment, "unexpected error", error.what());
  }
  return exit_bad_input;
}

}  // namespace crossq::cli
