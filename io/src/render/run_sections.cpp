#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::CurveResult;
using validation::Result;

/// All of a few steps; of many, the first five, then round numbers, and the last.
std::set<std::size_t> tabled_steps(std::size_t steps) {
  std::set<std::size_t> chosen = {steps};
  for (std::size_t n = 1; n <= std::min<std::size_t>(steps, steps <= 20 ? 20 : 5); ++n)
    chosen.insert(n);
  for (std::size_t decade = 10; decade <= steps; decade *= 10) {
    for (const std::size_t n : {decade, 2 * decade, 5 * decade}) chosen.insert(std::min(n, steps));
  }
  return chosen;
}

void add_transient_columns(Table& table, const CurveResult& curve, bool simulated_too) {
  const std::set<std::size_t> steps = tabled_steps(curve.x.size());
  const auto add = [&](const std::string& title, const auto& text_at) {
    table.columns.push_back({.title = title, .beside_previous = title == "simulated"});
    auto row = table.rows.begin();
    for (const std::size_t n : steps) (row++)->push_back({text_at(n - 1)});
  };
  if (!curve.analytic.empty()) {
    add(curve.name, [&](std::size_t i) {
      const double error = curve.analytic_error.empty() ? 0 : curve.analytic_error[i];
      return rounded(curve.analytic[i], error, simulated_too ? 7 : most_digits);
    });
  }
  if (curve.simulated.empty() || curve.low.empty()) return;
  add(curve.analytic.empty() ? curve.name : "simulated",
      [&](std::size_t i) { return estimate({curve.simulated[i], curve.low[i], curve.high[i]}); });
}

/// One table for the series that have the same steps as `first`.
Table transient_table(const Result& result, const CurveResult& first) {
  Table table{{{"n", Column::Kind::key}}};
  for (const std::size_t n : tabled_steps(first.x.size())) {
    table.rows.push_back({{count(std::llround(first.x[n - 1]))}});
  }
  for (const CurveResult& curve : result.transient) {
    if (curve.x == first.x) add_transient_columns(table, curve, result.run.has_value());
  }
  return table;
}

Chart transient_chart(const Result& result, CurveResult curve) {
  const std::string who =
      curve.name.find("departure") == std::string::npos ? "arrival" : "departure";
  Chart chart{"transient_" + curve.name,
              capitalized(meaning(curve.name)) + ", " + who + " by " + who,
              fmt::format("The {} for the n-th {}, over all the ways in which a run can go.",
                          meaning(curve.name), who),
              {.label = who + " number n", .whole = true},
              {.label = metric_axis(curve.name, result.model.time_unit), .from_zero = true}};
  curve.discrete = false;
  chart.series = curve_series(result, curve);
  if (!chart.series.empty() && curve.x.size() <= 60) {
    const Series& top = chart.series.back();
    chart.series.push_back({top.label, Mark::points, top.ink, Dash::solid, top.x, top.y});
  }
  return chart;
}

Chart convergence_chart(const Result& result) {
  const sim::Band& band = result.convergence;
  const std::string level = result.run ? percent(result.run->confidence) + " " : "";
  Chart chart{"convergence",
              "The estimate as the run grows",
              "A hundred times the customers give one more digit. Each interval stands alone, so "
              "one in a while may miss.",
              {.label = "customers simulated", .log = true},
              {metric_axis(model::metric::wait_mean, result.model.time_unit)}};
  chart.series.push_back({"simulated, " + level + "interval", Mark::line, Ink::orange, Dash::solid,
                          band.x, band.value, band.low, band.high});
  const auto* wait = find_named(result.metrics, model::metric::wait_mean);
  if (wait != nullptr && wait->analytic && std::isfinite(wait->analytic->value)) {
    chart.rules.push_back({"analytic", wait->analytic->value, false, Ink::blue});
  }
  if (band.trusted) return chart;
  chart.caption = "No interval can be trusted: " + band.note + ".";
  chart.series = {{"simulated", Mark::line, Ink::orange, Dash::solid, band.x, band.value}};
  return chart;
}

Chart path_chart(const Result& result) {
  const std::string& unit = result.model.time_unit;
  return {"path",
          "Unfinished work over the first customers",
          "Work comes in jumps and drains at rate 1 while the server is busy.",
          {with_time_unit("time", unit)},
          {.label = with_time_unit("unfinished work", unit), .from_zero = true},
          {{"", Mark::line, Ink::blue, Dash::solid, result.path.time, result.path.work}}};
}

}  // namespace

Section transient_section(const Result& result) {
  Section section{"Step by step"};
  std::vector<const CurveResult*> tabled;
  for (const CurveResult& curve : result.transient) {
    const auto same_steps = [&](const CurveResult* other) { return other->x == curve.x; };
    if (curve.x.empty() || std::ranges::any_of(tabled, same_steps)) continue;
    tabled.push_back(&curve);
    section.blocks.emplace_back(transient_table(result, curve));
  }
  const CurveResult* wait = find_named(result.transient, model::metric::wait_mean);
  for (const CurveResult& curve : result.transient) {
    Chart chart = transient_chart(result, curve);
    chart.in_terminal = &curve == (wait != nullptr ? wait : &result.transient.front());
    if (!chart.series.empty()) section.blocks.emplace_back(std::move(chart));
    if (auto remark = curve_remark(curve, "n")) section.blocks.emplace_back(std::move(*remark));
  }
  return section;
}

Section run_section(const Result& result) {
  Section section{"The run"};
  if (result.convergence.x.size() > 1) section.blocks.emplace_back(convergence_chart(result));
  if (result.path.time.size() > 1) section.blocks.emplace_back(path_chart(result));
  return section;
}

}  // namespace crossq::io::render
