#include <memory>

#include "chains/limits.hpp"
#include "chains/solvers.hpp"
#include "chains/staged_wait.hpp"

namespace crossq::analytic::chains {
namespace {

/// The depth to which a wait law keeps its digits: for a curve, and at first for tails.
constexpr double curve_floor = 1e-3;
constexpr double usual_floor = 1e-7;

/// The Pollaczek–Khinchine and Takács formulas.
void set_plain_metrics(Answer& answer, double rate) {
  const model::Law& service = answer.queue.service;
  const double load = rate * service.mean();
  const double error = formula_error + 4 * epsilon / (1 - load);
  const double mean = rate * service.moment(2) / (2 * (1 - load));
  const double variance = mean * mean + rate * service.moment(3) / (3 * (1 - load));
  answer.set(model::metric::utilization, within(load, formula_error));
  answer.set_waits(within(mean, error), within(variance, 2 * error), within(load, formula_error),
                   within(rate, epsilon));
  answer.set(model::metric::idle_probability, within(1 - load, error));
  answer.set(model::metric::idle_mean, within(1 / rate, formula_error));
  answer.set_interdeparture_cv(within((1 - load * load) / (rate * rate), error),
                               within(1 / rate, formula_error));
}

/// The mean of an idle period, in gaps, from the chances of leaving 0 … Θ − 1 waiting.
std::optional<Value> idle_gaps(const Vector& ends, Index threshold, double error) {
  if (threshold == 1) return within(1, formula_error);
  const Vector idle = sums_through({ends.begin(), ends.begin() + threshold});
  if (idle.back() < 1e30 * vanishing) return std::nullopt;
  return within(sum(idle) / idle.back(), 2 * error);
}

void set_idle_metrics(Answer& answer, const Cycle& cycle, double rate) {
  const Discipline& rules = cycle.rules;
  answer.set(model::metric::idle_probability, chance(cycle.idle.back(), cycle.error));
  auto gaps = idle_gaps(cycle.ends, rules.threshold, cycle.error);
  if (!gaps) {
    gaps = from_smaller_room(rules.top - rules.batch, [&](Index top) {
      const model::Control& control = answer.options.control;
      const Backlog backlog = bounded_backlog(cycle.counts, rules.batch, top, control);
      const Vector ends =
          completion_law(cycle.counts, backlog, rules.top, rules.threshold, control);
      return idle_gaps(ends, rules.threshold, cycle.error);
    });
  }
  if (gaps) {
    answer.set(model::metric::idle_mean, combine(1 / rate, *gaps, 0, {}));
  } else {
    answer.warn("idle.mean is left out: the server idles after fewer than 1e-250 of its services");
  }
  const double mean = sum(cycle.idle);
  double variance = mean;
  for (Index i = 0; i < length(cycle.ends); ++i) {
    variance += cycle.ends[i] * std::pow(real(std::max<Index>(rules.threshold - i, 0)) - mean, 2);
  }
  answer.set_interdeparture_cv(
      {variance / (rate * rate), (3 * cycle.error * variance + negligible) / (rate * rate), {}},
      within(mean / rate + answer.queue.service.mean(), cycle.error));
}

void set_cycle_metrics(Answer& answer, const Cycle& cycle, double rate) {
  const model::Law& service = answer.queue.service;
  const double error = 2 * cycle.error;
  const double busy = rate * service.mean();
  const double arrivals = sum(cycle.idle) + busy;
  const double admitted = sum(cycle.idle) + cycle.admitted_busy();
  answer.set(model::metric::utilization, chance(busy / arrivals, error));
  answer.set(model::metric::batch_size_mean,
             within(cycle.rules.threshold == cycle.rules.batch ? real(cycle.rules.batch) : admitted,
                    error));
  if (!cycle.rules.open) {
    Value blocking = chance(cycle.busy.back() / arrivals, error);
    blocking.error += cycle.neglected;
    answer.set(model::metric::blocking_probability, blocking);
  }
  // Of those who find the server idle, only the one who completes the threshold does not wait.
  const double waiting = sum({cycle.idle.begin(), cycle.idle.end() - 1}) + cycle.admitted_busy();
  const double mean = cycle.total_wait(service, rate).value / admitted;
  const Value squares = cycle.total_square(service, rate, mean, answer.options.control);
  const double per_square = 1 / (admitted * rate * rate);
  Value variance = combine(per_square, squares, 0, {});
  if (mean < unbounded) variance.error += std::pow(error * mean / rate, 2);
  answer.set_waits(within(mean / rate, error), variance, chance(waiting / admitted, error),
                   within(rate * admitted / arrivals, error));
  set_idle_metrics(answer, cycle, rate);
}

CountTable table_of(const Answer& answer, const Cycle& cycle, Vector weights) {
  return {std::move(weights), cycle.error, cycle.neglected, cycle.rules.open,
          answer.queue.service.mgf_limit() > 0};
}

/// A cycle with unlimited room, listed until its tail is below `depth`. For a curve it is enough
/// that the tail has become geometric, or that a long table has made it small.
Cycle listed_cycle(const Answer& answer, const LawParts& service, double depth, bool for_curve) {
  for (Index states = std::max<Index>(512, 8 * answer.queue.batch);; states *= 4) {
    states = std::min(states, max_listed_states);
    Cycle cycle = solve_cycle(answer.queue, service, states, answer.options.control);
    const CountTable table = table_of(answer, cycle, cycle.busy);
    const Value decay = final_decay(table);
    const double rest = cycle.busy.back() / std::max(sum(cycle.busy), negligible);
    const bool shows_enough = table.light ? decay.error < 1e-9 * decay.value
                                          : states >= max_listed_states / 4 && rest < 1e-4;
    if (states == max_listed_states || rest <= depth || (for_curve && shows_enough)) return cycle;
  }
}

void set_count_laws(Answer& answer, const Cycle& cycle) {
  const auto set = [&](Distribution first, Distribution second, const auto& weights) {
    if (!answer.wants_any({first, second})) return;
    Curve curve = count_curve(table_of(answer, cycle, weights()));
    for (const Distribution d : {first, second}) answer.offer(d, [&] { return curve; });
  };
  using enum Distribution;
  set(queue_length, queue_length_at_arrival, [&] { return cycle.queue_lengths(); });
  set(system_size, system_size_at_arrival,
      [&] { return cycle.system_sizes(answer.options.control); });
  set(queue_length_at_departure, system_size_at_departure, [&] { return cycle.ends; });
}

/// `short_by[j]` is the chance that a completion leaves the server more than j arrivals short.
void set_idle_laws(Answer& answer, const Vector& short_by, double rate, double error) {
  const TimeFunction idle = erlang_tail(short_by, rate, error);
  if (short_by.front() > vanishing) {
    answer.offer(Distribution::idle, [&] {
      return time_curve(given(idle, chance(short_by.front(), error)), 1 / rate);
    });
  } else if (length(short_by) == 1) {
    answer.offer(Distribution::idle,
                 [&] { return time_curve(erlang_tail({1}, rate, 0), 1 / rate); });
  }
  if (answer.wants(Distribution::interdeparture)) {
    answer.set_after_service(Distribution::interdeparture, fit_tail(idle, 1 / rate, {1e-11, 1e-45}),
                             answer.queue.service.mean() + 1 / rate);
  }
}

/// `slack` is the distance of the plain queue's law from the one that is wanted.
void set_plain_wait_laws(Answer& answer, double rate, double slack) {
  const model::Law& service = answer.queue.service;
  TimeFunction tail = [](double) { return Value{}; };
  Profile profile;
  if (service.mean() > 0) {
    const auto wait = std::make_shared<const PollaczekTail>(service, rate, answer.reach(),
                                                            answer.options.control);
    tail = [wait, slack](double t) { return combine(1, wait->at(t), 1, {0, slack, {}}); };
    profile = wait->profile();
    profile.after.error += slack;
    // As a share of the floor, the slack is an absolute error.
    profile.floor = std::max(profile.floor, slack / profile.pieces.front().error);
  }
  const double scale = service.mean() > 0 ? service.mean() : 1 / rate;
  answer.set_wait_law(tail, answer.get(model::metric::wait_probability), scale);
  if (answer.wants(Distribution::sojourn)) {
    answer.set_after_service(Distribution::sojourn, std::move(profile), scale);
  }
}

/// A room that is hardly ever full changes only the busy periods that fill it, so the plain
/// queue's law serves if the share of customers in those is small against all that is asked.
bool set_wait_laws_as_if_unlimited(Answer& answer, double rate) {
  const model::Queue& queue = answer.queue;
  if (queue.batch > 1 || queue.load() >= 1 || queue.service.mgf_limit() == 0) return false;
  const Value blocking = answer.get(model::metric::blocking_probability);
  const double slack = 100 * (blocking.value + blocking.error) * real(*queue.room + 1) *
                       (1 + std::pow(queue.service.cv(), 2)) / std::pow(1 - queue.load(), 3);
  if (!(slack < 1e-9 * usual_floor)) return false;
  set_plain_wait_laws(answer, rate, slack);
  return std::ranges::all_of(answer.query.tails, [&](const model::Level& t) {
    return slack <= 1e-9 * answer.get(model::metric::wait_tail(t)).value + vanishing;
  });
}

/// Without a threshold, no wait outlasts the services that a full room holds.
double longest_wait(const model::Queue& queue) {
  if (!queue.room || queue.threshold > 1) return unbounded;
  if (*queue.room == 0) return 0;
  return queue.service.highest() * std::ceil(real(*queue.room) / real(queue.batch));
}

/// Whether a tail that was asked for is too far below the floor to have its digits.
bool needs_lower_floor(const Answer& answer, const TimeFunction& tail, double floor) {
  const double longest = longest_wait(answer.queue);
  return answer.reach().probability < floor ||
         std::ranges::any_of(
             answer.query.tails,
             [&](const model::Level& t) {
               return t.value < longest && tail(t.value).value < floor;
             });
}

std::string set_staged_wait_laws(Answer& answer, const LawParts& service, const Cycle& known,
                                 double rate) {
  const model::Queue& queue = answer.queue;
  TimeFunction tail;
  const bool curves_only = answer.query.tails.empty() && answer.query.quantiles.empty();
  for (const double floor :
       {curves_only ? curve_floor : usual_floor, 1e-20, 1e-50, 1e-120, 1e-270}) {
    WaitOrReason wait =
        staged_wait(queue.room ? known : listed_cycle(answer, service, 1e-9 * floor, false),
                    queue.service, rate, floor, answer.options);
    if (const auto* reason = std::get_if<std::string>(&wait)) {
      if (tail) break;
      return *reason;
    }
    tail = [staged = std::get<TimeFunction>(std::move(wait)),
            longest = longest_wait(queue)](double t) { return t < longest ? staged(t) : Value{}; };
    if (!needs_lower_floor(answer, tail, floor)) break;
  }
  const double scale = queue.service.mean() + real(queue.threshold) / rate;
  answer.set_wait_law(tail, answer.get(model::metric::wait_probability), scale);
  if (answer.wants(Distribution::sojourn)) {
    FitGoal goal = goal_for(Measure::of_law(service), usual_floor);
    goal.kinks = kinks_after(kinks_after(goal.kinks, goal.kinks), goal.kinks);
    answer.set_after_service(Distribution::sojourn, fit_tail(tail, scale, goal), scale);
  }
  return {};
}

bool wants_count_laws(const Answer& answer) {
  return std::ranges::any_of(answer.query.distributions, [](Distribution d) {
    return model::is_count(d) && d != Distribution::batch_size;
  });
}

void solve_plain(Answer& answer, double rate) {
  set_plain_metrics(answer, rate);
  if (answer.wants_wait_law()) set_plain_wait_laws(answer, rate, 0);
  if (wants_count_laws(answer)) {
    set_count_laws(answer, listed_cycle(answer, LawParts(answer.queue.service), 1e-14, true));
  }
  answer.offer(Distribution::batch_size, [] { return count_curve({{0, 1}}); });
  const Value idle = answer.get(model::metric::idle_probability);
  set_idle_laws(answer, {idle.value}, rate, idle.error / idle.value);
}

}  // namespace

std::string solve_poisson_arrivals(Answer& answer) {
  const model::Queue& queue = answer.queue;
  const double rate = 1 / queue.arrival.mean();
  if (queue.is_plain()) {
    solve_plain(answer, rate);
    return {};
  }
  const LawParts service(queue.service);
  const Cycle cycle = solve_cycle(queue, service, 0, answer.options.control);
  set_cycle_metrics(answer, cycle, rate);
  if (wants_count_laws(answer)) {
    set_count_laws(answer, queue.room ? cycle : listed_cycle(answer, service, 1e-14, true));
  }
  answer.offer(Distribution::batch_size,
               [&] { return count_curve({cycle.batch_sizes(), cycle.error, cycle.neglected}); });
  set_idle_laws(answer, {cycle.idle.rbegin(), cycle.idle.rend()}, rate, cycle.error);
  if (!answer.wants_wait_law() || set_wait_laws_as_if_unlimited(answer, rate)) return {};
  const std::string reason = set_staged_wait_laws(answer, service, cycle, rate);
  if (reason.empty()) return {};
  const std::string advice = reason + "; simulate gives it";
  const bool asked = !answer.query.tails.empty() || !answer.query.quantiles.empty();
  if (asked && !answer.has_wait_levels()) {
    answer.warn("there are no analytic tails or quantiles of the wait: " + advice);
  }
  return advice;
}

}  // namespace crossq::analytic::chains
