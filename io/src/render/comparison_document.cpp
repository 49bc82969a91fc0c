#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::Comparison;
using validation::Contender;

std::string contender_value(const Contender& contender) {
  if (!contender.value) return "none";
  return contender.error ? rounded(*contender.value, *contender.error)
                         : number(*contender.value, 6);
}

Table contender_table(const Comparison& comparison) {
  Table table{{{"method", Column::Kind::key},
               {"kind", Column::Kind::word, true},
               {comparison.metric},
               {"stated error", Column::Kind::word},
               {"off by", Column::Kind::word},
               {"time", Column::Kind::word}}};
  for (const Contender& contender : comparison.contenders) {
    const std::string off_by = contender.off_by ? number(*contender.off_by, 2) : "";
    table.rows.push_back({{contender.name},
                          {contender.kind},
                          {contender_value(contender)},
                          {contender.error ? error_text(*contender.error) : ""},
                          {contender.name == comparison.reference ? "reference" : off_by},
                          {duration(contender.seconds)}});
  }
  table.drop_empty_columns();
  return table;
}

/// A row for each contender that has a place on the x axis, coloured by its kind.
template <class Place>
Chart contender_chart(const Comparison& comparison, Chart chart, Place place) {
  for (const Contender& contender : comparison.contenders) {
    const std::optional<double> x = place(contender);
    if (!x || !std::isfinite(*x) || (chart.x.log && *x <= 0)) continue;
    auto series = std::ranges::find(chart.series, contender.kind, &Series::label);
    if (series == chart.series.end()) {
      const Ink ink = contender.kind == "solver"       ? Ink::blue
                      : contender.kind == "simulation" ? Ink::orange
                      : contender.kind == "bound"      ? Ink::green
                                                       : Ink::purple;
      series = chart.series.insert(series, {contender.kind, Mark::points, ink});
    }
    series->x.push_back(*x);
    series->y.push_back(static_cast<double>(chart.y.categories.size()));
    chart.y.categories.push_back(contender.name);
    if (chart.x.log || (!contender.error && series->low.empty())) continue;
    series->low.resize(series->x.size() - 1, std::nan(""));
    series->high.resize(series->x.size() - 1, std::nan(""));
    series->low.push_back(*x - contender.error.value_or(std::nan("")));
    series->high.push_back(*x + contender.error.value_or(std::nan("")));
  }
  return chart;
}

Section contender_figures(const Comparison& comparison) {
  const std::string& unit = comparison.model.time_unit;
  Chart values{
      "values",
      capitalized(meaning(comparison.metric)) + " by each method",
      "Whiskers show the error that a method states; bounds and approximations state none.",
      {metric_axis(comparison.metric, unit)}};
  const Contender* reference = find_named(comparison.contenders, comparison.reference);
  if (reference != nullptr && reference->value) {
    values.rules.push_back({"reference", *reference->value, true});
  }
  const Chart errors{"errors",
                     "Distance from the reference",
                     "The reference is the method with the least stated error. A method that "
                     "meets it exactly has no place on a log axis.",
                     {.label = with_time_unit("distance", unit), .log = true}};
  const Chart times{"times",
                    "Time taken",
                    "One run of each method, on this machine.",
                    {.label = "time (s)", .log = true}};
  const auto distance = [](const Contender& c) { return std::abs(c.off_by.value_or(0)); };
  Section section{"Figures"};
  for (const Chart& chart :
       {contender_chart(comparison, values, [](const Contender& c) { return c.value; }),
        contender_chart(comparison, errors, distance),
        contender_chart(comparison, times, [](const Contender& c) { return c.seconds; })}) {
    if (!chart.series.empty()) section.blocks.emplace_back(chart);
  }
  return section;
}

Paragraph comparison_outcome(const Comparison& comparison) {
  const Contender* reference = find_named(comparison.contenders, comparison.reference);
  if (reference == nullptr || !reference->value) return {"No method gave a value to compare with."};
  return {fmt::format("The {} is {} by the method with the least stated error: {}.",
                      meaning(comparison.metric), contender_value(*reference), reference->name)};
}

}  // namespace

Document to_document(const Comparison& comparison) {
  const validation::ModelSummary& model = comparison.model;
  Section methods{"Methods", {contender_table(comparison)}};
  for (const Contender& contender : comparison.contenders) {
    if (contender.note.empty()) continue;
    methods.blocks.emplace_back(Paragraph{contender.note, {contender.name}});
  }
  return {fmt::format("Methods compared for {} at load {}", model.notation, number(model.load)),
          model_facts(model),
          comparison_outcome(comparison),
          {std::move(methods), contender_figures(comparison)},
          comparison.warnings,
          comparison.seed};
}

}  // namespace crossq::io::render
