#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"

/// Results with every part filled, from any source of texts and numbers.
namespace render_samples {

using namespace crossq;
using namespace crossq::validation;

struct Source {
  std::function<std::string()> text = [] { return "text"; };
  std::function<double()> number = [] { return 0.25; };

  std::vector<double> numbers(std::size_t size) const {
    std::vector<double> values(size);
    for (double& value : values) value = number();
    return values;
  }
};

inline const std::vector<std::string> hostile_texts = {
    "<script>alert(1)</script>",
    "\"><img src=x onerror=alert(1)>&amp;",
    "\x1b[2J\x07red\r\nline\ttab",
    "broken \xC3 \xFF \xE2\x82 and \xEF\xBF\xBF",
    "=cmd|' /C calc'!A0",
    "{} {0} %s",
    std::string(300, 'w'),
    "待ち時間待ち時間待ち時間待ち時間待ち時間待ち時間待ち時間待ち時間待ち時間待ち時間 ρ ≤ Θ",
    ""};

/// Hostile texts, and numbers of every size, finite or not.
inline Source hostile_source(std::mt19937_64& random) {
  return {
      [&random] { return hostile_texts[random() % hostile_texts.size()]; },
      [&random] {
        using limits = std::numeric_limits<double>;
        const std::vector<double> odd = {
            0,   1, limits::infinity(), limits::quiet_NaN(), limits::max(), limits::denorm_min(),
            -1.5};
        if (random() % 4 == 0) return odd[random() % odd.size()];
        const double widest = random() % 2 == 0 ? 300 : 3;
        return std::pow(10.0, std::uniform_real_distribution(-widest, widest)(random));
      }};
}

inline MetricResult sample_metric(const std::string& name, const Source& s) {
  return {name,
          analytic::Value{s.number(), std::abs(s.number()), s.text()},
          sim::Interval{s.number(), s.number(), s.number(), false, s.text()},
          s.number(),
          s.number(),
          Judgement{Verdict::inconclusive, s.text()}};
}

inline CurveResult sample_curve(const std::string& name, bool discrete, const Source& s) {
  const std::vector<double> x = {1, 2, 3, 4};
  return {name,         true,
          discrete,     x,
          s.numbers(4), s.numbers(4),
          s.numbers(4), s.numbers(4),
          s.numbers(4), s.numbers(4),
          s.numbers(4), sim::ObservedCurve{x, s.numbers(4), discrete},
          s.text(),     Judgement{Verdict::disagree, s.text()},
          s.number(),   s.number()};
}

inline ModelSummary sample_model(const Source& s) {
  return {"M/GI/1", s.text(), s.text(), s.number(), 2, 8, 10, s.text(), s.text()};
}

inline io::Inspection sample_inspection(const Source& s) {
  const model::SeriesSummary series{s.number(), s.number(), s.number(),
                                    s.number(), 3,          s.numbers(5)};
  return {{s.text(), {{s.text(), s.text()}}, s.text(), 2, {{"wait.mean", s.number()}}, {s.text()}},
          {100,
           s.number(),
           s.number(),
           series,
           series,
           s.number(),
           {s.number(), s.numbers(6), s.numbers(6)}}};
}

inline TraceResult sample_trace(const Source& s) {
  const auto [origin, summary] = sample_inspection(s);
  const Gap gap{{Verdict::disagree, s.text()},
                s.number(),
                s.number(),
                s.number(),
                {{"both", s.number(), s.number(), s.number(), s.number(), s.numbers(9)}},
                {{"gaps.drift", s.number(), s.number(), true}},
                {{"kingman", s.number()}},
                {s.text()}};
  return {origin, 100, s.number(), s.number(), s.number(), 1, 1, summary, gap};
}

inline Result sample_result(const Source& s) {
  Result result{Command::validate, sample_model(s)};
  result.method = MethodSummary{"power", s.text(), s.number(), 12, false};
  result.run = sim::Run{"vector", "regenerative", 7, 0.99, 0.01, 1000};
  result.metrics = {sample_metric("wait.mean", s), sample_metric("wait.tail(" + s.text() + ")", s)};
  result.distributions = {sample_curve("wait", true, s), sample_curve("idle", true, s),
                          sample_curve("system_size", false, s)};
  result.transient = {sample_curve("wait.mean", false, s)};
  result.bounds = analytic::Bounds{1, 2, 3, s.number(), s.number()};
  result.mean_bounds = {{"kingman_upper", s.number(), s.number()}};
  result.tail = {false, {0, 1, 2}, s.numbers(3), s.numbers(3), s.numbers(3), s.numbers(3)};
  result.matrix = analytic::TransitionMatrix{s.text(), {s.numbers(14), s.numbers(14)}, true};
  result.claims = {{s.text(),
                    {s.number(), s.number(), s.number()},
                    s.number(),
                    Verdict::agree,
                    Verdict::disagree,
                    {Verdict::disagree, s.text()}}};
  result.trace = sample_trace(s);
  result.convergence = {{10, 100, 1000}, s.numbers(3), s.numbers(3), s.numbers(3)};
  result.path = {{0, 0, 1}, s.numbers(3)};
  result.judgement = Judgement{Verdict::disagree, s.text()};
  result.warnings = {s.text()};
  return result;
}

/// A point for each combination of the axes' values, with the last axis varying fastest.
inline SweepResult grid_of(const std::vector<Axis>& axes) {
  SweepResult sweep{.axes = axes, .points = {SweepPoint{}}};
  for (const Axis& axis : axes) {
    std::vector<SweepPoint> points;
    for (const SweepPoint& point : sweep.points) {
      for (const std::string& value : axis.values)
        points.emplace_back(point).values.push_back(value);
    }
    sweep.points = points;
  }
  return sweep;
}

inline SweepResult sample_sweep(const Source& s) {
  SweepResult sweep = grid_of({{s.text(), {s.text(), s.text()}}, {s.text(), {s.text(), "2"}}});
  for (SweepPoint& point : sweep.points) {
    point.message = s.text();
    point.load = s.number();
    point.metrics = {sample_metric("wait.mean", s)};
    point.mean_bounds = {{"kingman_upper", s.number(), s.number()}};
  }
  sweep.points.back().status = PointStatus::error;
  sweep.minimum = Minimum{"wait.mean", 1, s.number(), {0}};
  sweep.shown = {"wait.mean", "kingman_upper"};
  sweep.settings = {{"arrival", s.text()}};
  return sweep;
}

inline Comparison sample_comparison(const Source& s) {
  Comparison comparison{sample_model(s), "wait.mean", "exact", 1};
  for (const std::string& name : {std::string("exact"), s.text(), s.text()}) {
    comparison.contenders.push_back(
        {name, "solver", s.number(), s.number(), s.number(), s.number(), s.text()});
  }
  return comparison;
}

/// Calls `check` with a sample of each kind of result.
template <class Check>
void for_each_sample(const Source& source, Check check) {
  check(sample_result(source));
  check(sample_sweep(source));
  check(sample_comparison(source));
  check(sample_inspection(source));
}

}  // namespace render_samples
