#include "law_catalogue.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "crossq/model/text.hpp"
#include "family_math.hpp"
#include "special_functions.hpp"

namespace crossq::model {
namespace {

using Values = const std::vector<double>&;

/// One set of parameters that determines a law. `make` gets their values in this order.
struct Form {
  std::vector<std::string> parameters;
  Law (*make)(Values);
};

struct Entry {
  std::vector<std::string> names;
  std::vector<Form> forms;
  std::map<std::string, std::string> synonyms;
  /// Whether the first form may be given by position; not where books differ on the order.
  bool positional = false;
  /// Whether it counts, and so takes unit= and, if `shifts`, min=.
  bool counts = false;
  bool shifts = false;
};

std::int64_t whole(std::string_view name, double value) {
  require(value >= 0 && value == std::floor(value) && value < 0x1p53, name,
          "a whole number, 0 or more", value);
  return static_cast<std::int64_t>(value);
}

double phases(double k) { return static_cast<double>(whole("k", require_positive("k", k))); }

Law gamma_law(double shape, double scale) { return Law(Gamma{shape, scale}); }

Law two_exponentials(double p, double first_mean, double second_mean) {
  return Law::mixture({{p, Law::exponential(first_mean)}, {1 - p, Law::exponential(second_mean)}});
}

Law balanced_hyperexponential(double mean, double cv) {
  require(cv >= 1, "cv", "at least 1 (use gamma for less)", cv);
  const double rare = 1 / ((cv * cv + 1) * (1 + std::sqrt((cv * cv - 1) / (cv * cv + 1))));
  return two_exponentials(rare, mean / (2 * rare), mean / (2 * (1 - rare)));
}

Law uniform_by_cv(double mean, double cv) {
  require(3 * cv * cv <= 1 + rounding, "cv", "at most 0.57735, or times would be negative", cv);
  const double half = std::min(std::sqrt(3.0) * cv, 1.0) * mean;
  return Law(Uniform{mean - half, mean + half});
}

Law lognormal_law(double mu, double sigma) {
  return sigma == 0 ? Law::constant(std::exp(mu)) : Law(Lognormal{mu, sigma});
}

Law lognormal_by_cv(double mean, double cv) {
  const double spread = std::log1p(cv * cv);
  return lognormal_law(std::log(mean) - spread / 2, std::sqrt(spread));
}

Law weibull_by_mean(double shape, double mean) {
  return Law(Weibull{shape, mean / std::tgamma(1 + 1 / std::max(shape, 0.01))});
}

Law weibull_by_cv(double mean, double cv) {
  require(cv >= 2e-4 && cv <= 1e5, "cv", "0, or between 0.0002 and 100000", cv);
  if (cv == 1) return Law::exponential(mean);
  double low = 0.05;
  double high = 1e4;
  for (int i = 0; i < 70; ++i) {
    const double shape = std::sqrt(low * high);
    const double spread = special::log_gamma(1 + 2 / shape) - 2 * special::log_gamma(1 + 1 / shape);
    (spread > std::log1p(cv * cv) ? low : high) = shape;
  }
  return weibull_by_mean(low, mean);
}

Law pareto_by_mean(double shape, double mean) {
  require(shape > 1, "shape", "above 1 for the mean to exist", shape);
  return Law(Pareto{shape, mean * (shape - 1) / shape});
}

Law discrete_uniform(Values v) {
  const std::int64_t low = whole("lo", v[0]);
  const std::int64_t count = whole("hi", v[1]) - low + 1;
  require(count > 0, "hi", "at least lo", v[1]);
  require(count <= static_cast<std::int64_t>(max_support), "the number of values",
          fmt::format("at most {} (use uniform for more)", max_support),
          static_cast<double>(count));
  Table table;
  for (std::int64_t i = 0; i < count; ++i) table.values.push_back(static_cast<double>(low + i));
  table.probabilities.assign(table.values.size(), 1 / static_cast<double>(count));
  return Law(std::move(table));
}

Law negative_binomial_by_cv(double mean, double cv) {
  const double dispersion = mean * cv * cv;
  if (!(dispersion > 1 + 1e-9)) {
    throw InputError(
        fmt::format("mean*cv^2 must be above 1, but was {:.12g}; raise cv above {:.6g}, or use "
                    "poisson or binom",
                    dispersion, 1 / std::sqrt(mean)));
  }
  // r follows from the rounded p, so that the mean stays exact.
  const double p = 1 / dispersion;
  return Law(NegativeBinomial{mean * p / (1 - p), p});
}

Law binomial_law(double trials, double p) {
  return Law(Binomial{whole("n", trials), require_probability("p", p)});
}

const std::vector<Entry>& catalogue() {
  static const std::vector<Entry> entries = {
      {{"det", "deterministic", "const", "constant"},
       {{{"value"}, [](Values v) { return Law::constant(v[0]); }}},
       {{"x", "value"}, {"mean", "value"}},
       true},
      {{"exp", "exponential", "expon"},
       {{{"mean"}, [](Values v) { return Law::exponential(v[0]); }},
        {{"rate"}, [](Values v) { return Law::exponential(1 / v[0]); }}},
       {{"scale", "mean"}, {"lambda", "rate"}}},
      {{"erlang"},
       {{{"k", "mean"}, [](Values v) { return gamma_law(phases(v[0]), v[1] / v[0]); }},
        {{"k", "rate"}, [](Values v) { return gamma_law(phases(v[0]), 1 / v[1]); }},
        {{"k", "scale"}, [](Values v) { return gamma_law(phases(v[0]), v[1]); }}},
       {{"shape", "k"}, {"lambda", "rate"}}},
      {{"gamma"},
       {{{"mean", "cv"}, [](Values v) { return gamma_law(1 / (v[1] * v[1]), v[0] * v[1] * v[1]); }},
        {{"shape", "scale"}, [](Values v) { return gamma_law(v[0], v[1]); }},
        {{"shape", "rate"}, [](Values v) { return gamma_law(v[0], 1 / v[1]); }},
        {{"shape", "mean"}, [](Values v) { return gamma_law(v[0], v[1] / v[0]); }}},
       {{"k", "shape"}, {"alpha", "shape"}, {"theta", "scale"}}},
      {{"hyperexp", "h2", "hyperexponential"},
       {{{"mean", "cv"}, [](Values v) { return balanced_hyperexponential(v[0], v[1]); }},
        {{"p", "mean1", "mean2"}, [](Values v) { return two_exponentials(v[0], v[1], v[2]); }},
        {{"p", "rate1", "rate2"},
         [](Values v) { return two_exponentials(v[0], 1 / v[1], 1 / v[2]); }}}},
      {{"uniform", "unif"},
       {{{"lo", "hi"}, [](Values v) { return Law(Uniform{v[0], v[1]}); }},
        {{"mean", "cv"}, [](Values v) { return uniform_by_cv(v[0], v[1]); }}},
       {{"low", "lo"}, {"min", "lo"}, {"a", "lo"}, {"high", "hi"}, {"max", "hi"}, {"b", "hi"}},
       true},
      {{"lognormal", "lognorm"},
       {{{"mean", "cv"}, [](Values v) { return lognormal_by_cv(v[0], v[1]); }},
        {{"mu", "sigma"}, [](Values v) { return lognormal_law(v[0], v[1]); }},
        {{"median", "sigma"}, [](Values v) { return lognormal_law(std::log(v[0]), v[1]); }}},
       {{"meanlog", "mu"}, {"sdlog", "sigma"}}},
      {{"weibull"},
       {{{"shape", "scale"}, [](Values v) { return Law(Weibull{v[0], v[1]}); }},
        {{"shape", "mean"}, [](Values v) { return weibull_by_mean(v[0], v[1]); }},
        {{"mean", "cv"}, [](Values v) { return weibull_by_cv(v[0], v[1]); }}},
       {{"k", "shape"}}},
      {{"pareto"},
       {{{"shape", "scale"}, [](Values v) { return Law(Pareto{v[0], v[1]}); }},
        {{"shape", "mean"}, [](Values v) { return pareto_by_mean(v[0], v[1]); }},
        {{"mean", "cv"},
         [](Values v) { return pareto_by_mean(1 + std::sqrt(1 + 1 / (v[1] * v[1])), v[0]); }}},
       {{"alpha", "shape"}, {"min", "scale"}, {"xm", "scale"}}},
      {{"du"},
       {{{"lo", "hi"}, discrete_uniform}},
       {{"low", "lo"}, {"min", "lo"}, {"a", "lo"}, {"high", "hi"}, {"max", "hi"}, {"b", "hi"}},
       true,
       true},
      {{"geom", "geometric"},
       {{{"mean"}, [](Values v) { return Law(NegativeBinomial{1, 1 / (1 + v[0])}); }},
        {{"p"}, [](Values v) { return Law(NegativeBinomial{1, v[0]}); }}},
       {},
       false,
       true,
       true},
      {{"poisson"},
       {{{"mean"}, [](Values v) { return Law(Poisson{v[0]}); }}},
       {{"lambda", "mean"}, {"rate", "mean"}, {"mu", "mean"}},
       true,
       true},
      {{"binom", "binomial"},
       {{{"n", "p"}, [](Values v) { return binomial_law(v[0], v[1]); }},
        {{"n", "mean"}, [](Values v) { return binomial_law(v[0], v[1] / v[0]); }}},
       {{"trials", "n"}},
       true,
       true},
      {{"negbin", "nbinom"},
       {{{"mean", "cv"}, [](Values v) { return negative_binomial_by_cv(v[0], v[1]); }},
        {{"r", "p"}, [](Values v) { return Law(NegativeBinomial{v[0], v[1]}); }},
        {{"r", "mean"},
         [](Values v) { return Law(NegativeBinomial{v[0], v[0] / (v[0] + v[1])}); }}},
       {{"n", "r"}, {"size", "r"}},
       false,
       true,
       true},
  };
  return entries;
}

const Entry* find_entry(const std::string& name) {
  for (const Entry& entry : catalogue()) {
    if (std::count(entry.names.begin(), entry.names.end(), name) > 0) return &entry;
  }
  return nullptr;
}

/// Every way to write the law, with the given values filled in where they fit.
std::string spellings(const Entry& entry, const std::vector<LawArgument>& given) {
  std::vector<std::string> forms;
  for (const Form& form : entry.forms) {
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < form.parameters.size(); ++i) {
      const bool fits = given.size() == form.parameters.size();
      parts.push_back(form.parameters[i] + "=" + (fits ? fmt::format("{}", given[i].value) : ""));
    }
    forms.push_back(fmt::format("{}({})", entry.names[0], fmt::join(parts, ",")));
  }
  return fmt::format("{}", fmt::join(forms, " or "));
}

using Parameters = std::map<std::string, double>;

Parameters by_name(const Entry& entry, const std::vector<LawArgument>& arguments) {
  Parameters parameters;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    std::string name = arguments[i].name;
    if (name.empty()) {
      if (!entry.positional || i >= entry.forms[0].parameters.size()) {
        throw InputError(fmt::format("{} could mean several things without its name; write {}",
                                     arguments[i].value, spellings(entry, arguments)));
      }
      name = entry.forms[0].parameters[i];
    }
    if (const auto synonym = entry.synonyms.find(name); synonym != entry.synonyms.end()) {
      name = synonym->second;
    }
    if (!parameters.emplace(name, arguments[i].value).second) {
      throw InputError(fmt::format("{} is given twice", in_quotes(name)));
    }
  }
  return parameters;
}

std::optional<double> take(Parameters& parameters, const std::string& name) {
  const auto node = parameters.extract(name);
  return node ? std::optional(node.mapped()) : std::nullopt;
}

/// Names the fault in the user's own parameter, before it is converted to another.
void check_signs(const Entry& entry, const Parameters& parameters) {
  for (const auto& [name, value] : parameters) {
    const bool is_rate = name.starts_with("rate") || name == "median" || name == "shape";
    if (name == "p") {
      require_probability(name, value);
    } else if (is_rate || (name.starts_with("mean") && !entry.counts)) {
      require_positive(name, value);
    } else if (name != "mu") {
      require_not_negative(name, value);
    }
  }
}

void express_spread_as_cv(Parameters& parameters) {
  if (!parameters.contains("mean")) return;
  const double mean = parameters.at("mean");
  for (const std::string name : {"sd", "var", "variance", "scv"}) {
    if (parameters.contains("cv") || !parameters.contains(name)) continue;
    const double spread = *take(parameters, name);
    parameters["cv"] = (name == "sd" ? spread : std::sqrt(spread)) / (name == "scv" ? 1 : mean);
  }
}

Law from_forms(const Entry& entry, const Parameters& parameters) {
  for (const Form& form : entry.forms) {
    std::vector<double> values;
    for (const std::string& name : form.parameters) {
      if (parameters.contains(name)) values.push_back(parameters.at(name));
    }
    if (values.size() != form.parameters.size() || values.size() != parameters.size()) continue;
    const bool is_constant = parameters.contains("cv") && parameters.at("cv") == 0;
    return is_constant ? Law::constant(parameters.at("mean")) : form.make(values);
  }
  std::vector<std::string> given;
  for (const auto& parameter : parameters) given.push_back(in_quotes(parameter.first));
  throw InputError(
      fmt::format("{} cannot be made from {}; write {}", entry.names[0],
                  given.empty() ? "no parameters" : fmt::format("{}", fmt::join(given, " and ")),
                  spellings(entry, {})));
}

/// A geom or negbin that starts at `from`; a given mean and cv are those of the shifted law.
Law shifted_count(const Entry& entry, Parameters parameters, double from) {
  const std::int64_t offset = whole("min", from);
  if (const auto mean = parameters.find("mean"); mean != parameters.end()) {
    require(mean->second >= from, "mean", "at least min", mean->second);
    if (mean->second == from) return Law::constant(from);
    if (parameters.contains("cv")) parameters["cv"] *= mean->second / (mean->second - from);
    mean->second -= from;
  }
  const Law law = from_forms(entry, parameters);
  if (law.is_constant()) return Law::constant(law.lowest() + from);
  auto family = std::get<NegativeBinomial>(law.components()[0].family);
  family.offset = offset;
  return Law(family);
}

}  // namespace

std::vector<std::string> parametric_law_names() {
  std::vector<std::string> names;
  for (const Entry& entry : catalogue()) names.push_back(entry.names[0]);
  return names;
}

bool is_parametric_law(const std::string& name) { return find_entry(name) != nullptr; }

Law make_parametric_law(const std::string& name, const std::vector<LawArgument>& arguments) {
  const Entry& entry = *find_entry(name);
  Parameters parameters = by_name(entry, arguments);
  check_signs(entry, parameters);
  express_spread_as_cv(parameters);
  const double unit = entry.counts ? take(parameters, "unit").value_or(1) : 1;
  const double from = entry.shifts ? take(parameters, "min").value_or(0) : 0;
  const Law law = from > 0 ? shifted_count(entry, parameters, from) : from_forms(entry, parameters);
  return law.scaled(require_positive("unit", unit));
}

}  // namespace crossq::model
