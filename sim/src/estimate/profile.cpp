#include "estimate/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <fmt/core.h>

namespace crossq::sim::estimate {
namespace {

namespace metric = model::metric;

/// Without the values that no run would meet, so that it is always finite.
double met_squared_cv(const model::Law& law) {
  if (law.is_constant()) return 0;
  const double cut = law.tail_quantile(1e-8);
  const double second = law.moment_below(2, cut) + cut * cut * law.tail(cut);
  return std::clamp(second / (law.mean() * law.mean()) - 1, 0.0, law.cv() * law.cv());
}

/// Compares the ends of the supports in ticks, where ties are exact.
class Supports {
 public:
  explicit Supports(const model::Queue& queue)
      : queue_(queue), ticks_({queue.arrival, queue.service}) {}

  bool service_ends_within(std::int64_t gaps) const { return longest() <= shortest_span(gaps); }
  bool service_ends_before(std::int64_t gaps) const {
    return longest() < shortest_span(gaps) || (service_ends_within(gaps) && !can_tie());
  }
  bool service_outlasts(std::int64_t gaps) const {
    return ticks_.from_time(queue_.service.lowest()) >=
           static_cast<double>(gaps) * ticks_.from_time(queue_.arrival.highest());
  }
  bool can_tie() const {
    return queue_.arrival.discrete_weight() > 0 && queue_.service.discrete_weight() > 0;
  }
  /// Whether no admitted customer can wait longer than this.
  bool bounds_the_wait(double time) const {
    double services = 1;
    if (!service_ends_within(queue_.batch)) {
      if (!queue_.room) return false;
      services = std::ceil(static_cast<double>(*queue_.room) / static_cast<double>(queue_.batch));
    }
    const double filling = queue_.threshold == 1 ? 0
                                                 : static_cast<double>(queue_.threshold - 1) *
                                                       ticks_.from_time(queue_.arrival.highest());
    return services * longest() + filling <= ticks_.from_time(time);
  }

 private:
  double longest() const { return ticks_.from_time(queue_.service.highest()); }
  double shortest_span(std::int64_t gaps) const {
    return static_cast<double>(gaps) * ticks_.from_time(queue_.arrival.lowest());
  }

  const model::Queue& queue_;
  event::Ticks ticks_;
};

void add_waits_of_nobody(const model::Query& query, std::map<std::string, double>& certain) {
  for (const char* name :
       {metric::wait_mean, metric::wait_sd, metric::wait_probability, metric::queue_length_mean}) {
    certain[name] = 0;
  }
  certain[metric::wait_mean_if_waiting] = std::numeric_limits<double>::quiet_NaN();
  for (const auto& t : query.tails) certain[metric::wait_tail(t)] = 0;
  for (const auto& p : query.quantiles) certain[metric::wait_quantile(p)] = 0;
}

}  // namespace

TimeScales time_scales(const model::Queue& queue) {
  const double load = queue.load();
  const auto batch = static_cast<double>(queue.batch);
  const double gap_noise = met_squared_cv(queue.arrival);
  const double service_noise = met_squared_cv(queue.service);
  const double one_service = std::max(
      {1.0, gap_noise, static_cast<double>(queue.threshold), batch * load * (1 + service_noise)});
  if (queue.never_falls_behind()) return {one_service};

  // For each arrival, the length of a busy queue drifts by `drift` with this variance.
  const double drift = std::abs(1 - 1 / load);
  const double variance = gap_noise / (load * load) + batch * service_noise / std::max(load, 1.0);
  const auto passage = [&](double places) {
    const double arrivals = std::min(places / drift, places * places / variance);
    return std::isfinite(arrivals) ? arrivals : 0;
  };
  double relaxation = variance > 0 ? variance / (drift * drift) : 0;
  if (!queue.room) return {std::max({relaxation, one_service, batch > 1 ? passage(1) : 0})};

  const auto room = static_cast<double>(*queue.room);
  if (variance > 0) relaxation = std::min(relaxation, (room + 1) * (room + 1) / (4 * variance));
  // In a full room, neighbours' waits share all the services that lie ahead of them.
  const double turnover = load >= 1 ? room * load : 0;
  return {std::max({relaxation, one_service, passage(1), service_noise > 0 ? turnover / 2 : 0}),
          load >= 1 ? passage(room) + turnover : 0};
}

std::map<std::string, double> certain_metrics(const model::Queue& queue,
                                              const model::Query& query) {
  const Supports supports(queue);
  const bool no_room = queue.room == 0;
  const std::int64_t fullest =
      std::clamp<std::int64_t>(queue.room.value_or(queue.batch), 1, queue.batch);
  std::map<std::string, double> certain;
  if (no_room || (queue.threshold == 1 && supports.service_ends_within(1))) {
    add_waits_of_nobody(query, certain);
  }
  for (const auto& t : query.tails) {
    if (supports.bounds_the_wait(t.value)) certain[metric::wait_tail(t)] = 0;
  }
  if (supports.service_ends_within(fullest)) certain[metric::blocking_probability] = 0;
  if (supports.service_ends_before(queue.threshold) || (no_room && !supports.can_tie())) {
    certain[metric::idle_probability] = 1;
  }
  if (!no_room && supports.service_outlasts(queue.threshold)) {
    certain[metric::utilization] = 1;
    certain[metric::idle_probability] = 0;
    certain[metric::idle_mean] = std::numeric_limits<double>::quiet_NaN();
    if (queue.service.is_constant()) certain[metric::interdeparture_cv] = 0;
  }
  if (queue.threshold == fullest || supports.service_ends_within(queue.threshold)) {
    certain[metric::batch_size_mean] = static_cast<double>(queue.threshold);
  } else if (supports.service_outlasts(fullest)) {
    certain[metric::batch_size_mean] = static_cast<double>(fullest);
  }
  if (queue.service.highest() == 0) {
    certain[metric::utilization] = 0;
    if (queue.threshold == 1) certain[metric::sojourn_mean] = certain[metric::system_size_mean] = 0;
  }
  return certain;
}

// A service of length b delays about b customers by about b each, so the variance of a mean wait
// grows as b⁴; a finite room holds only so many, and it grows as b².
Moments moments_needed(const model::Queue& queue, std::string_view name) {
  const int of_waits = queue.room ? 2 : 4;
  const int of_filling = queue.threshold > 1 ? 2 : 0;
  if (name == metric::wait_mean || name == metric::wait_mean_if_waiting ||
      name == metric::sojourn_mean) {
    return {of_waits, of_filling};
  }
  if (name == metric::wait_sd) return {of_waits + 2, 2 * of_filling};
  if (name == metric::queue_length_mean || name == metric::system_size_mean) return {of_waits, 2};
  if (name == metric::interdeparture_cv) return {4, 4};
  if (name == metric::utilization || name == metric::idle_mean) return {2, 2};
  return {queue.room && name != metric::blocking_probability ? 0 : 2, 0};
}

Moments moments_needed(const model::Queue& queue, model::Distribution distribution) {
  using enum model::Distribution;
  if (distribution == system_size || distribution == queue_length) return {2, 2};
  const bool sees_the_lost =
      distribution == system_size_at_arrival || distribution == queue_length_at_arrival;
  return {queue.room && !sees_the_lost ? 0 : 2, 0};
}

std::string missing_moments(const model::Queue& queue, const Moments& needed) {
  const auto reason = [](const char* what, const model::Law& law, int order) {
    return fmt::format(
        "the tail of the {} is too heavy: an interval needs {} finite moments, but only those of "
        "order below {:g} are finite",
        what, order, law.tail_index());
  };
  if (queue.service.tail_index() <= needed.service) {
    return reason("service time", queue.service, needed.service);
  }
  if (queue.arrival.tail_index() <= needed.gap) return reason("gaps", queue.arrival, needed.gap);
  return {};
}

std::array<double, 4> rare_excess(const model::Law& law, double floor, double draws,
                                  double unseen) {
  if (law.highest() <= floor || !(draws > 0)) return {};
  const double share = std::min(unseen / draws, 0.5);
  const double cut = std::max(law.tail_quantile(share), floor);
  const double at_cut = std::max(0.0, share - law.tail(cut));
  std::array<double, 4> m{};
  for (int j = 0; j < 4; ++j) {
    m[static_cast<std::size_t>(j)] = draws * (law.moment_above(j, cut) + at_cut * std::pow(cut, j));
  }
  // A moment that is infinite marks its metrics as untrusted, and must not spoil the others.
  const auto usable = [](double x) { return std::isfinite(x) && x > 0 ? x : 0; };
  const double c = floor;
  return {0, usable(m[1] - c * m[0]), usable(m[2] - 2 * c * m[1] + c * c * m[0]),
          usable(m[3] - 3 * c * m[2] + 3 * c * c * m[1] - c * c * c * m[0])};
}

Sums rare_services(const model::Queue& queue, const Sums& run, double unseen) {
  const double gap = queue.arrival.mean();
  const double usual = std::max(static_cast<double>(queue.threshold) * gap, queue.service.mean());
  const auto x = rare_excess(queue.service, usual, run[sum::batches], unseen);
  Sums added{};
  if (x[1] == 0) return added;

  constexpr double endless = std::numeric_limits<double>::infinity();
  const double room = queue.room ? static_cast<double>(*queue.room) : endless;
  const double drain = gap * (1 - queue.load());
  const auto drained = [&](double amount) { return drain > 0 ? amount / drain : endless; };
  const double arrivals = queue.room ? x[1] / gap : drained(x[1]);
  const double waits = std::min(drained(x[2] / 2), room * x[1]);
  added[sum::arrivals] = arrivals;
  added[sum::lost] = queue.room ? arrivals : 0;
  added[sum::served] = added[sum::delayed] = arrivals - added[sum::lost];
  added[sum::batches] = added[sum::served] / static_cast<double>(queue.batch);
  added[sum::completions] = added[sum::batches];
  added[sum::waits] = added[sum::queue_area] = waits;
  added[sum::sojourns] = added[sum::system_area] = waits + x[1];
  added[sum::squared_waits] = std::min(drained(x[3] / 3), x[2] > 0 ? room * x[2] : 0) +
                              2 * waits * run[sum::waits] / run[sum::served];
  added[sum::time] = added[sum::busy_time] = arrivals * gap;
  added[sum::spacing_time] = x[1];
  added[sum::squared_spacings] = x[2] + 2 * usual * x[1];
  return added;
}

Sums rare_gaps(const model::Queue& queue, const Sums& run, double unseen) {
  const double usual = queue.arrival.mean();
  const auto x = rare_excess(queue.arrival, usual, run[sum::arrivals], unseen);
  const auto held = static_cast<double>(queue.threshold - 1);
  Sums added{};
  added[sum::time] = added[sum::idle_time] = added[sum::spacing_time] = x[1];
  added[sum::squared_spacings] = x[2] + 2 * usual * x[1];
  for (const auto i : {sum::waits, sum::sojourns, sum::queue_area, sum::system_area}) {
    added[i] = held * x[1];
  }
  if (held > 0) {
    added[sum::squared_waits] = held * (x[2] + 2 * x[1] * run[sum::waits] / run[sum::served]);
  }
  return added;
}

}  // namespace crossq::sim::estimate
