#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "crossq/io/csv.hpp"
#include "csv_cell.hpp"

namespace crossq::io {
namespace {

std::string optional_cell(const std::optional<double>& value) {
  return value ? csv_number(*value) : "";
}

/// A line of a result's CSV; NaN is an empty cell.
struct ResultLine {
  std::string name;
  double x = NAN;
  double analytic = NAN;
  double error = NAN;
  double simulated = NAN;
  double low = NAN;
  double high = NAN;
  double replayed = NAN;
  double observed = NAN;
  std::optional<validation::Judgement> judgement;
  std::string note;

  std::string text() const {
    std::vector<std::string> cells{csv_text(name)};
    for (const double value : {x, analytic, error, simulated, low, high, replayed, observed}) {
      cells.push_back(csv_number(value));
    }
    cells.emplace_back(judgement ? validation::name(judgement->verdict) : "");
    cells.push_back(csv_text(note.empty() && judgement ? judgement->reason : note));
    return fmt::format("{}\n", fmt::join(cells, ","));
  }
};

ResultLine metric_line(const validation::MetricResult& metric) {
  ResultLine line{.name = metric.name,
                  .replayed = metric.replayed.value_or(NAN),
                  .observed = metric.observed.value_or(NAN),
                  .judgement = metric.judgement};
  if (const auto& interval = metric.simulated) {
    line.simulated = interval->value;
    line.low = interval->low;
    line.high = interval->high;
    line.note = interval->note;
  }
  if (const auto& value = metric.analytic) {
    line.analytic = value->value;
    line.error = value->error;
    if (!value->note.empty()) line.note = value->note;
  }
  return line;
}

void add_curve_lines(std::string& csv, const std::string& name,
                     const validation::CurveResult& curve) {
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    const auto at = [&](const std::vector<double>& list) {
      return i < list.size() ? list[i] : NAN;
    };
    ResultLine line{name,
                    curve.x[i],
                    at(curve.analytic),
                    at(curve.analytic_error),
                    at(curve.simulated),
                    at(curve.low),
                    at(curve.high)};
    if (curve.judgement) line.judgement = {curve.judgement->verdict};
    csv += line.text();
  }
  for (std::size_t i = 0; curve.replayed && i < curve.replayed->x.size(); ++i) {
    csv += ResultLine{.name = name, .x = curve.replayed->x[i], .replayed = curve.replayed->cdf[i]}
               .text();
  }
}

}  // namespace

std::string to_csv(const validation::Result& result) {
  std::string csv = "metric,x,analytic,error,simulated,low,high,replayed,observed,verdict,note\n";
  for (const auto& metric : result.metrics) csv += metric_line(metric).text();
  for (const auto& bound : result.mean_bounds) {
    csv += ResultLine{.name = "bounds." + bound.name, .analytic = bound.value}.text();
  }
  for (const auto& claim : result.claims) {
    csv += ResultLine{.name = "claim." + claim.metric,
                      .x = claim.at.value_or(NAN),
                      .low = claim.claimed.low,
                      .high = claim.claimed.high,
                      .judgement = claim.judgement}
               .text();
  }
  if (result.trace && result.trace->gap) {
    csv += ResultLine{.name = "trace", .judgement = result.trace->gap->judgement}.text();
  }
  for (const auto& law : result.distributions) {
    if (law.requested) add_curve_lines(csv, "cdf." + law.name, law);
  }
  for (const auto& series : result.transient) {
    add_curve_lines(csv, "transient." + series.name, series);
  }
  return csv;
}

std::string to_csv(const validation::Comparison& comparison) {
  std::string csv = "method,kind,value,error,off_by,seconds,note\n";
  for (const auto& row : comparison.contenders) {
    csv += fmt::format("{},{},{},{},{},{},{}\n", csv_text(row.name), row.kind,
                       optional_cell(row.value), optional_cell(row.error),
                       optional_cell(row.off_by), csv_number(row.seconds), csv_text(row.note));
  }
  return csv;
}

std::string to_csv(const Inspection& inspection) {
  const model::TraceSummary& summary = inspection.summary;
  std::string csv = fmt::format("name,value\nrows,{}\nskipped_rows,{}\nties,{}\n", summary.rows,
                                inspection.origin.skipped_rows, summary.gaps.zeros);
  csv += fmt::format("span,{}\nrate,{}\nload,{}\n", summary.span, summary.rate,
                     optional_cell(summary.load));
  const auto add_series = [&](std::string_view name, const model::SeriesSummary& series) {
    csv += fmt::format("{0}.mean,{1}\n{0}.cv,{2}\n{0}.autocorrelation,{3}\n", name, series.mean,
                       series.cv,
                       series.autocorrelation.empty() ? "" : csv_number(series.autocorrelation[0]));
  };
  add_series("gaps", summary.gaps);
  if (summary.services) add_series("services", *summary.services);
  for (const auto& [label, text] : inspection.origin.reading) {
    csv += fmt::format("{},{}\n", csv_text(label), csv_text(text));
  }
  return csv;
}

}  // namespace crossq::io
