#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "render/labels.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::CurveResult;
using validation::Result;

/// Figures of a whole law end where this much of it is in sight; the tail has its own figure.
constexpr double shown_mass = 0.995;
constexpr std::ptrdiff_t most_bars = 48;

const char* variable_of(const LawLabel& label) { return label.is_count ? "n" : "t"; }

ChartAxis law_axis(const LawLabel& label, const std::string& time_unit) {
  if (!label.is_count) return {with_time_unit("t", time_unit)};
  return {.label = "n (customers)", .whole = true};
}

double end_of_body(const std::vector<double>& x, const std::vector<double>& cdf) {
  if (cdf.empty()) return 0;
  // Most of a law may sit at its first point; the rest should still be seen.
  const double left_out = (1 - shown_mass) * std::min(1.0, 4 * (1 - cdf.front()));
  const auto end = std::ranges::find_if(cdf, [&](double p) { return p >= 1 - left_out; });
  return x[std::min(static_cast<std::size_t>(end - cdf.begin()), x.size() - 1)];
}

double end_of_body(const CurveResult& curve) {
  double end =
      std::max(end_of_body(curve.x, curve.analytic), end_of_body(curve.x, curve.simulated));
  if (curve.replayed) end = std::max(end, end_of_body(curve.replayed->x, curve.replayed->cdf));
  return end;
}

/// Steps begin with their rise from 0, and a law that has reached 1 stays there.
void complete_cdf(Series& series, double right) {
  if (series.x.empty()) return;
  const bool rises = series.mark == Mark::steps && series.x.front() > 0;
  const bool stays = !series.y.empty() && series.y.back() >= 1 - 1e-12 && series.x.back() < right;
  for (std::vector<double>* values : {&series.y, &series.low, &series.high}) {
    if (values->empty()) continue;
    if (stays) values->push_back(values->back());
    if (rises) values->insert(values->begin(), 0);
  }
  if (stays) series.x.push_back(right);
  if (rises) series.x.insert(series.x.begin(), 0);
}

void fit_cdf_axes(Chart& chart, double end) {
  chart.x.low = 0;
  chart.x.high = end > 0 ? 1.04 * end : 1;
  chart.y.low = 0;
  chart.y.high = 1;
  for (Series& series : chart.series) complete_cdf(series, *chart.x.high);
}

Chart cdf_chart(const Result& result, const CurveResult& curve) {
  const LawLabel label = law_label(curve.name);
  Chart chart{curve.name, "Distribution of the " + label.subject};
  chart.x = law_axis(label, result.model.time_unit);
  chart.y.label = fmt::format("P({} ≤ {}{})", label.symbol, variable_of(label), label.given);
  chart.series = curve_series(result, curve);
  chart.caption =
      fmt::format("The probability that the {} is at most {}.", label.subject, variable_of(label));
  if (!curve.low.empty()) {
    chart.caption += " The band holds at all points at once, and may be thinner than its line.";
  }
  if (!curve.bracket_low.empty()) chart.caption += " The true law lies inside the bracket.";
  fit_cdf_axes(chart, end_of_body(curve));
  return chart;
}

std::vector<double> minus(std::vector<double> values, const std::vector<double>& others) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] -= others[i];
  return values;
}

/// The chart of a law, with the analytic values taken away from the simulated ones.
Chart difference_chart(const Result& result, const CurveResult& curve, const Chart& cdf) {
  Chart chart{curve.name + "_difference",
              "Simulated minus analytic: " + law_label(curve.name).subject,
              "Where the two agree, the band holds the zero line from end to end.",
              cdf.x,
              {"difference in " + cdf.y.label}};
  if (curve.judgement && curve.judgement->verdict == validation::Verdict::disagree) {
    chart.x.high = std::max(*chart.x.high, 1.04 * curve.largest_distance_at);
  }
  const Mark mark = curve.discrete ? Mark::steps : Mark::line;
  chart.series.push_back({simulated_label(result, curve), mark, Ink::orange, Dash::solid, curve.x,
                          minus(curve.simulated, curve.analytic), minus(curve.low, curve.analytic),
                          minus(curve.high, curve.analytic)});
  const double width = std::max(curve.largest_distance, 1e-9);
  if (std::ranges::any_of(curve.analytic_error, [&](double e) { return e > width / 50; })) {
    const std::vector<double> below =
        minus(std::vector<double>(curve.x.size()), curve.analytic_error);
    chart.series.push_back(
        {"analytic error", mark, Ink::blue, Dash::solid, curve.x, {}, below, curve.analytic_error});
  }
  chart.rules.push_back({"analytic", 0, false, Ink::blue});
  return chart;
}

/// The probability of each value up to `end`. Only for a law on few, evenly spaced points, since
/// elsewhere the points may be a mere selection of its values.
std::optional<Series> masses(const CurveResult& curve, const std::vector<double>& cdf, double end) {
  const auto size = std::ranges::upper_bound(curve.x, end) - curve.x.begin();
  if (!curve.discrete || cdf.empty() || size > most_bars || size == 0) return std::nullopt;
  Series bars{.mark = Mark::bars, .x = {curve.x.begin(), curve.x.begin() + size}};
  for (std::size_t i = 0; i < bars.x.size(); ++i) {
    const bool uneven =
        i > 1 && std::abs(bars.x[i] - bars.x[i - 1] - (bars.x[1] - bars.x[0])) > 1e-9 * bars.x[i];
    if (uneven) return std::nullopt;
    bars.y.push_back(cdf[i] - (i > 0 ? cdf[i - 1] : 0));
  }
  return bars;
}

const std::vector<double>& best_cdf(const CurveResult& curve) {
  return curve.analytic.empty() ? curve.simulated : curve.analytic;
}

/// Laws of one kind side by side: as bars if all allow it, else as distribution functions.
Chart overview_chart(const Result& result, const std::vector<const CurveResult*>& curves) {
  const LawLabel kind = law_label(curves.front()->name);
  const bool solved = !curves.front()->analytic.empty();
  double end = 0;
  for (const CurveResult* curve : curves)
    end = std::max(end, end_of_body(curve->x, best_cdf(*curve)));
  Chart lines{kind.is_count ? "counts" : "times",
              fmt::format("The {} laws side by side", solved ? "analytic" : "simulated"), "",
              law_axis(kind, result.model.time_unit)};
  Chart bars = lines;
  for (const CurveResult* curve : curves) {
    const std::size_t n = lines.series.size();
    const std::string subject = law_label(curve->name).subject;
    lines.series.push_back({subject, curve->discrete ? Mark::steps : Mark::line, nth_ink(n),
                            nth_dash(n), curve->x, best_cdf(*curve)});
    if (std::optional<Series> series = masses(*curve, best_cdf(*curve), end)) {
      series->label = subject;
      series->ink = nth_ink(n);
      bars.series.push_back(std::move(*series));
    }
  }
  if (bars.series.size() == curves.size()) {
    bars.y = {.label = fmt::format("probability of {}", variable_of(kind)), .from_zero = true};
    bars.x.whole =
        std::ranges::all_of(bars.series.front().x, [](double x) { return x == std::round(x); });
    bars.caption = "The probability of each value. Bars stand in the order of the legend.";
    return bars;
  }
  lines.y.label = fmt::format("probability of at most {}", variable_of(kind));
  lines.caption = "The distribution functions that were asked for, on one axis.";
  fit_cdf_axes(lines, end);
  return lines;
}

std::vector<double> complement(std::vector<double> values) {
  for (double& value : values) value = 1 - value;
  return values;
}

/// The simulated, bracketed and replayed tails, from their distribution functions.
std::vector<Series> observed_tails(const Result& result, bool with_analytic) {
  const CurveResult* wait = find_named(result.distributions, "wait");
  if (wait == nullptr) return {};
  std::vector<Series> tails;
  for (Series& series : curve_series(result, *wait)) {
    if (series.ink == Ink::blue && !with_analytic) continue;
    series.y = complement(series.y);
    series.low = complement(std::exchange(series.high, complement(series.low)));
    // One minus a sum is rounding noise down there.
    for (double& p : series.y) p = p < 1e-13 ? std::nan("") : p;
    tails.push_back(std::move(series));
  }
  return tails;
}

void add_computed_tails(Chart& chart, const Result& result) {
  const validation::TailCurves& tail = result.tail;
  const auto add = [&](const char* label, const std::vector<double>& y, Ink ink, Dash dash) {
    if (y.empty()) return;
    chart.series.push_back({label, Mark::line, ink, dash, tail.x, y, {}, {}, false});
  };
  if (!tail.analytic.empty()) {
    chart.series.push_back({result.trace ? "renewal model" : "analytic",
                            tail.discrete ? Mark::steps : Mark::line, Ink::blue, Dash::solid,
                            tail.x, tail.analytic});
  }
  add("heavy-traffic law", tail.heavy_traffic, Ink::purple, Dash::dash_dot);
  add("upper bound", tail.upper_bound, Ink::green, Dash::dashed);
  add("lower bound", tail.lower_bound, Ink::green, Dash::dotted);
}

/// Ends the axes with the last positive tail. False if there is none: nobody waits.
bool fit_tail_axes(Chart& chart) {
  double least = 1;
  std::vector<double> places;
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; series.sets_range && i < series.y.size(); ++i) {
      if (!(series.y[i] > 0) || !(series.x[i] > 0)) continue;
      least = std::min(least, series.y[i]);
      places.push_back(series.x[i]);
    }
  }
  if (places.empty()) return false;
  std::ranges::sort(places);
  chart.y.low = std::pow(10.0, std::floor(std::log10(least) - 0.01));
  chart.y.high = 1;
  chart.x.high = places.back();
  // A heavy tail reaches so far that a linear axis would squeeze all the rest into one corner.
  const double middle = places[places.size() / 2];
  chart.x.log = places.back() > 50 * middle;
  chart.x.low = chart.x.log ? std::max(places.front(), middle / 100) : 0;
  return true;
}

}  // namespace

Section distribution_section(const Result& result) {
  Section section{result.distributions.size() > 1 ? "Distributions" : "Distribution"};
  if (!result.transient.empty()) section.title += " at the last step";
  for (const bool counts : {false, true}) {
    std::vector<const CurveResult*> curves;
    for (const CurveResult& curve : result.distributions) {
      if (law_label(curve.name).is_count != counts || best_cdf(curve).empty()) continue;
      curves.push_back(&curve);
    }
    if (curves.size() > 1) section.blocks.emplace_back(overview_chart(result, curves));
  }
  for (const CurveResult& curve : result.distributions) {
    Chart cdf = cdf_chart(result, curve);
    cdf.in_terminal = true;
    if (!cdf.series.empty()) section.blocks.emplace_back(cdf);
    if (!curve.analytic.empty() && !curve.simulated.empty()) {
      section.blocks.emplace_back(difference_chart(result, curve, cdf));
    }
    if (auto remark = curve_remark(curve, variable_of(law_label(curve.name)))) {
      section.blocks.emplace_back(std::move(*remark));
    }
  }
  return section;
}

Section tail_section(const Result& result) {
  Chart chart{"tail",
              "Tail of the wait",
              "The probability of a wait over t. With only the probability on a log axis, an "
              "exponential tail is a straight line.",
              {with_time_unit("t", result.model.time_unit)},
              {.label = "P(W > t)", .log = true}};
  chart.series = observed_tails(result, result.tail.analytic.empty());
  add_computed_tails(chart, result);
  if (!fit_tail_axes(chart)) return {};
  if (chart.x.log) {
    chart.caption = "The probability of a wait over t. On two log axes a power law is straight.";
  }
  if (!result.tail.heavy_traffic.empty()) {
    chart.caption += " The heavy-traffic law is an approximation, not a bound.";
  }
  return {"Tail", {std::move(chart)}};
}

}  // namespace crossq::io::render
