#include "transient/bands.hpp"

#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "estimate/profile.hpp"
#include "event/recorder.hpp"

namespace crossq::sim::transient {
namespace {

constexpr double fewest_replications = 100;

bool has_law_at_a_step(model::Distribution of, bool has_counts) {
  using enum model::Distribution;
  if (of == idle || of == interdeparture || of == system_size || of == queue_length) return false;
  return has_counts || !model::is_count(of);
}

Interval binomial_limits(double hits, double trials, const estimate::Risk& risk) {
  const double p = hits / trials;
  return estimate::share_limits({p, p * (1 - p) / trials, (1 - 2 * p) / trials}, risk,
                                1.5 / trials);
}

/// From a count and the sums of the first three powers.
estimate::Spread spread_of_mean(std::span<const double> powers) {
  const double n = powers[0];
  const double mean = powers[1] / n;
  const double second = powers[2] / n - mean * mean;
  if (second <= 1e-12 * mean * mean) return {mean};
  const double third = powers[3] / n - 3 * mean * second - mean * mean * mean;
  return {mean, second / (n - 1), third / (second * n)};
}

void append(Band& band, double x, const Interval& interval) {
  band.x.push_back(x);
  band.value.push_back(interval.value);
  band.low.push_back(interval.low);
  band.high.push_back(interval.high);
}

}  // namespace

BandMaker::BandMaker(const model::Queue& queue, const model::Query& query, const Options& options,
                     const Model& model)
    : queue_(queue),
      transient_(*query.transient),
      options_(options),
      model_(model),
      stages_{queue},
      has_certain_start_(!transient_.initial || transient_.initial->is_constant()),
      is_deterministic_(has_certain_start_ &&
                        std::ranges::all_of(model.laws, &model::Law::is_constant)) {
  for (const auto& phase : transient_.phases) stages_.push_back({phase.arrival, phase.service});
  const auto has_no_waits = [](const model::Queue& stage) {
    return estimate::certain_metrics(stage, {}).contains(model::metric::wait_mean);
  };
  nobody_waits_ = (!transient_.initial || transient_.initial->highest() == 0) &&
                  std::ranges::all_of(stages_, has_no_waits);

  wanted_ = {{model::metric::wait_mean, column::wait, column::wait + 1, false},
             {model::metric::wait_probability, column::wait, column::delayed, true}};
  for (std::size_t i = 0; i < query.tails.size(); ++i) {
    wanted_.push_back(
        {model::metric::wait_tail(query.tails[i]), column::wait, column::tails + i, true});
  }
  if (model.has_counts()) {
    wanted_.push_back({"system_size_at_arrival.mean", column::found, column::found + 1, false});
    wanted_.push_back({"queue_length_at_departure.mean", column::left, column::left + 1, false});
    wanted_.push_back({"system_size_at_departure.mean", column::left, column::left + 1, false});
  }
  for (const auto of : query.distributions) {
    if (has_law_at_a_step(of, model.has_counts())) distributions_.push_back(of);
  }
}

estimate::Risk BandMaker::risk_at(std::size_t points, double replications) const {
  const std::size_t bands =
      options_.coverage == Coverage::joint ? wanted_.size() + distributions_.size() : 1;
  return {(1 - options_.confidence) / static_cast<double>(bands * points), replications};
}

bool BandMaker::is_certain(const Wanted& wanted, std::int64_t step) const {
  if (is_deterministic_ || (nobody_waits_ && queue_.room != 0)) return true;
  if (wanted.count == column::left) return queue_.room == 0;
  if (wanted.count == column::found) return step == 0 && has_certain_start_;
  const bool first_wait_is_given = !transient_.initial || model_.initial_is_wait;
  return nobody_waits_ ||
         (step == 0 && has_certain_start_ && first_wait_is_given && queue_.threshold == 1);
}

/// What services too long and rare to have been met would add to a replication's work, on average.
double BandMaker::missed_work(double replications, double unseen) const {
  double most = 0;
  for (const auto& stage : stages_) {
    const double draws = replications * static_cast<double>(model_.steps);
    most = std::max(most,
                    estimate::rare_excess(stage.service, stage.service.mean(), draws, unseen)[1]);
  }
  return most / replications;
}

void BandMaker::judge(Band& band, double observations) const {
  if (observations >= (is_deterministic_ ? 1 : fewest_replications)) return;
  band.trusted = false;
  band.note = fmt::format("too few observations: {:.0f}, and {:.0f} are needed", observations,
                          fewest_replications);
}

Band BandMaker::one_series(const Wanted& wanted, std::span<const double> sums) const {
  const double replications = sums[0];
  const auto risk = risk_at(static_cast<std::size_t>(model_.steps), replications);
  const bool is_time = !wanted.is_share && wanted.count == column::wait;
  const double unit = is_time ? model_.ticks.step() : 1;
  // A value that never varied may yet do so, by about one service or one customer.
  const double jump = is_time ? queue_.service.mean() : 1;
  double missed = missed_work(std::max(replications, 1.0), risk.unseen);
  if (!is_time) missed /= queue_.arrival.mean();

  Band band;
  for (std::int64_t step = 0; step < model_.steps; ++step) {
    const auto cells = sums.subspan(model_.first_column(step));
    const double n = cells[wanted.count];
    if (n == 0) continue;  // this arrival was always lost
    Interval interval;
    if (is_certain(wanted, step)) {
      interval = estimate::positive_limits({unit * cells[wanted.total] / n}, risk, {});
    } else if (wanted.is_share) {
      interval = binomial_limits(cells[wanted.total], n, risk);
    } else {
      const auto [mean, variance, slope] = spread_of_mean(cells.subspan(wanted.count));
      const double floor = 2 * risk.unseen * std::max(jump, unit * mean) / n;
      interval = estimate::positive_limits({unit * mean, unit * unit * variance, unit * slope},
                                           risk, {floor, std::max(floor, missed)});
    }
    append(band, static_cast<double>(step + 1), interval);
  }
  judge(band, replications);
  for (const auto& stage : stages_) {
    auto reason = estimate::missing_moments(stage, {2, is_time && queue_.threshold > 1 ? 2 : 0});
    if (wanted.is_share || reason.empty() || (queue_.room && !is_time)) continue;
    band.trusted = false;
    band.note = std::move(reason);
  }
  return band;
}

std::map<std::string, Band> BandMaker::series(std::span<const double> sums) const {
  std::map<std::string, Band> bands;
  for (const Wanted& wanted : wanted_) bands[wanted.name] = one_series(wanted, sums);
  return bands;
}

Band BandMaker::law(model::Distribution of, const Plan& plan, std::span<const double> sums) const {
  const Grid& grid = *plan.find_grid(event::recorded_as(of));
  const auto bins = sums.subspan(plan.first_column(&grid), grid.points.size() + 1);
  std::vector<double> up_to(bins.size());
  std::partial_sum(bins.begin(), bins.end(), up_to.begin());
  const auto at_most = [&](double x) {
    return up_to[static_cast<std::size_t>(std::ranges::lower_bound(grid.points, x) -
                                          grid.points.begin())];
  };
  const double left_out = of == model::Distribution::wait_if_waiting ? at_most(0) : 0;
  const double trials = up_to.back() - left_out;

  Band band;
  band.discrete = model::is_count(of) || model_.ticks.are_whole();
  judge(band, trials);
  if (trials == 0) return band;
  const bool is_given = of == model::Distribution::wait && !options_.wait_grid.empty();
  const auto& points = is_given ? options_.wait_grid : grid.shown;
  const auto risk = risk_at(points.size(), sums[0]);
  for (const double x : points) {
    const double hits = at_most(x) - left_out;
    const double share = hits / trials;
    append(band, x,
           is_deterministic_ ? Interval{share, share, share} : binomial_limits(hits, trials, risk));
  }
  estimate::make_monotone(band);
  return band;
}

}  // namespace crossq::sim::transient
