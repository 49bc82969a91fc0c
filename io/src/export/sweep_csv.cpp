#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "crossq/io/csv.hpp"
#include "csv_cell.hpp"
#include "export/saved_sweep.hpp"

namespace crossq::io {
namespace sweep_csv {
namespace {

using Cells = std::map<std::string, std::string>;

/// Rows whose columns are the union of theirs, in order of first appearance.
class Sheet {
 public:
  void put(std::size_t row, const std::string& column, std::string cell) {
    if (positions_.emplace(column, columns_.size()).second) columns_.push_back(column);
    if (rows_.size() <= row) rows_.resize(row + 1);
    rows_[row].resize(columns_.size());
    rows_[row][positions_.at(column)] = std::move(cell);
  }

  std::string text() && {
    for (std::string& column : columns_) column = csv_text(column);
    std::string csv = fmt::format("{}\n", fmt::join(columns_, ","));
    for (auto& row : rows_) {
      row.resize(columns_.size());
      csv += fmt::format("{}\n", fmt::join(row, ","));
    }
    return csv;
  }

 private:
  std::vector<std::string> columns_;
  std::map<std::string, std::size_t> positions_;
  std::vector<std::vector<std::string>> rows_;
};

double main_value(const validation::MetricResult& metric) {
  if (metric.analytic) return metric.analytic->value;
  return metric.simulated ? metric.simulated->value : metric.replayed.value_or(NAN);
}

void put_details(Sheet& sheet, std::size_t row, const validation::MetricResult& metric) {
  const auto put = [&](const char* part, std::string cell) {
    sheet.put(row, metric.name + part, std::move(cell));
  };
  if (metric.analytic) put(".error", csv_number(metric.analytic->error));
  if (const auto& interval = metric.simulated) {
    put(".simulated", csv_number(interval->value));
    put(".low", csv_number(interval->low));
    put(".high", csv_number(interval->high));
    put(".trusted", interval->trusted ? "yes" : "no");
  }
  if (metric.replayed) put(".replayed", csv_number(*metric.replayed));
  if (metric.judgement) put(".verdict", std::string(name(metric.judgement->verdict)));
}

/// Splits a line as csv_text joins it; no field of ours holds a line break.
std::vector<std::string> fields_of(std::string_view line) {
  std::vector<std::string> fields(1);
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') {
      if (!is_quoted && i > 0 && line[i - 1] == '"') fields.back() += '"';
      is_quoted = !is_quoted;
    } else if (line[i] == ',' && !is_quoted) {
      fields.emplace_back();
    } else if (line[i] != '\r') {
      fields.back() += line[i];
    }
  }
  return fields;
}

double number_in(const std::string& cell) {
  double value = NAN;
  std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return value;
}

std::optional<validation::MetricResult> metric_in(Cells& cells, const std::string& name) {
  const auto has = [&](const char* part) { return !cells[name + part].empty(); };
  const auto number = [&](const char* part) { return number_in(cells[name + part]); };
  validation::MetricResult metric{name};
  if (has(".error")) metric.analytic = {number(""), number(".error")};
  if (has(".trusted")) {
    metric.simulated = {number(".simulated"), number(".low"), number(".high"),
                        cells[name + ".trusted"] == "yes"};
  }
  if (has(".replayed")) metric.replayed = number(".replayed");
  if (has(".verdict")) metric.judgement = {verdict_named(cells[name + ".verdict"])};
  return metric.analytic || metric.simulated || metric.replayed ? std::optional(metric)
                                                                : std::nullopt;
}

validation::SweepPoint point_in(Cells& cells, const std::vector<std::string>& columns) {
  validation::SweepPoint point{.status = status_named(cells["status"]),
                               .message = cells["message"]};
  if (point.message.starts_with('\'') && point.message.find_first_of("=+-@") == 1) {
    point.message.erase(0, 1);
  }
  if (!cells["model.load"].empty()) point.load = number_in(cells["model.load"]);
  if (!cells["verdict"].empty()) point.verdict = verdict_named(cells["verdict"]);
  constexpr std::string_view bounds = "bounds.";
  const double exact = number_in(cells[model::metric::wait_mean]);
  for (const std::string& column : columns) {
    if (auto metric = metric_in(cells, column)) point.metrics.push_back(std::move(*metric));
    if (!column.starts_with(bounds) || cells[column].empty()) continue;
    const double value = number_in(cells[column]);
    const double error = (value - exact) / exact;
    point.mean_bounds.push_back({column.substr(bounds.size()), value,
                                 std::isfinite(error) ? std::optional(error) : std::nullopt});
  }
  return point;
}

}  // namespace
}  // namespace sweep_csv

std::string to_csv(const validation::SweepResult& sweep) {
  sweep_csv::Sheet sheet;
  // One pass for each group of columns, so that a failed first point does not reorder them.
  const auto for_rows = [&](auto put) {
    for (std::size_t row = 0; row < sweep.points.size(); ++row) put(row, sweep.points[row]);
  };
  for_rows([&](std::size_t row, const validation::SweepPoint& point) {
    for (std::size_t i = 0; i < sweep.axes.size(); ++i) {
      sheet.put(row, sweep.axes[i].name, csv_text(point.values[i]));
    }
    sheet.put(row, "model.load", csv_number(point.load.value_or(NAN)));
    for (const auto& metric : point.metrics) {
      sheet.put(row, metric.name, csv_number(sweep_csv::main_value(metric)));
    }
  });
  for_rows([&](std::size_t row, const validation::SweepPoint& point) {
    for (const auto& metric : point.metrics) sweep_csv::put_details(sheet, row, metric);
    for (const auto& bound : point.mean_bounds) {
      sheet.put(row, "bounds." + bound.name, csv_number(bound.value));
    }
  });
  for_rows([&](std::size_t row, const validation::SweepPoint& point) {
    if (sweep.minimum) sheet.put(row, "best", sweep.minimum->point == row ? "1" : "0");
    if (sweep.judgement) {
      sheet.put(row, "verdict", std::string(point.verdict ? name(*point.verdict) : ""));
    }
    sheet.put(row, "status", std::string(status_name(point.status)));
    sheet.put(row, "message", csv_text(point.message));
    sheet.put(row, "point_id", fmt::format("{}-{}", sweep.id, point.index));
  });
  return std::move(sheet).text();
}

SavedSweep read_sweep_csv(std::string_view text) {
  SavedSweep saved;
  std::vector<std::string> columns;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos;
       text.remove_prefix(end + 1)) {
    const std::vector<std::string> fields = sweep_csv::fields_of(text.substr(0, end));
    if (columns.empty()) {
      columns = fields;
      if (columns.back() != "point_id") return {};
      continue;
    }
    const std::string& id = fields.back();
    const std::size_t dash = id.rfind('-');
    if (fields.size() != columns.size() || dash == std::string::npos) continue;
    if (saved.id.empty()) saved.id = id.substr(0, dash);
    std::size_t index = 0;
    const auto parsed = std::from_chars(id.data() + dash + 1, id.data() + id.size(), index);
    if (parsed.ec != std::errc() || id.substr(0, dash) != saved.id) continue;
    sweep_csv::Cells cells;
    for (std::size_t i = 0; i < columns.size(); ++i) cells[columns[i]] = fields[i];
    saved.points.push_back(sweep_csv::point_in(cells, columns));
    saved.points.back().index = index;
  }
  return saved;
}

}  // namespace crossq::io
