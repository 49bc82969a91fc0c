#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using model::TraceSummary;
using validation::Gap;

std::string per_time_unit(const std::string& unit) {
  return "per " + (unit.empty() ? "time unit" : unit);
}

Table series_table(const TraceSummary& summary) {
  Table table{
      {{"", Column::Kind::key}, {"mean"}, {"cv"}, {"least"}, {"most"}, {"zeros"}, {"lag-1 corr."}}};
  const auto add = [&table](const char* name, const model::SeriesSummary& series) {
    const std::vector<double>& lags = series.autocorrelation;
    table.rows.push_back(
        {{name},
         {number(series.mean, 6)},
         {number(series.cv)},
         {number(series.lowest, 6)},
         {number(series.highest, 6)},
         {count(series.zeros)},
         {lags.empty() || !std::isfinite(lags.front()) ? "undefined"
                                                       : fmt::format("{:.3f}", lags.front())}});
  };
  add("gaps", summary.gaps);
  if (summary.services) add("services", *summary.services);
  return table;
}

Series window_steps(const std::vector<double>& values, double width, const char* label) {
  Series series{label, Mark::steps, Ink::blue, Dash::solid, {}, values};
  series.y.push_back(values.back());
  for (std::size_t i = 0; i < series.y.size(); ++i)
    series.x.push_back(width * static_cast<double>(i));
  return series;
}

Chart rate_chart(const TraceSummary& summary, const std::string& unit) {
  return {"rate",
          "Arrival rate over time",
          fmt::format("Arrivals counted in stretches of {}. A renewal model assumes that the rate "
                      "only jitters about its mean.",
                      in_unit(number(summary.windows.width, 3), unit)),
          {with_time_unit("time since the first arrival", unit)},
          {.label = "arrivals " + per_time_unit(unit), .from_zero = true},
          {window_steps(summary.windows.rate, summary.windows.width, "rate")},
          {{"mean rate", summary.rate}}};
}

Chart load_chart(const TraceSummary& summary, const std::string& unit) {
  return {"load",
          "Work brought over time",
          "Service time that arrives, per unit of time. Above 1, a single server falls behind.",
          {with_time_unit("time since the first arrival", unit)},
          {.label = "work per unit of time", .from_zero = true},
          {window_steps(summary.windows.work, summary.windows.width, "work")},
          {{"what one server can do", 1, false, Ink::red}}};
}

Chart autocorrelation_chart(const TraceSummary& summary) {
  Chart chart{"autocorrelation",
              "Autocorrelation",
              "How much a value resembles the one so many rows before it. For independent values, "
              "about 19 in 20 points fall inside the grey band.",
              {.label = "lag (rows)", .whole = true},
              {"correlation"}};
  double last_lag = 1;
  const auto add = [&](const char* label, const std::vector<double>& values, Ink ink, Dash dash) {
    if (values.empty()) return;
    std::vector<double> lags;
    for (std::size_t lag = 1; lag <= values.size(); ++lag) lags.push_back(static_cast<double>(lag));
    last_lag = std::max(last_lag, lags.back());
    chart.series.push_back({label, Mark::line, ink, dash, lags, values});
    chart.series.push_back({label, Mark::points, ink, dash, lags, values});
  };
  add("gaps", summary.gaps.autocorrelation, Ink::blue, Dash::solid);
  if (summary.services) {
    add("service times", summary.services->autocorrelation, Ink::orange, Dash::dashed);
  }
  if (chart.series.empty()) return chart;
  const double noise = std::min(1.0, 1.96 / std::sqrt(static_cast<double>(summary.rows)));
  chart.series.push_back({"noise of independent values",
                          Mark::line,
                          Ink::grey,
                          Dash::solid,
                          {0, last_lag},
                          {},
                          {-noise, -noise},
                          {noise, noise}});
  return chart;
}

void add_summary(Section& section, const TraceSummary& summary, const std::string& unit,
                 bool plot_in_terminal) {
  section.blocks.emplace_back(series_table(summary));
  if (summary.windows.rate.size() > 1 && summary.windows.width > 0) {
    Chart rate = rate_chart(summary, unit);
    rate.in_terminal = plot_in_terminal;
    section.blocks.emplace_back(std::move(rate));
    if (!summary.windows.work.empty()) section.blocks.emplace_back(load_chart(summary, unit));
  }
  Chart lags = autocorrelation_chart(summary);
  if (!lags.series.empty()) section.blocks.emplace_back(std::move(lags));
}

Series histogram_of(const std::vector<double>& values) {
  constexpr std::size_t bins = 24;
  const auto [least, most] = std::ranges::minmax(values);
  const double width = (most - least) / bins;
  Series bars{"shuffled traces", Mark::bars, Ink::orange};
  if (!(width > 1e-9 * most) || std::isinf(width)) {
    bars.x = {least};
    bars.y = {static_cast<double>(values.size())};
    return bars;
  }
  bars.y.resize(bins);
  for (std::size_t i = 0; i < bins; ++i)
    bars.x.push_back(least + width * (static_cast<double>(i) + 0.5));
  for (const double value : values) {
    if (std::isnan(value)) continue;
    const double bin = std::clamp((value - least) / width, 0.0, static_cast<double>(bins - 1));
    ++bars.y[static_cast<std::size_t>(bin)];
  }
  return bars;
}

std::vector<Rule> gap_rules(const Gap& gap) {
  std::vector<Rule> rules = {{"replayed trace", gap.replayed, true, Ink::black, Dash::solid}};
  if (gap.renewal) rules.push_back({"renewal model", *gap.renewal, true, Ink::blue});
  return rules;
}

Chart shuffle_chart(const Gap& gap, const std::string& unit) {
  return {"shuffles",
          "The replay against its shuffles",
          "Shuffling the gaps and the service times keeps their laws and destroys their order. If "
          "the order does not matter, the replay falls among the shuffles.",
          {with_time_unit("mean wait", unit)},
          {.label = "number of shuffles", .whole = true, .from_zero = true},
          {histogram_of(gap.shuffles.front().waits)},
          gap_rules(gap)};
}

/// A shuffle or a further assumption, with the mean wait that it gives.
struct Experiment {
  std::string name;
  double wait;
  std::optional<std::pair<double, double>> middle;
};

std::vector<Experiment> experiments_of(const Gap& gap) {
  using Names = std::map<std::string, std::string>;
  static const Names shuffled = {{"both", "gaps and services shuffled"},
                                 {"gaps", "only gaps shuffled"},
                                 {"services", "only services shuffled"},
                                 {"pairs", "shuffled in pairs"}};
  static const Names assumed = {{"poisson_arrivals", "model, Poisson arrivals"},
                                {"exponential_service", "model, exponential service"},
                                {"both", "model, both (M/M/1)"},
                                {"kingman", "Kingman's formula"}};
  const auto name_in = [](const Names& names, const std::string& key) {
    return names.contains(key) ? names.at(key) : spaced(key);
  };
  std::vector<Experiment> experiments = {{"replayed as recorded", gap.replayed}};
  for (const validation::Shuffles& shuffles : gap.shuffles) {
    experiments.push_back(
        {name_in(shuffled, shuffles.what), shuffles.mean, std::pair(shuffles.low, shuffles.high)});
  }
  if (gap.renewal) experiments.push_back({"renewal model", *gap.renewal});
  for (const auto& [what, wait] : gap.assumptions)
    experiments.push_back({name_in(assumed, what), wait});
  return experiments;
}

Table experiment_table(const std::vector<Experiment>& experiments) {
  // In a terminal, the explanation gives these figures.
  Table table{{{"experiment", Column::Kind::key, true},
               {"mean wait", Column::Kind::number, true},
               {"middle 95% of shuffles", Column::Kind::number, true}}};
  for (const auto& [name, wait, middle] : experiments) {
    table.rows.push_back({{name},
                          {number(wait, middle ? 3 : 5)},
                          {middle ? range(middle->first, middle->second) : ""}});
  }
  table.drop_empty_columns();
  return table;
}

Chart experiment_chart(const Gap& gap, const std::vector<Experiment>& experiments,
                       const std::string& unit) {
  Chart chart{"experiments",
              "The mean wait under each assumption",
              "Each row is an experiment of its own. Their effects do not add up.",
              {.label = with_time_unit("mean wait", unit), .from_zero = true}};
  Series exact{"one value", Mark::points, Ink::blue};
  Series shuffled{"mean and middle 95% of shuffles", Mark::points, Ink::orange};
  for (const auto& [name, wait, middle] : experiments) {
    Series& series = middle ? shuffled : exact;
    series.x.push_back(wait);
    series.y.push_back(static_cast<double>(chart.y.categories.size()));
    chart.y.categories.push_back(name);
    if (!middle) continue;
    series.low.push_back(middle->first);
    series.high.push_back(middle->second);
  }
  chart.series = {std::move(exact), std::move(shuffled)};
  chart.rules = {gap_rules(gap).front()};
  return chart;
}

Table dependence_table(const Gap& gap) {
  Table table{{{"departure from independence", Column::Kind::key, true},
               {"value", Column::Kind::number, true},
               {"p-value", Column::Kind::number, true},
               {"beyond chance", Column::Kind::word, true}}};
  for (const auto& [what, value, p_value, significant] : gap.dependences) {
    table.rows.push_back({{spaced(what)},
                          {number(value, 3)},
                          {number(p_value, 2)},
                          significant ? Cell{"yes", Tone::bad} : Cell{"no"}});
  }
  return table;
}

}  // namespace

Facts origin_facts(const validation::TraceOrigin& origin) {
  Facts facts = {{"trace", origin.source}};
  for (const auto& [label, text] : origin.reading) facts.emplace_back(spaced(label), text);
  if (origin.skipped_rows > 0)
    facts.emplace_back("skipped", counted(origin.skipped_rows, "bad row"));
  return facts;
}

Section trace_section(const validation::TraceResult& trace, const std::string& time_unit) {
  Facts facts = {{"rows", count(trace.rows)},
                 {"span", in_unit(number(trace.span, 6), time_unit)},
                 {"load", number(trace.load)}};
  if (trace.longest_wait) {
    facts.emplace_back("longest wait",
                       in_unit(number(*trace.longest_wait, replay_digits), time_unit));
  }
  if (trace.lost > 0) facts.emplace_back("turned away", counted(trace.lost, "customer"));
  if (trace.unserved > 0) facts.emplace_back("left unserved", counted(trace.unserved, "customer"));
  Section section{"The trace", {std::move(facts)}};
  if (trace.summary) add_summary(section, *trace.summary, time_unit, false);
  return section;
}

Section gap_section(const Gap& gap, const std::string& time_unit) {
  Section section{"Does the renewal model explain the replay?"};
  section.blocks.emplace_back(verdict_paragraph(gap.judgement));
  for (const std::string& sentence : gap.explanation)
    section.blocks.emplace_back(Paragraph{sentence});
  if (!gap.shuffles.empty() && !gap.shuffles.front().waits.empty()) {
    section.blocks.emplace_back(shuffle_chart(gap, time_unit));
  }
  if (const std::vector<Experiment> experiments = experiments_of(gap); experiments.size() > 1) {
    section.blocks.emplace_back(experiment_table(experiments));
    section.blocks.emplace_back(experiment_chart(gap, experiments, time_unit));
  }
  if (!gap.dependences.empty()) section.blocks.emplace_back(dependence_table(gap));
  return section;
}

Document to_document(const Inspection& inspection) {
  const auto& [origin, summary] = inspection;
  const std::string span = in_unit(number(summary.span, 6), origin.time_unit);
  Facts facts = {{"rows", count(summary.rows)},
                 {"span", span},
                 {"rate", number(summary.rate, 6) + " " + per_time_unit(origin.time_unit)},
                 {"ties", counted(summary.gaps.zeros, "zero gap")}};
  if (summary.load) facts.emplace_back("load", number(*summary.load));
  for (const auto& [name, value] : origin.observed) {
    facts.emplace_back("observed " + name, number(value, replay_digits));
  }
  Section section{"The trace", {std::move(facts)}};
  add_summary(section, summary, origin.time_unit, true);
  const std::string load = summary.load ? ", at load " + number(*summary.load) : "";
  return {"What was read",
          origin_facts(origin),
          {fmt::format("{} over a span of {}{}.", counted(summary.rows, "row"), span, load)},
          {std::move(section)},
          origin.warnings,
          std::nullopt,
          true};
}

}  // namespace crossq::io::render
