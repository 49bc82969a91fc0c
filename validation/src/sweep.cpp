#include "crossq/validation/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "parallel.hpp"

namespace crossq::validation {
namespace {

MetricResult last_step(const CurveResult& series) {
  MetricResult metric{.name = series.name, .judgement = series.judgement};
  if (!series.analytic.empty()) {
    metric.analytic = analytic::Value{series.analytic.back(), series.analytic_error.back()};
  }
  if (!series.simulated.empty()) {
    metric.simulated = sim::Interval{series.simulated.back(), series.low.back(), series.high.back(),
                                     series.note.empty(), series.note};
  }
  return metric;
}

/// The best that a point knows of a metric: the solver's value, or else the simulation's.
std::optional<sim::Interval> best_estimate(const SweepPoint& point, const std::string& name) {
  for (const MetricResult& metric : point.metrics) {
    if (metric.name != name) continue;
    if (const auto& exact = metric.analytic) {
      return sim::Interval{exact->value, exact->value - exact->error, exact->value + exact->error};
    }
    if (metric.simulated) return metric.simulated;
    if (const auto& value = metric.replayed) return sim::Interval{*value, *value, *value};
  }
  return std::nullopt;
}

std::optional<Minimum> find_minimum(const std::vector<SweepPoint>& points,
                                    const std::string& metric) {
  std::optional<Minimum> minimum;
  double highest = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto estimate = best_estimate(points[i], metric);
    if (estimate && estimate->value < (minimum ? minimum->value : HUGE_VAL)) {
      minimum = Minimum{metric, i, estimate->value};
      highest = estimate->high;
    }
  }
  for (std::size_t i = 0; minimum && i < points.size(); ++i) {
    const auto estimate = best_estimate(points[i], metric);
    if (i != minimum->point && estimate && estimate->low <= highest) minimum->ties.push_back(i);
  }
  return minimum;
}

std::optional<Judgement> judge_sweep(const std::vector<SweepPoint>& points) {
  const auto count = [&](Verdict verdict) {
    return std::ranges::count_if(points, [&](const SweepPoint& p) { return p.verdict == verdict; });
  };
  const auto judged =
      count(Verdict::agree) + count(Verdict::disagree) + count(Verdict::inconclusive);
  if (judged == 0) return std::nullopt;
  for (const Verdict verdict : {Verdict::disagree, Verdict::inconclusive}) {
    if (count(verdict) == 0) continue;
    return Judgement{verdict, fmt::format("The verdict is {} at {} of the {} points checked.",
                                          name(verdict), count(verdict), judged)};
  }
  return Judgement{Verdict::agree, fmt::format("All {} points checked agree.", judged)};
}

}  // namespace

SweepPoint run_point(const std::vector<Axis>& axes, std::size_t index,
                     const std::function<Job()>& make_job) {
  SweepPoint point{index, grid_values(axes, index)};
  try {
    const Job job = make_job();
    Result result = run(job);
    job.simulator.control.throw_if_stopped();
    point.status = result.complete ? PointStatus::ok : PointStatus::incomplete;
    if (result.judgement) {
      point.verdict = result.judgement->verdict;
      if (point.verdict != Verdict::agree) result.warnings.push_back(result.judgement->reason);
    }
    point.message = fmt::format("{}", fmt::join(result.warnings, "; "));
    point.load = result.model.load;
    if (result.transient.empty()) point.metrics = std::move(result.metrics);
    for (const CurveResult& series : result.transient) point.metrics.push_back(last_step(series));
    point.mean_bounds = std::move(result.mean_bounds);
  } catch (const model::Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    point.status = PointStatus::error;
    point.message = error.what();
  }
  return point;
}

void for_each_point(const std::vector<std::size_t>& indices, int threads,
                    const std::function<void(std::size_t)>& work) {
  in_parallel(indices.size(), threads, [&](std::size_t i) { work(indices[i]); });
}

SweepResult gather(const std::vector<Axis>& axes, const std::map<std::size_t, SweepPoint>& points,
                   const std::string& minimize) {
  SweepResult sweep;
  sweep.axes = axes;
  sweep.interrupted = points.size() < grid_size(axes);
  for (const auto& entry : points) sweep.points.push_back(entry.second);
  sweep.judgement = judge_sweep(sweep.points);
  if (sweep.interrupted && sweep.judgement && sweep.judgement->verdict == Verdict::agree) {
    sweep.judgement = {Verdict::inconclusive, "The sweep stopped before its last point."};
  }
  const auto failed = std::ranges::count(sweep.points, PointStatus::error, &SweepPoint::status);
  if (failed > 0) {
    sweep.warnings.push_back(fmt::format("{} of {} points failed; each is marked with its cause",
                                         failed, points.size()));
  }
  if (!minimize.empty()) {
    sweep.minimum = find_minimum(sweep.points, minimize);
    if (!sweep.minimum) sweep.warnings.push_back("no point has a finite " + minimize);
  }
  return sweep;
}

}  // namespace crossq::validation
