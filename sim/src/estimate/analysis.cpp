#include "estimate/analysis.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include <fmt/core.h>

#include "event/recorder.hpp"

namespace crossq::sim::estimate {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
constexpr double mean_wait_share_of_risk = 0.5;
constexpr double fewest_cycles = 100;
constexpr double fewest_observations = 100;
constexpr double fewest_bursts = 10;

double squared(double x) { return x * x; }

Sums combined(Sums sums, std::span<const double> other, double sign) {
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += sign * other[i];
  return sums;
}

double shortfall_of(const Interval& interval, double precision) {
  const double half_width = (interval.high - interval.low) / 2;
  return half_width == 0 ? 0 : squared(half_width / (precision * interval.value));
}

void distrust(auto& result, std::string reason) {
  result.trusted = false;
  result.note = std::move(reason);
}

Finding<Interval> never_observed(double high) {
  return {{unknown, 0, high, false, "nothing was observed to estimate it from"},
          unbounded,
          Obstacle::rarity};
}

/// For each group, how much of a histogram lies beyond each point of its grid.
class Exceedances {
 public:
  Exceedances(const Sample& sample, const Grid& grid, bool positive_only)
      : points_(grid.points),
        groups_(sample.groups().size()),
        beyond_((points_.size() + 1) * groups_) {
    const std::size_t first = sample.plan().first_column(&grid);
    for (std::size_t g = 0; g < groups_; ++g) {
      double count = 0;
      for (std::size_t bin = points_.size() + 1; bin-- > 0;) {
        beyond_[bin * groups_ + g] = count += sample.groups()[g][first + bin];
      }
    }
    first_bin_ = positive_only ? index_of(0) + 1 : 0;
  }

  std::size_t index_of(double point) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(points_, point) - points_.begin());
  }
  double observations() const { return total_from(first_bin_); }
  double share_beyond(std::size_t point) const { return total_from(point + 1) / observations(); }
  Spread beyond(std::size_t point) const {
    return ratio_spread(from(std::max(point + 1, first_bin_)), from(first_bin_));
  }

 private:
  std::span<const double> from(std::size_t bin) const {
    return std::span(beyond_).subspan(bin * groups_, groups_);
  }
  double total_from(std::size_t bin) const {
    return std::accumulate(from(bin).begin(), from(bin).end(), 0.0);
  }

  const std::vector<double>& points_;
  std::size_t groups_;
  std::vector<double> beyond_;
  std::size_t first_bin_ = 0;
};

}  // namespace

Question::Question(const model::Queue& queue, const model::Query& query, const Options& options)
    : queue(queue),
      query(query),
      options(options),
      ticks({queue.arrival, queue.service}),
      scales(time_scales(queue)),
      metrics(model::metric_names(queue, query)),
      distributions{model::default_distribution(queue)},
      certain(certain_metrics(queue, query)) {
  auto wanted = query.distributions;
  if (!options.wait_grid.empty()) wanted.push_back(model::Distribution::wait);
  for (const auto each : wanted) {
    if (std::ranges::count(distributions, each) == 0) distributions.push_back(each);
  }
}

double Question::risk_of(std::string_view metric) const {
  const double risk = 1 - options.confidence;
  if (options.coverage == Coverage::each) return risk;
  if (metric == model::metric::wait_mean) return risk * mean_wait_share_of_risk;
  const auto others = static_cast<double>(metrics.size() - 1 + distributions.size());
  return risk * (1 - mean_wait_share_of_risk) / others;
}

Analysis::Analysis(const Question& question, const Sample& sample)
    : question_(question),
      sample_(sample),
      totals_(sample.totals()),
      of_mean_wait_(caution(question.risk_of(model::metric::wait_mean))),
      of_others_(caution(question.risk_of())),
      clump_(2 * question.scales.relaxation) {
  // The waits' integrated autocorrelation time is about the length of a burst of long waits.
  const double memory = totals_[sum::arrivals] * sample.now().mean_wait.variance /
                        find_formula(model::metric::wait_sd)->of(totals_);
  if (std::isfinite(memory)) clump_ = std::max(clump_, 2 * memory);
}

Analysis::Caution Analysis::caution(double chance) const {
  const Risk risk(chance, static_cast<double>(sample_.groups().size()));
  return {risk, rare_services(question_.queue, totals_, risk.unseen),
          rare_gaps(question_.queue, totals_, risk.unseen)};
}

std::string Analysis::why_too_short() const {
  const bool in_cycles = sample_.plan().method != Method::batch_means;
  const bool enough_groups = sample_.groups().size() >= 16;
  if (in_cycles && question_.is_deterministic() && enough_groups) return {};
  if (in_cycles && totals_[sum::cycles] < fewest_cycles) {
    return fmt::format("too few cycles: the system emptied {:.0f} times, and {:.0f} are needed",
                       totals_[sum::cycles], fewest_cycles);
  }
  if (totals_[sum::arrivals] < question_.shortest_run()) {
    return fmt::format(
        "too few independent observations: this queue changes so slowly that it takes about "
        "{:.2g} customers, and the run had {}",
        question_.shortest_run(), sample_.arrivals());
  }
  return enough_groups ? "" : "too few independent stretches were finished";
}

// A queue without chance has shown all that it can do.
double Analysis::clump_share(double observations) const {
  if (question_.is_deterministic()) return 0;
  return std::max(clump_ / totals_[sum::arrivals], 1.5 / observations);
}

Allowance Analysis::share_allowance() const {
  return {.above = of_others_.services[sum::arrivals] / totals_[sum::arrivals]};
}

Spread Analysis::spread_of(const Formula& formula) const {
  const double value = formula.of(totals_);
  std::vector<double> influences(sample_.groups().size());
  for (std::size_t i = 0; i < influences.size(); ++i) {
    influences[i] = value - formula.of(combined(totals_, sample_.groups()[i], -1));
  }
  return jackknife(value, influences);
}

// A run that missed the longest busy periods shows too little skewness, just when it matters. The
// slope is 7.5 times variance over mean for reflected Brownian motion, and 1.5 in light traffic.
Spread Analysis::with_least_skew(Spread spread) const {
  const auto& queue = question_.queue;
  if (!queue.is_plain() || !(spread.value > 0) || !std::isfinite(spread.variance)) return spread;
  const double least = 1.5 + 6 * totals_[sum::delayed] / totals_[sum::served];
  spread.slope = std::max(spread.slope, least * spread.variance / spread.value);
  return spread;
}

Allowance Analysis::allowance_of(const Formula& formula, const Caution& caution) const {
  Allowance allowance;
  for (const Sums* rare : {&caution.services, &caution.gaps}) {
    const double change = formula.of(combined(totals_, *rare, 1)) - formula.of(totals_);
    (change > 0 ? allowance.above : allowance.below) += std::abs(change);
  }
  return allowance;
}

/// The finding for a share, whose run length follows from its count when that is small.
Finding<Interval> Analysis::counted(Interval interval, const Spread& spread) const {
  const double precision = question_.options.precision;
  const double shortfall = shortfall_of(interval, precision);
  if (shortfall <= 1 || spread.effective_count() >= fewest_bursts) {
    return {std::move(interval), shortfall};
  }
  interval.note =
      spread.value == 0 ? "never observed; the interval is an upper bound" : "seldom observed";
  return {std::move(interval), squared(of_others_.risk.z / precision) / (3 * fewest_bursts),
          Obstacle::rarity};
}

Finding<Interval> Analysis::share(const Formula& formula) const {
  const auto& queue = question_.queue;
  const bool is_batch_size = formula.name == model::metric::batch_size_mean;
  const auto least = static_cast<double>(is_batch_size ? queue.threshold : 0);
  const auto most =
      static_cast<double>(is_batch_size ? std::min(queue.batch, queue.room.value_or(no_cap)) : 1);
  const double range = most - least;
  Spread spread = spread_of(formula);
  if (std::isnan(spread.value)) return never_observed(most);
  const Spread scaled{(spread.value - least) / range, spread.variance / squared(range),
                      spread.slope / range};
  const Allowance unseen = allowance_of(formula, of_others_);
  Interval interval =
      share_limits(scaled, of_others_.risk, clump_share(totals_[formula.observations]),
                   {unseen.below / range, unseen.above / range});
  for (double* x : {&interval.value, &interval.low, &interval.high}) *x = least + range * *x;
  return counted(std::move(interval), spread);
}

Finding<Interval> Analysis::moment(const Formula& formula) const {
  const bool is_mean_wait = formula.name == model::metric::wait_mean;
  const Caution& caution = is_mean_wait ? of_mean_wait_ : of_others_;
  Spread spread = spread_of(formula);
  if (std::isnan(spread.value)) return never_observed(unbounded);
  if (formula.observations == sum::delayed) spread = with_least_skew(spread);

  // A value that never varied may yet do so, in one burst of observations of its own size.
  const double observations = totals_[formula.observations];
  double size = spread.value;
  if (formula.shape == Shape::variance && spread.effective_count() < fewest_bursts) {
    size += formula.name == model::metric::wait_sd
                ? squared(totals_[sum::waits] / totals_[sum::served])
                : 1;
  }
  if (size == 0)
    size = std::pow(question_.queue.service.mean(), formula.shape == Shape::mean ? 1 : 2);
  const double burst = is_mean_wait && observations >= fewest_observations
                           ? std::min(1 / observations, clump_share(observations))
                           : clump_share(std::max(observations, totals_[sum::batches]));
  const double floor = caution.risk.unseen * burst * size;
  const Allowance unseen = allowance_of(formula, caution);
  Interval interval =
      positive_limits(spread, caution.risk,
                      {std::max(unseen.below, floor), std::max(unseen.above, floor)}, is_mean_wait);
  if (formula.shape == Shape::variance) {
    for (double* x : {&interval.value, &interval.low, &interval.high}) *x = std::sqrt(*x);
  }

  Finding<Interval> finding = counted(std::move(interval), spread);
  if (question_.is_deterministic()) return finding;
  const double missed = std::max(unseen.below, unseen.above);
  if (observations < fewest_observations) {
    distrust(finding.result, fmt::format("too few observations: {:.0f}, and {:.0f} are needed",
                                         observations, fewest_observations));
    finding.obstacle = Obstacle::rarity;
  } else if (missed > 0.02 * size && squared(missed / caution.risk.z) > spread.variance) {
    distrust(
        finding.result,
        fmt::format("too heavy a tail for this run: {} so long and rare that it may have "
                    "missed them would change this by more than its sampling error",
                    caution.services[sum::time] > caution.gaps[sum::time] ? "services" : "gaps"));
    finding.obstacle = Obstacle::rarity;
  }
  return finding;
}

Finding<Interval> Analysis::tail(std::size_t index) const {
  if (totals_[sum::served] == 0) return never_observed(1);
  const Spread spread =
      ratio_spread(sample_.column(sum::count + index), sample_.column(sum::served));
  const double clump = clump_share(totals_[sum::served]);
  return counted(share_limits(spread, of_others_.risk, clump, share_allowance()), spread);
}

// The interval holds the points at which P(W > x) = 1 − p cannot be rejected, rounded outward.
Finding<Interval> Analysis::quantile(double p) const {
  const Grid& grid = *sample_.plan().find_grid(model::Distribution::wait);
  const std::vector<double>& x = grid.points;
  const Exceedances waits(sample_, grid, false);
  if (waits.observations() == 0) return never_observed(unbounded);
  const double clump = clump_share(waits.observations());
  const auto limits = [&](std::size_t i) {
    return share_limits(waits.beyond(i), of_others_.risk, clump, share_allowance());
  };
  const std::size_t zero = waits.index_of(0);
  std::size_t at = zero;
  while (at + 1 < x.size() && waits.share_beyond(at) > 1 - p) ++at;
  std::size_t high = at;
  while (high < x.size() && limits(high).high > 1 - p) ++high;
  std::size_t low = at;
  while (low > zero && limits(low - 1).low <= 1 - p) --low;

  const auto& ticks = question_.ticks;
  const auto point_after = [&](double t) {
    return ticks.are_whole() ? ticks.to_time(std::floor(ticks.from_time(t)) + 1) : t;
  };
  Interval interval{x[at], low > zero ? point_after(x[low - 1]) : 0,
                    high < x.size() ? x[high] : unbounded};
  if (at > zero && !ticks.are_whole() && waits.share_beyond(at) <= 1 - p) {
    const double before = waits.share_beyond(at - 1);
    interval.value =
        std::lerp(x[at - 1], x[at], (before - (1 - p)) / (before - waits.share_beyond(at)));
  }
  interval.low = std::min(interval.low, interval.value);
  if (high == x.size()) return counted(std::move(interval), {});
  const double shortfall = shortfall_of(interval, question_.options.precision);
  return {std::move(interval), std::isfinite(shortfall) ? shortfall : 100};
}

Finding<Interval> Analysis::estimate(const std::string& name) const {
  if (const Formula* formula = find_formula(name)) {
    return formula->shape == Shape::share ? share(*formula) : moment(*formula);
  }
  const auto& query = question_.query;
  for (std::size_t i = 0; i < query.tails.size(); ++i) {
    if (model::metric::wait_tail(query.tails[i]) == name) return tail(i);
  }
  return quantile(std::ranges::find(query.quantiles, name, model::metric::wait_quantile)->value);
}

template <class Result>
void Analysis::judge(Finding<Result>& finding, const Moments& needed) const {
  if (auto reason = missing_moments(question_.queue, needed); !reason.empty()) {
    distrust(finding.result, std::move(reason));
    finding.obstacle = Obstacle::heavy_tail;
  } else if (reason = why_too_short(); !reason.empty()) {
    distrust(finding.result, std::move(reason));
  }
  if (!finding.result.trusted) finding.shortfall = std::max(finding.shortfall, 2.0);
}

Finding<Interval> Analysis::metric(const std::string& name) const {
  if (const auto found = question_.certain.find(name); found != question_.certain.end()) {
    const double value = found->second;
    return {{value, value, value, true, std::isnan(value) ? "undefined: it never happens" : ""}};
  }
  Finding<Interval> finding = estimate(name);
  const Moments needed = moments_needed(question_.queue, name);
  judge(finding, needed);
  const Formula* formula = find_formula(name);
  const bool may_be_infinite =
      formula != nullptr && formula->shape != Shape::share &&
      !missing_moments(question_.queue, {needed.service / 2, needed.gap / 2}).empty();
  if (may_be_infinite) finding.result.high = unbounded;
  return finding;
}

Finding<Band> Analysis::band(model::Distribution distribution) const {
  using enum model::Distribution;
  const Grid& grid = *sample_.plan().find_grid(event::recorded_as(distribution));
  const Exceedances counts(sample_, grid, distribution == wait_if_waiting);
  Finding<Band> finding;
  Band& band = finding.result;
  band.discrete = model::is_count(distribution) || question_.ticks.are_whole();
  if (!(counts.observations() > 0)) {
    distrust(band, "nothing was observed to estimate it from");
    return {std::move(band), unbounded, Obstacle::rarity};
  }

  const bool is_given = distribution == wait && !question_.options.wait_grid.empty();
  band.x = is_given ? question_.options.wait_grid : grid.shown;
  const bool nobody_waits = question_.certain.contains(model::metric::wait_mean);
  const bool is_certain = nobody_waits && (distribution == wait || distribution == queue_length);
  const bool over_time = distribution == queue_length || distribution == system_size;
  double clump = clump_share(over_time ? totals_[sum::arrivals] : counts.observations());
  Allowance unseen = share_allowance();
  if (over_time) unseen.below = of_others_.gaps[sum::time] / totals_[sum::time];
  if (distribution == wait_if_waiting) {
    clump *= totals_[sum::served] / totals_[sum::delayed];
    unseen.above *= totals_[sum::served] / totals_[sum::delayed];
  }
  const Risk risk(question_.risk_of() / static_cast<double>(band.x.size()),
                  static_cast<double>(sample_.groups().size()));
  for (const double x : band.x) {
    const Spread spread = counts.beyond(counts.index_of(x));
    const Interval beyond = is_certain ? Interval{spread.value, spread.value, spread.value}
                                       : share_limits(spread, risk, clump, unseen);
    band.value.push_back(1 - beyond.value);
    band.low.push_back(1 - beyond.high);
    band.high.push_back(1 - beyond.low);
    const double half_width = (beyond.high - beyond.low) / 2;
    finding.shortfall =
        std::max(finding.shortfall, squared(half_width / question_.options.precision));
  }
  make_monotone(band);
  if (!is_certain) judge(finding, moments_needed(question_.queue, distribution));
  return finding;
}

Band Analysis::convergence() const {
  std::vector<Checkpoint> checkpoints = sample_.checkpoints();
  if (!checkpoints.empty()) checkpoints.back() = sample_.now();
  Band band;
  for (const Checkpoint& point : checkpoints) {
    if (!std::isfinite(point.mean_wait.variance)) continue;
    const Risk risk(1 - question_.options.confidence, point.groups);
    const Interval interval = positive_limits(with_least_skew(point.mean_wait), risk, {}, true);
    band.x.push_back(point.arrivals);
    band.value.push_back(interval.value);
    band.low.push_back(interval.low);
    band.high.push_back(interval.high);
  }
  const Interval last = metric(model::metric::wait_mean).result;
  if (!last.trusted) distrust(band, last.note);
  return band;
}

}  // namespace crossq::sim::estimate
