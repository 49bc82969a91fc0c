#include "run/survey.hpp"

#include <cmath>

#include <boost/accumulators/accumulators.hpp>
#include <boost/accumulators/statistics/stats.hpp>
#include <boost/accumulators/statistics/variance.hpp>

#include "event/recorder.hpp"
#include "run/grids.hpp"

namespace crossq::sim {
namespace {

constexpr std::int64_t survey_batches = 64;

Plan wide_plan(const estimate::Question& question, Method method) {
  const GridMaker maker(question.queue, question.ticks);
  Plan plan{.method = method,
            .seed = question.options.seed,
            .leading_columns = sum::count + question.query.tails.size()};
  auto wanted = question.distributions;
  if (!question.query.quantiles.empty()) wanted.push_back(model::Distribution::wait);
  for (const auto distribution : wanted) {
    const auto recorded = event::recorded_as(distribution);
    if (plan.find_grid(recorded) == nullptr) plan.grids.push_back(maker.wide(recorded));
  }
  for (Grid& grid : plan.grids) {
    if (grid.of == model::Distribution::wait) add_points(grid, question.options.wait_grid);
  }
  return plan;
}

/// A plain queue's survey only places the grids, so a short run needs only a short one.
std::int64_t survey_arrivals(const estimate::Question& question, double most) {
  double arrivals = 64 * question.scales.relaxation + 4 * question.scales.filling;
  if (question.queue.is_plain() && question.options.customers) {
    arrivals = std::min(arrivals, static_cast<double>(*question.options.customers) / 8);
  }
  return static_cast<std::int64_t>(std::clamp(arrivals, 0x1p13, most));
}

Survey survey_lanes(const estimate::Question& question, const Worker& worker) {
  Plan plan = wide_plan(question, Method::vector_cycles);
  const std::int64_t arrivals = survey_arrivals(question, 0x1p19);
  plan.stride = arrivals >= 1 << 16 ? 8 : 1;
  constexpr auto lanes = static_cast<std::int64_t>(kernel::lanes);
  Survey survey{Sample(plan), plan, question.scales.relaxation, 1};
  survey.sample.add(worker.run(plan, {0, lanes, arrivals / lanes, 2 * arrivals}, {}));
  return survey;
}

/// The rows from `first` on, with `merged` neighbours in each.
Rows rows_from(const Rows& rows, std::size_t first, std::size_t merged) {
  Rows result{rows.columns};
  for (std::size_t i = first; i + merged <= rows.size(); i += merged) {
    const auto row = result.add_row();
    for (std::size_t j = i; j < i + merged; ++j) {
      std::ranges::transform(row, rows[j], row.begin(), std::plus{});
    }
  }
  return result;
}

/// Half the waits' integrated autocorrelation time, in arrivals.
double measured_relaxation(const Sample& sample) {
  const double variance = find_formula(model::metric::wait_sd)->of(sample.totals());
  const double memory = sample.totals()[sum::arrivals] * sample.now().mean_wait.variance / variance;
  return std::isfinite(memory) ? memory / 2 : 0;
}

bool empties_often(const Sample& sample) {
  const auto cycles = sample.column(sum::cycles);
  return std::ranges::count(cycles, 0.0) <= 1 && sample.totals()[sum::cycles] >= 200;
}

/// Runs longer until the start-up ends early in the run, and its batches outlast the waits' memory.
Survey survey_events(const estimate::Question& question, const Worker& worker, Watch& watch) {
  const bool is_plain = question.queue.is_plain();
  const Plan plan = wide_plan(question, Method::batch_means);
  Survey survey{Sample(plan), plan, question.scales.relaxation};
  std::int64_t length = survey_arrivals(question, is_plain ? 0x1p20 : 0x1p26) / survey_batches;
  std::size_t cut = 0;
  for (;; length *= 4) {
    const Rows rows =
        worker.run(plan, {survey.streams++, survey_batches, length}, [&] { return watch.poll(); });
    std::vector<double> lengths;
    lengths.reserve(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      lengths.push_back(rows[i][sum::system_area] / std::max(rows[i][sum::time], 1e-300));
    }
    cut = is_plain ? 0 : mser_cut(lengths);
    survey.sample = Sample(plan);
    survey.sample.add(rows_from(rows, cut, rows.complete ? 3 : 1));
    if (is_plain || !rows.complete) break;
    const double measured = measured_relaxation(survey.sample);
    survey.relaxation = std::max(question.scales.relaxation, measured);
    const bool settled = cut <= 24 && measured <= static_cast<double>(length) / 3;
    if (settled || survey.streams == 4 || length > 1 << 19) break;
  }
  if (is_plain || (question.queue.threshold == 1 && empties_often(survey.sample))) {
    survey.plan.method = Method::event_cycles;
  } else {
    const double start_up = static_cast<double>(cut) * static_cast<double>(length);
    const double warm_up =
        std::max(2 * start_up, 3 * question.scales.filling) + 12 * survey.relaxation;
    survey.plan.warm_up = static_cast<std::int64_t>(std::clamp(warm_up, 256.0, 0x1p56));
  }
  return survey;
}

void fit_grids(const estimate::Question& question, const Worker& worker, Survey& survey) {
  const GridMaker maker(question.queue, question.ticks);
  const auto& given = question.options.wait_grid;
  const bool may_grade = worker.kernel() && given.empty() && question.query.quantiles.empty();
  survey.plan.grids.clear();
  for (const Grid& wide : survey.sample.plan().grids) {
    const Extent extent = extent_of(wide, survey.sample.bins(wide));
    Grid grid = may_grade ? maker.graded(*worker.kernel(), extent, survey.plan.graded)
                          : maker.fitted(wide.of, extent);
    if (grid.of == model::Distribution::wait) add_points(grid, given);
    survey.plan.grids.push_back(std::move(grid));
  }
}

}  // namespace

std::size_t mser_cut(std::span<const double> series) {
  namespace acc = boost::accumulators;
  acc::accumulator_set<double, acc::stats<acc::tag::variance>> rest;
  std::size_t cut = 0;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t first = series.size(); first-- > 0;) {
    rest(series[first]);
    // Differences at the level of rounding are no start-up.
    const double noise = 1e-20 * acc::mean(rest) * acc::mean(rest);
    const double error = (acc::variance(rest) + noise) / static_cast<double>(acc::count(rest));
    if (first <= series.size() / 2 && error <= least) {
      least = error;
      cut = first;
    }
  }
  return cut;
}

Survey survey(const estimate::Question& question, const Worker& worker, Watch& watch) {
  Survey result =
      worker.kernel() ? survey_lanes(question, worker) : survey_events(question, worker, watch);
  fit_grids(question, worker, result);
  return result;
}

}  // namespace crossq::sim
