#include <fmt/format.h>

#include "csv_cell.hpp"
#include "render/chart.hpp"

namespace crossq::io::render {
namespace {

std::string number_cell(const std::vector<double>& values, std::size_t i) {
  return i < values.size() ? csv_number(values[i]) : "";
}

std::string axis_cell(const ChartAxis& axis, const std::vector<double>& values, std::size_t i) {
  if (axis.categories.empty() || i >= values.size()) return number_cell(values, i);
  return csv_text(axis.categories.at(static_cast<std::size_t>(values[i])));
}

}  // namespace

std::string to_csv(const Chart& chart) {
  std::string csv = fmt::format("series,{},{},low,high\n", csv_text(chart.x.label),
                                csv_text(chart.y.label.empty() ? "name" : chart.y.label));
  for (const Series& series : chart.series) {
    const std::string label = csv_text(series.label);
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      csv += fmt::format("{},{},{},{},{}\n", label, axis_cell(chart.x, series.x, i),
                         axis_cell(chart.y, series.y, i), number_cell(series.low, i),
                         number_cell(series.high, i));
    }
  }
  for (const Rule& rule : chart.rules) {
    if (rule.label.empty()) continue;
    const std::string at = csv_number(rule.at);
    csv += fmt::format("{},{},,\n", csv_text(rule.label), rule.vertical ? at + "," : "," + at);
  }
  return csv;
}

}  // namespace crossq::io::render
