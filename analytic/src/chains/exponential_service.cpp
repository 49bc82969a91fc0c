#include <boost/math/tools/toms748_solve.hpp>
#include <memory>

#include "chains/cycle.hpp"
#include "chains/solvers.hpp"

namespace crossq::analytic::chains {
namespace {

/// The root σ of σ = A*(μ(1 − σ)), as 1 − σ and as −log σ, so that it has its digits at any load.
struct GeometricRoot {
  Value gap;
  Value decay;

  Value sigma() const { return chance(std::exp(-decay.value), decay.error + formula_error); }
};

GeometricRoot geometric_root(const model::Law& arrival, double service_rate) {
  const double load = 1 / (service_rate * arrival.mean());
  if (arrival.is_exponential()) {
    const Value decay{-std::log(load), 4 * epsilon * (1 - std::log(load)), {}};
    return {{1 - load, 4 * epsilon + formula_error * (1 - load), {}}, decay};
  }
  const auto decay_at = [&](double gap) { return -arrival.log_mgf(-service_rate * gap); };
  // Dividing by the gap removes the root at σ = 1.
  const auto excess = [&](double gap) { return -std::expm1(-decay_at(gap)) / gap - 1; };
  // Constant gaps have the least σ, for which 1 − σ < 2(1 − ρ).
  double high = std::min(1.0, 2.5 * (1 - load));
  double at_high = excess(high);
  double gap = high;
  double slope = 1;
  if (at_high < 0) {
    double low = high / 4;
    double at_low = excess(low);
    for (; at_low <= 0 && low > vanishing; at_low = excess(low)) {
      at_high = at_low;
      high = std::exchange(low, low / 16);
    }
    std::uintmax_t rounds = 100;
    const auto close = [](double a, double b) { return b - a <= 4 * epsilon * b; };
    gap = at_low > 0
              ? boost::math::tools::toms748_solve(excess, low, high, at_low, at_high, close, rounds)
                    .second
              : low;
    slope = (excess(0.99 * gap) - excess(gap)) / 0.01;
  }
  const double error = formula_error + 16 * epsilon / std::max(slope, epsilon);
  const double decay = gap < 0.5 ? -std::log1p(-gap) : decay_at(gap);
  return {within(gap, error), within(decay, 2 * error)};
}

/// The idle time is what a gap has left after the work that its first arrival leaves.
/// `done` is the law of that work, and `chance_idle` the probability that a gap outlasts it.
void set_laws_of_gaps(Answer& answer, const TimeFunction& done, double longest_work,
                      const Value& chance_idle) {
  if (!answer.wants_any({Distribution::idle, Distribution::interdeparture})) return;
  const model::Queue& queue = answer.queue;
  const double scale = queue.arrival.mean();
  if (!(chance_idle.value > 1e30 * vanishing)) {
    if (answer.wants(Distribution::interdeparture)) {
      answer.set_after_service(Distribution::interdeparture, {}, scale);
    }
    return;
  }
  const auto gaps = std::make_shared<const Measure>(Measure::of_law(LawParts(queue.arrival)));
  const auto work = std::make_shared<Profile>(
      fit(done, std::min(longest_work, gaps->highest()), {1e-11, 1e-4 * chance_idle.value}));
  work->after = within(1, formula_error);
  const TimeFunction idle =
      given([gaps, work](double t) { return correlate(*work, *gaps, t); }, chance_idle);
  answer.offer(Distribution::idle, [&] { return time_curve(idle, scale); });
  if (answer.wants(Distribution::interdeparture)) {
    const Value share = answer.get(model::metric::idle_probability);
    const auto before_service = [&](double t) {
      const Value tail = idle(t);
      return combine(share.value, tail, tail.value, {0, share.error, {}});
    };
    // Where a bounded idle time ends, its tail has no relative accuracy to keep.
    const double floor = std::isfinite(queue.arrival.highest()) ? 1e-4 * share.value : 1e-12;
    answer.set_after_service(Distribution::interdeparture,
                             fit_tail(before_service, scale, goal_for(*gaps, floor)), scale);
  }
}

TimeFunction exponential_tail(const Value& first, const Value& rate) {
  return [first, rate](double t) -> Value {
    const double factor = std::exp(-rate.value * t);
    const double spread = std::expm1(std::min(rate.error * t, 1.0));
    return {first.value * factor, factor * (first.error + first.value * spread) + negligible, {}};
  };
}

void set_geometric_laws(Answer& answer, const GeometricRoot& root, const Value& rate) {
  const Value sigma = root.sigma();
  const Value load = answer.get(model::metric::utilization);
  const auto times_sigma = [&](const Value& x) {
    return combine(sigma.value, x, x.value, {0, sigma.error, {}});
  };
  const auto offer = [&](Distribution distribution, const Value& first) {
    answer.offer(distribution, [&] { return geometric_curve(first, root.decay); });
  };
  using enum Distribution;
  offer(system_size, load);
  offer(queue_length, times_sigma(load));
  offer(system_size_at_arrival, sigma);
  offer(queue_length_at_arrival, times_sigma(sigma));
  offer(system_size_at_departure, sigma);
  offer(queue_length_at_departure, sigma);

  const double scale = 1 / rate.value;
  const TimeFunction all_work = exponential_tail(within(1, epsilon), rate);
  answer.set_wait_law(exponential_tail(sigma, rate), sigma, scale);
  answer.offer(wait_if_waiting, [&] { return time_curve(all_work, scale); });
  answer.offer(sojourn, [&] { return time_curve(all_work, scale); });
  const auto done = [&](double x) {
    return within(-std::expm1(-rate.value * x), rate.error * scale);
  };
  set_laws_of_gaps(answer, done, 45 * scale, root.gap);
}

void solve_geometric(Answer& answer, double service_rate) {
  const model::Law& arrival = answer.queue.arrival;
  const GeometricRoot root = geometric_root(arrival, service_rate);
  const double gap_error = root.gap.error / root.gap.value;
  const Value rate = within(service_rate * root.gap.value, gap_error);
  const Value sigma = root.sigma();
  const double load = answer.queue.load();
  const double error = gap_error + (sigma.value > 0 ? sigma.error / sigma.value : 0);
  const double mean = sigma.value / rate.value;
  answer.set(model::metric::utilization, within(load, formula_error));
  answer.set_waits(within(mean, error), within(mean * (2 - sigma.value) / rate.value, 2 * error),
                   sigma, within(1 / arrival.mean(), formula_error));
  answer.set(model::metric::wait_mean_if_waiting, within(1 / rate.value, gap_error));
  const Value spare = within(arrival.mean() * (1 - load), formula_error + 4 * epsilon / (1 - load));
  answer.set(model::metric::idle_probability, root.gap);
  answer.set(model::metric::idle_mean,
             within(spare.value / root.gap.value, gap_error + spare.error / spare.value));
  // Marshall's identity gives the variance of the idle time.
  const Value variances =
      within(arrival.variance() + answer.queue.service.variance(), formula_error);
  answer.set_interdeparture_cv(
      combine(1, variances, -2 * spare.value, within(mean, error + spare.error / spare.value)),
      within(arrival.mean(), formula_error));
  set_geometric_laws(answer, root, rate);
}

/// Per arrival: the chance of an idle period in the gap after it, and the first two moments of
/// that period in mean services, zeros included.
struct IdleSums {
  double chance = 0;
  double first = 0;
  double second = 0;
};

/// The backlog is that of the dual queue: the places that are free just after an arrival.
IdleSums idle_sums(const Counts& completions, const Backlog& free_places) {
  IdleSums sums;
  const Index full = length(free_places.exactly);
  for (Index present = 1; present <= full; ++present) {
    const double weight = free_places.exactly[full - present];
    if (weight == 0) continue;
    sums.chance += weight * completions.at_least(present);
    sums.first += weight * completions.excess[present];
    sums.second += weight * completions.excess_pairs(present);
  }
  return sums;
}

void set_idle_in_room(Answer& answer, const Counts& counts, const Backlog& free_places,
                      double admitted, double error) {
  const double service = answer.queue.service.mean();
  const auto mean_of = [&](const IdleSums& sums) -> std::optional<Value> {
    if (sums.chance < 1e30 * vanishing) return std::nullopt;
    return within(service * sums.first / sums.chance, error);
  };
  const IdleSums sums = idle_sums(counts, free_places);
  answer.set(model::metric::idle_probability, chance(sums.chance / admitted, error));
  std::optional<Value> mean = mean_of(sums);
  if (answer.queue.arrival.is_exponential()) {
    mean = within(answer.queue.arrival.mean(), formula_error);
  } else if (!mean) {
    mean = from_smaller_room(*answer.queue.room, [&](Index top) {
      return mean_of(idle_sums(counts, bounded_backlog(counts, 1, top, answer.options.control)));
    });
  }
  if (mean) {
    answer.set(model::metric::idle_mean, *mean);
  } else {
    answer.warn("idle.mean is left out: the server idles after fewer than 1e-250 of its services");
  }
  // A weight near 1 is known as well as the others together are.
  const double others = 1 - std::ranges::max(free_places.exactly);
  const double moment_error = counts.error + error * std::min(1.0, 2 * others);
  const double first = service * sums.first / admitted;
  answer.set_interdeparture_cv(
      combine(service * service / admitted, within(sums.second, moment_error), -first,
              within(first, 2 * moment_error)),
      within(answer.queue.arrival.mean() / admitted, error));
}

/// The number waiting, from the number present.
CountTable without_the_served(CountTable present) {
  if (length(present.weights) > 1) {
    present.weights[1] += present.weights[0];
    present.weights.erase(present.weights.begin());
  }
  return present;
}

/// What an arrival finds if it is not lost.
CountTable if_admitted(CountTable found, const model::Queue& queue) {
  if (queue.room) found.weights.resize(*queue.room + 1);
  const double admitted = sum(found.weights);
  scale(found.weights, 1 / admitted);
  found.neglected /= admitted;
  return found;
}

void set_laws_in_room(Answer& answer, const CountTable& found, const Counts& counts,
                      const Backlog& free_places) {
  set_arrival_laws(answer, found);
  const IdleSums idling = idle_sums(counts, free_places);
  // Each level is left downward, at rate μ, as often as an arrival finds one customer less.
  CountTable present = found;
  present.weights.pop_back();
  present.weights.insert(present.weights.begin(), idling.first);
  using enum Distribution;
  answer.offer(system_size, [&] { return count_curve(present); });
  answer.offer(queue_length, [&] { return count_curve(without_the_served(present)); });
  for (const Distribution left : {system_size_at_departure, queue_length_at_departure}) {
    answer.offer(left, [&] { return count_curve(if_admitted(found, answer.queue)); });
  }
  Vector at_most(free_places.exactly.rbegin(), free_places.exactly.rend());
  at_most.insert(at_most.begin(), 0);
  at_most = sums_through(at_most);
  const double rate = 1 / answer.queue.service.mean();
  const auto done = [&](double x) {
    return within(poisson_average(at_most, 1, rate * x), found.error);
  };
  const double most = real(length(at_most));
  set_laws_of_gaps(answer, done, (most + 10 * std::sqrt(most) + 45) / rate,
                   chance(idling.chance, found.error));
}

/// The free places that arrivals find move like the queue of M/GI/1 with one more place, whose
/// services are the gaps and whose arrivals are the completions.
void solve_in_room(Answer& answer, double service_rate) {
  const model::Queue& queue = answer.queue;
  const model::Control& control = answer.options.control;
  const Index room = *queue.room;
  const Counts counts = count_events(LawParts(queue.arrival), service_rate, room + 3, control);
  const Backlog free_places = bounded_backlog(counts, 1, room, control);
  const double error = 2 * (free_places.error + counts.error);
  CountTable found{completion_law(counts, free_places, room + 1, room + 2, control), error,
                   counts.neglected * real(room + 1) * real(room + 1)};
  std::ranges::reverse(found.weights);

  const double admitted = sum({found.weights.begin(), found.weights.end() - 1});
  const Vector ahead = if_admitted(found, queue).weights;
  double mean = 0;
  for (Index n = 1; n <= room; ++n) mean += real(n) * ahead[n];
  double variance = mean;
  for (Index n = 0; n <= room; ++n) variance += std::pow(real(n) - mean, 2) * ahead[n];
  answer.set(model::metric::utilization, chance(queue.load() * admitted, error));
  Value blocking = chance(found.weights.back(), error);
  blocking.error += found.neglected;
  answer.set(model::metric::blocking_probability, blocking);
  answer.set(model::metric::batch_size_mean, within(1, formula_error));
  answer.set_waits(within(mean / service_rate, error),
                   within(variance / (service_rate * service_rate), 2 * error),
                   chance(sums_after(ahead).front(), error),
                   within(admitted / queue.arrival.mean(), error));
  set_idle_in_room(answer, counts, free_places, admitted, error);
  set_laws_in_room(answer, found, counts, free_places);
}

}  // namespace

void set_arrival_laws(Answer& answer, const CountTable& found) {
  answer.offer(Distribution::system_size_at_arrival, [&] { return count_curve(found); });
  answer.offer(Distribution::queue_length_at_arrival,
               [&] { return count_curve(without_the_served(found)); });
  if (!answer.wants_wait_law()) return;
  const CountTable ahead = if_admitted(found, answer.queue);
  const double service = answer.queue.service.mean();
  const auto tail_of = [&](const Vector& more) -> TimeFunction {
    return [tail = erlang_tail(more, 1 / service, ahead.error), slack = ahead.neglected](double t) {
      return combine(1, tail(t), 1, {0, slack, {}});
    };
  };
  Vector more = sums_after(ahead.weights);
  answer.set_wait_law(tail_of(more), chance(more.front(), ahead.error), service);
  more.insert(more.begin(), 1);
  answer.offer(Distribution::sojourn, [&] { return time_curve(tail_of(more), service); });
}

void solve_exponential_service(Answer& answer) {
  const double service_rate = 1 / answer.queue.service.mean();
  if (answer.queue.room) {
    solve_in_room(answer, service_rate);
  } else {
    solve_geometric(answer, service_rate);
  }
  answer.offer(Distribution::batch_size, [] { return count_curve({{0, 1}}); });
}

}  // namespace crossq::analytic::chains
