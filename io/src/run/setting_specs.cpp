#include <algorithm>

#include "crossq/io/settings.hpp"
#include "crossq/model/error.hpp"
#include "crossq/model/text.hpp"
#include "read/trace_settings.hpp"

namespace crossq::io {
namespace {

std::vector<SettingSpec> all_setting_specs() {
  using enum SettingSpec::Kind;
  std::vector<SettingSpec> specs = {
      {"arrival", value, "LAW", "Model", "The law of the gaps between arrivals"},
      {"service", value, "LAW", "Model", "The law of the service times"},
      {"load", value, "X", "Model", "Rescale the gaps to this load"},
      {"threshold", value, "N", "Model", "Start a service once N customers wait (default 1)"},
      {"batch", value, "N", "Model", "Serve up to N customers at once (default 1)"},
      {"room", value, "N", "Model", "Waiting places (default unlimited)"},
  };
  const std::vector<SettingSpec> rest = {
      {"tail", list, "T,...", "Results", "Add P(W > T)"},
      {"quantile", list, "P,...", "Results", "Add the wait's P-quantile"},
      {"distribution", list, "NAME,...", "Results",
       "Add laws: wait, wait_if_waiting, sojourn, idle, interdeparture, batch_size, and "
       "system_size or queue_length, alone or with _at_arrival or _at_departure"},
      {"transient", value, "N", "Results", "The first N customers, in place of the steady state"},
      {"initial", value, "LAW", "Results", "Where the transient starts (default empty)"},
      {"initial-as", value, "wait|customers", "Results",
       "Whether --initial is the first wait (the default for single service with unlimited room) "
       "or the number present"},
      {"method", value, "NAME", "Solver", "auto (default), factorisation, power or bracket"},
      {"step", value, "DT", "Solver", "Solve on a lattice of this step alone"},
      {"rounding", value, "HOW", "Solver",
       "Onto that lattice: mean (default), down, up, nearest or moments"},
      {"moments", value, "K", "Solver", "Round so that the first K moments match"},
      {"stop", value, "RULE", "Solver", "The power method's stop: distance (default) or textbook"},
      {"tolerance", value, "X", "Solver", "The relative error to reach"},
      {"matrix", value, "N", "Solver", "Give the chain's transition matrix, up to N states"},
      {"precision", value, "X", "Simulation", "Relative half-width to reach (default 0.01)"},
      {"customers", value, "N", "Simulation", "A fixed run length, warm-up not counted"},
      {"confidence", value, "P", "Simulation",
       "Of the whole verdict; without one, of each interval (default 0.99)"},
      {"seed", value, "N", "Simulation", "The same seed gives the same result (default 1)"},
      {"engine", value, "auto|event", "Simulation", "auto uses the vector kernel where it can"},
      {"customers-out", path, "FILE", "Simulation", "Write a CSV row for each customer"},
      {"claim", list, "METRIC=VALUE", "Claims",
       "Check a result of yours, as exact as its digits or as in 1.41+-0.02; repeatable"},
      {"claim-cdf", path, "FILE", "Claims", "Check rows of t and P(W <= t)"},
      {"vary", list, "NAME=VALUES", "Sweep",
       "Fill {NAME} in any setting with a,b,c or from:to[:step]; repeat it for a grid"},
      {"validate", flag, "", "Sweep", "Simulate and judge each point too"},
      {"simulate", flag, "", "Sweep", "Only simulate each point, for models without a solver"},
      {"minimize", value, "METRIC", "Sweep", "Find the point where this metric is least"},
      {"show", list, "NAME,...", "Sweep", "The metrics and bounds for the table and the figures"},
      {"time-limit", value, "SECONDS", "Resources",
       "For each simulation or iteration (default 60; compare 10)"},
      {"threads", value, "N", "Resources", "Default: all cores. Results do not depend on it"},
      {"scheduler", value, "ADDRESS", "Resources",
       "Run on a Dask cluster; needs the command that pip installs"},
      {"json", flag, "", "Output", "JSON in place of the table"},
      {"csv", flag, "", "Output", "CSV in place of the table"},
      {"output", path, "FILE", "Output",
       "Write the JSON or CSV to a file, and show the table; a sweep resumes from it"},
      {"report", path, "FILE.html", "Output", "Write a page with figures"},
      {"plot-dir", path, "FOLDER", "Output", "Write each figure as SVG, and its data as CSV"},
  };
  for (const auto& more : {trace_setting_specs(), rest}) {
    specs.insert(specs.end(), more.begin(), more.end());
  }
  return specs;
}

}  // namespace

const std::vector<SettingSpec>& setting_specs() {
  static const std::vector<SettingSpec> specs = all_setting_specs();
  return specs;
}

const SettingSpec& find_setting(std::string_view name) {
  std::string key = model::lower_case(model::trimmed(name));
  std::replace(key.begin(), key.end(), '_', '-');
  std::vector<std::string> names;
  for (const SettingSpec& spec : setting_specs()) {
    if (spec.name == key) return spec;
    names.push_back(spec.name);
  }
  const std::string hint = model::suggest(key, names);
  throw model::InputError("unknown setting " + model::in_quotes(name) + "; " +
                          (hint.starts_with("did") ? hint : "--help lists them"));
}

}  // namespace crossq::io
