#include "tabulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "judge.hpp"

namespace crossq::validation {
namespace {

template <class Map>
const typename Map::mapped_type* entry_of(const Map& map, const typename Map::key_type& key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

template <class Map>
std::optional<typename Map::mapped_type> copy_of(const Map& map, const std::string& key) {
  const auto* entry = entry_of(map, key);
  return entry != nullptr ? std::optional(*entry) : std::nullopt;
}

Judgement one_sided(bool has_analytic) {
  return {Verdict::inconclusive,
          has_analytic ? "the simulation does not give it" : "the solver does not give it"};
}

MetricResult metric_row(const std::string& name, const Sources& sources, const Result& result,
                        double precision) {
  MetricResult row{name};
  if (sources.solution) row.analytic = copy_of(sources.solution->metrics, name);
  if (sources.estimates) row.simulated = copy_of(sources.estimates->metrics, name);
  if (sources.replay) row.replayed = copy_of(sources.replay->metrics, name);
  if (result.trace) {
    for (const auto& [metric, value] : result.trace->origin.observed) {
      if (metric == name) row.observed = value;
    }
  }
  if (row.analytic && row.simulated) {
    row.judgement = judge_metric(*row.analytic, *row.simulated, precision);
  } else if (sources.solution && sources.estimates && (row.analytic || row.simulated)) {
    row.judgement = one_sided(row.analytic.has_value());
  }
  return row;
}

void copy_band(CurveResult& curve, const sim::Band& band) {
  curve.x = band.x;
  curve.simulated = band.value;
  curve.low = band.low;
  curve.high = band.high;
  curve.note = band.note;
}

void add_bracket(CurveResult& curve, const analytic::Solution& solution) {
  if (!solution.shorter_wait || !solution.longer_wait) return;
  for (const double x : curve.x) {
    const analytic::Value low = solution.longer_wait->cdf(x);
    const analytic::Value high = solution.shorter_wait->cdf(x);
    curve.bracket_low.push_back(std::max(low.value - low.error, 0.0));
    curve.bracket_high.push_back(std::min(high.value + high.error, 1.0));
  }
}

CurveResult distribution_row(model::Distribution distribution, const Sources& sources,
                             const Job& job) {
  const auto& named = job.query.distributions;
  CurveResult row{std::string(model::name(distribution)),
                  std::count(named.begin(), named.end(), distribution) > 0};
  const analytic::Curve* curve = sources.curve(distribution);
  const sim::Band* band = sources.band(distribution);
  if (sources.replay) {
    if (const auto* replayed = entry_of(sources.replay->distributions, distribution)) {
      row.replayed = *replayed;
      row.discrete = replayed->discrete;
    }
  }
  if (band != nullptr) {
    copy_band(row, *band);
    row.discrete = band->discrete;
  }
  if (curve != nullptr) {
    if (band == nullptr) {
      row.x = curve->grid;
      row.discrete = curve->discrete;
    }
    for (const double x : row.x) {
      // What a stopped simulation gave is still compared.
      if (!sources.estimates) job.solver.control.throw_if_stopped();
      const analytic::Value p = curve->cdf(x);
      row.analytic.push_back(p.value);
      row.analytic_error.push_back(p.error);
    }
    if (distribution == model::Distribution::wait) add_bracket(row, *sources.solution);
  }
  if (curve != nullptr && band != nullptr) {
    judge_curve(row, *band, job.simulator.precision);
  } else if (sources.solution && sources.estimates) {
    row.judgement = one_sided(curve != nullptr);
  }
  return row;
}

CurveResult series_row(const std::string& name, const Sources& sources, double precision) {
  CurveResult row{name};
  const auto* series = sources.solution ? entry_of(sources.solution->transient, name) : nullptr;
  const auto* band = sources.estimates ? entry_of(sources.estimates->transient, name) : nullptr;
  if (band != nullptr) copy_band(row, *band);
  if (series == nullptr) return row;
  if (band == nullptr) {
    row.x.resize(series->values.size());
    std::iota(row.x.begin(), row.x.end(), 1.0);
  }
  double largest = 0;
  for (const double step : row.x) {
    // A solver that ran out of time has fewer steps.
    const auto i = static_cast<std::size_t>(step) - 1;
    row.analytic.push_back(i < series->values.size() ? series->values[i] : std::nan(""));
    row.analytic_error.push_back(i < series->errors.size() ? series->errors[i] : std::nan(""));
    largest = std::max(largest, row.analytic.back());
  }
  // Means are judged against the series' peak, and probabilities as distributions are.
  const double scale = name.ends_with(".mean") && largest > 0 ? largest : 1;
  if (band != nullptr) judge_curve(row, *band, precision * scale);
  return row;
}

std::vector<std::string> series_names(const Sources& sources) {
  std::vector<std::string> names;
  if (sources.solution) {
    for (const auto& series : sources.solution->transient) names.push_back(series.first);
  }
  if (sources.estimates) {
    for (const auto& band : sources.estimates->transient) names.push_back(band.first);
  }
  const auto rank = [](const std::string& name) {
    return std::pair(!name.starts_with("wait."), name);
  };
  std::sort(names.begin(), names.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

std::string start_in_words(const model::Transient& transient) {
  if (!transient.initial) return "an empty system";
  return fmt::format(
      fmt::runtime(transient.initial_as == model::InitialAs::wait ? "a first wait of {}"
                                                                  : "{} customers present"),
      transient.initial->text());
}

}  // namespace

const analytic::Curve* Sources::curve(model::Distribution distribution) const {
  return solution ? entry_of(solution->distributions, distribution) : nullptr;
}

const sim::Band* Sources::band(model::Distribution distribution) const {
  return estimates ? entry_of(estimates->distributions, distribution) : nullptr;
}

ModelSummary summarize_model(const model::Queue& queue, const model::Query& query) {
  return {.notation = queue.notation(),
          .arrival = queue.arrival.text(),
          .service = queue.service.text(),
          .load = queue.load(),
          .threshold = queue.threshold,
          .batch = queue.batch,
          .room = queue.room,
          .start = query.transient ? start_in_words(*query.transient) : ""};
}

void tabulate(Result& result, const Sources& sources, const model::Query& query, const Job& job) {
  const double precision = job.simulator.precision;
  for (const std::string& name : model::metric_names(job.queue, query)) {
    MetricResult row = metric_row(name, sources, result, precision);
    if (row.analytic || row.simulated || row.replayed) result.metrics.push_back(std::move(row));
  }
  for (const model::Distribution distribution : query.distributions) {
    CurveResult row = distribution_row(distribution, sources, job);
    if (!row.x.empty() || row.replayed) result.distributions.push_back(std::move(row));
  }
  for (const std::string& name : series_names(sources)) {
    result.transient.push_back(series_row(name, sources, precision));
  }
}

void add_bounds(Result& result, const model::Queue& queue, const analytic::Curve* wait) {
  const analytic::Bounds& bounds = result.bounds.emplace(analytic::bounds(queue));
  const MetricResult* mean = result.find(model::metric::wait_mean);
  const double exact = mean != nullptr && mean->analytic ? mean->analytic->value : 0;
  const auto add = [&](const char* name, std::optional<double> value) {
    if (!value) return;
    const double error = (*value - exact) / exact;
    result.mean_bounds.push_back(
        {name, *value, std::isfinite(error) ? std::optional(error) : std::nullopt});
  };
  add("kingman_approximation", bounds.kingman_approximation);
  add("kingman_upper", bounds.kingman_upper);
  add("daley_upper", bounds.daley_upper);
  add("exponential_lower", bounds.exponential_lower);
  add("exponential_upper", bounds.exponential_upper);
  if (wait == nullptr) return;

  TailCurves& tail = result.tail;
  tail.x = thinned(wait->grid, 400);
  tail.discrete = wait->discrete && tail.x.size() == wait->grid.size();
  for (const double x : tail.x) {
    tail.analytic.push_back(wait->tail(x).value);
    if (std::isfinite(bounds.kingman_upper)) {
      tail.heavy_traffic.push_back(analytic::heavy_traffic_tail(bounds, x));
    }
    if (const auto p = analytic::lower_tail_bound(bounds, x)) tail.lower_bound.push_back(*p);
    if (const auto p = analytic::upper_tail_bound(bounds, x)) tail.upper_bound.push_back(*p);
  }
}

std::vector<double> thinned(const std::vector<double>& points, std::size_t most) {
  if (points.size() <= most) return points;
  std::vector<double> kept(most);
  for (std::size_t i = 0; i < most; ++i) kept[i] = points[i * (points.size() - 1) / (most - 1)];
  return kept;
}

}  // namespace crossq::validation
