#include "help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "crossq/io/settings.hpp"

namespace crossq::cli {
namespace {

constexpr const char* law_help = R"(
Laws (quote them for the shell; numbers may be fractions such as 1/3):
  det(x)  exp(mean=|rate=)  erlang(k=,mean=)  gamma(mean=,cv=)  uniform(lo,hi)
  hyperexp(mean=,cv=)  lognormal(mean=,cv=)  weibull(shape=,scale=)
  pareto(shape=,scale=)  pmf(x:p,...)  du(lo,hi)  geom(mean=,min=0)
  poisson(mean=)  binom(n=,p=)  negbin(mean=,cv=)  mix(p:LAW,...)
  empirical(FILE[,column=C])  histogram(FILE)
)";

constexpr const char* exit_help = R"(
Exit codes: 0 done or agree, 1 disagree, 2 bad input or no method,
            3 inconclusive or short of the accuracy asked for.
)";

/// A term and its description, wrapped to 80 columns.
std::string help_entry(const std::string& term, const std::string& description,
                       std::size_t indent) {
  std::string text;
  std::string line = "  " + term;
  std::istringstream words(description);
  bool is_first = true;
  for (std::string word; words >> word; is_first = false) {
    if (is_first ? line.size() + 1 >= indent : line.size() + 1 + word.size() > 80) {
      text += line + '\n';
      line.clear();
    }
    line.resize(std::max(line.size() + 1, indent), ' ');
    line += word;
  }
  return text + line + '\n';
}

}  // namespace

const std::vector<CommandSpec>& command_specs() {
  static const std::vector<CommandSpec> commands = {
      {"solve",
       "Solve a queue analytically, with an error for each value",
       {"Model", "Results", "Solver", "Claims", "Trace", "Resources", "Output"},
       {"--arrival 'du(1,9)' --service 'du(3,5)' --tail 10,20"}},
      {"simulate",
       "Simulate a queue, with an interval for each value, or replay a trace",
       {"Model", "Results", "Simulation", "Claims", "Trace", "Resources", "Output"},
       {"--arrival 'exp(rate=20)' --service 'det(1)' --batch 32", "--trace log.csv"}},
      {"validate",
       "Solve and simulate a queue, and say whether the two agree",
       {"Model", "Results", "Solver", "Simulation", "Claims", "Trace", "Resources", "Output"},
       {"--arrival 'exp(rate=0.8)' --service 'gamma(mean=1,cv=2)' \\\n    --claim wait.mean=10.00",
        "--trace log.csv --time-column TIME --service-column COST"}},
      {"sweep",
       "Solve or validate a queue over a grid of settings",
       {"Sweep", "Model", "Results", "Solver", "Simulation", "Claims", "Trace", "Resources",
        "Output"},
       {"--arrival 'exp(rate=20)' --service 'det(1)' --batch 32 \\\n    --threshold '{t}' --vary "
        "t=1:32 --minimize wait.mean"}},
      {"compare",
       "Find the mean wait by every method, with its error and time",
       {"Model", "Solver", "Simulation", "Trace", "Resources", "Output"},
       {"--arrival 'du(1,9)' --service 'du(3,5)'"}},
      {"inspect", "Show what is read from a trace file", {"Trace", "Output"}, {"log.csv"}},
  };
  return commands;
}

std::string program_help() {
  std::string text =
      "crossq solves a queue, simulates it, and says whether the two agree.\n\n"
      "Usage: crossq COMMAND [MODEL.toml] [FLAGS]\n\nCommands:\n";
  for (const CommandSpec& command : command_specs()) {
    text += help_entry(command.name, command.summary, 12);
  }
  return text +
         "\nExample:\n  crossq validate --arrival 'exp(rate=0.8)' --service 'gamma(mean=1,cv=2)'\n"
         "\ncrossq COMMAND --help lists a command's flags; crossq --version, the version.\n" +
         law_help + exit_help;
}

std::string command_help(const CommandSpec& command) {
  const bool takes_model = command.name != "inspect";
  std::string text = fmt::format("{}.\n\nUsage: crossq {} {} [FLAGS]\n", command.summary,
                                 command.name, takes_model ? "[MODEL.toml]" : "FILE");
  if (takes_model) text += "A model file takes the flags' names as keys; flags override it.\n";
  text += '\n';
  for (const std::string& example : command.examples) {
    text += fmt::format("  crossq {} {}\n", command.name, example);
  }
  for (const std::string& group : command.groups) {
    text += fmt::format("\n{}:\n", group);
    for (const io::SettingSpec& spec : io::setting_specs()) {
      if (spec.group != group) continue;
      const char* space = spec.placeholder.empty() ? "" : " ";
      text +=
          help_entry(fmt::format("--{}{}{}", spec.name, space, spec.placeholder), spec.help, 27);
    }
  }
  return text + (takes_model ? law_help : "") + exit_help;
}

}  // namespace crossq::cli
