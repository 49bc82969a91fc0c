#include "lindley/answer.hpp"

#include <fmt/format.h>

namespace crossq::analytic::lindley {
namespace {

namespace metric = model::metric;
using model::Distribution;

/// Well below the band of any simulation.
constexpr double curve_error = 1e-6;

/// Leaves room for the rounding of the inputs, and of a result quoted to 15 digits.
Value finished(const Value& x, const char* if_infinite = "") {
  if (std::isinf(x.value)) return {infinity, 0, if_infinite};
  return widened(x, 64 * epsilon * std::abs(x.value));
}

Value conditional_mean(const Value& mean, const Value& chance, const char* if_never) {
  if (chance.value == 0) return {std::numeric_limits<double>::quiet_NaN(), 0, if_never};
  return std::isinf(mean.value) ? mean : quotient(mean, chance);
}

void add_metrics(const Answer& answer, std::map<std::string, Value>& metrics) {
  const char* no_variance = "infinite, since the service time has no finite variance";
  const Summary& summary = answer.summary;
  const Value sojourn = sum(summary.wait_mean, exactly(answer.service_mean));
  const Value waiting = as_probability(summary.waiting);
  const Value idling = as_probability(summary.idling);
  const double rate = 1 / answer.gap_mean;
  metrics[metric::utilization] = finished(exactly(answer.service_mean / answer.gap_mean));
  metrics[metric::wait_mean] = finished(summary.wait_mean, no_variance);
  metrics[metric::wait_sd] =
      finished(square_root(summary.wait_variance),
               "infinite, since the service time has no finite third moment");
  metrics[metric::wait_probability] = finished(waiting);
  metrics[metric::wait_mean_if_waiting] =
      finished(conditional_mean(summary.wait_mean, waiting,
                                waiting.error == 0 ? "undefined, since nobody waits"
                                                   : "not computed, since hardly anybody waits"),
               no_variance);
  metrics[metric::sojourn_mean] = finished(sojourn, no_variance);
  metrics[metric::queue_length_mean] = finished(times(summary.wait_mean, rate), no_variance);
  metrics[metric::system_size_mean] = finished(times(sojourn, rate), no_variance);
  metrics[metric::idle_probability] = finished(idling);
  metrics[metric::idle_mean] =
      finished(conditional_mean(answer.drift, idling, "undefined, since the server is never idle"));
  metrics[metric::interdeparture_cv] = finished(
      times(square_root(sum(summary.idle_variance, exactly(answer.service_variance))), rate),
      "infinite, since the gap or the service time has no finite variance");
}

Tail given_positive(const Answer& answer, Variable variable, const Value& chance) {
  return [tail = tail_function(answer, variable, {0, curve_error * chance.value}), chance](
             double x) { return x <= 0 ? exactly(1) : as_probability(quotient(tail(x), chance)); };
}

/// Of those present, less `in_service`.
Tail count_tail(const Answer& answer, Variable variable, double in_service) {
  return [tail = tail_function(answer, variable, {0, curve_error}), in_service](double n) {
    return n < 0 ? exactly(1) : tail(std::floor(n) + in_service);
  };
}

std::optional<Tail> tail_of(const Answer& answer, Distribution distribution) {
  const auto plain = [&](Variable x) { return tail_function(answer, x, {0, curve_error}); };
  const auto positive = [&](Variable x, const Value& chance) {
    return chance.value > 0 ? std::optional(given_positive(answer, x, chance)) : std::nullopt;
  };
  switch (distribution) {
    case Distribution::wait:
      return plain(Variable::wait);
    case Distribution::wait_if_waiting:
      return positive(Variable::wait, answer.summary.waiting);
    case Distribution::sojourn:
      return plain(Variable::sojourn);
    case Distribution::idle:
      return positive(Variable::idle, answer.summary.idling);
    case Distribution::interdeparture:
      return plain(Variable::interdeparture);
    case Distribution::batch_size:
      return [](double n) { return exactly(n < 1 ? 1 : 0); };
    case Distribution::system_size:
      return count_tail(answer, Variable::present, 0);
    case Distribution::queue_length:
      return count_tail(answer, Variable::present, 1);
    case Distribution::queue_length_at_arrival:
      return count_tail(answer, Variable::found_on_arrival, 1);
    // The count crosses each level as often upwards as downwards.
    case Distribution::system_size_at_arrival:
    case Distribution::system_size_at_departure:
    case Distribution::queue_length_at_departure:
      break;
  }
  return count_tail(answer, Variable::found_on_arrival, 0);
}

double search_scale(const Answer& answer) {
  return answer.service_mean > 0 ? answer.service_mean : answer.gap_mean;
}

bool is_moment(const std::string& name) {
  return (name.ends_with(".mean") && name != metric::idle_mean) || name == metric::wait_sd ||
         name == metric::interdeparture_cv || name == metric::utilization;
}

}  // namespace

Tail tail_function(const Answer& answer, Variable variable, Goal goal) {
  return [tail = answer.tail, variable, goal](double x) {
    if (x < 0 || x == infinity) return exactly(x < 0 ? 1 : 0);
    return as_probability(tail(variable, x, goal));
  };
}

void add_curves(const Answer& answer, const std::vector<Distribution>& distributions,
                const model::Control& control, Solution& solution) {
  for (const Distribution distribution : distributions) {
    control.throw_if_stopped();
    if (solution.distributions.contains(distribution)) continue;
    const auto tail = tail_of(answer, distribution);
    if (!tail) {
      solution.warnings.push_back(fmt::format(
          "there is no {} distribution, since {}", model::name(distribution),
          distribution == Distribution::idle ? "the server is never idle" : "nobody waits"));
    } else if (model::is_count(distribution)) {
      solution.distributions[distribution] = curve_of(*tail, 1, model::Lattice{});
    } else {
      solution.distributions[distribution] = curve_of(*tail, search_scale(answer), answer.lattice);
    }
  }
}

void present(const Answer& answer, const model::Query& query, const model::Control& control,
             Solution& solution) {
  add_metrics(answer, solution.metrics);
  const Tail tail = [&, wait = tail_function(answer, Variable::wait, {answer.goal, 0})](double x) {
    control.throw_if_stopped();
    return wait(x);
  };
  for (const model::Level& t : query.tails) {
    solution.metrics[metric::wait_tail(t)] = finished(tail(t.value));
  }
  for (const model::Level& p : query.quantiles) {
    solution.metrics[metric::wait_quantile(p)] =
        tail_quantile(tail, 1 - p.value, search_scale(answer), answer.lattice);
  }
  add_curves(answer, query.distributions, control, solution);
}

void check_accuracy(std::optional<Promise> promise, const Options& options, Solution& solution) {
  if (options.tolerance) promise = {*options.tolerance, *options.tolerance};
  if (!promise) return;
  const auto check = [&](const std::string& name, double size, double error) {
    const double allowed = is_moment(name) ? promise->moments : promise->probabilities;
    if (!std::isfinite(size) || error <= allowed * size + 1e-290) return;
    solution.accurate = false;
    solution.warnings.push_back(
        fmt::format("{} missed the relative accuracy of {:.3g}: its error may be {:.2g}", name,
                    allowed, error));
  };
  for (const auto& [name, value] : solution.metrics) {
    // A quantile just above the atom at 0 has no size of its own to be measured by.
    const double unit = name.starts_with("wait.quantile")
                            ? solution.metrics.at(metric::wait_mean_if_waiting).value
                            : 0;
    check(name, std::abs(value.value) + (std::isfinite(unit) ? unit : 0), value.error);
  }
  for (const auto& [name, series] : solution.transient) {
    if (series.values.empty()) continue;
    // The probabilities of a transient are promised in absolute terms.
    const double largest = *std::max_element(series.values.begin(), series.values.end());
    check(name, is_moment(name) || options.tolerance ? largest : 1,
          *std::max_element(series.errors.begin(), series.errors.end()));
  }
}

}  // namespace crossq::analytic::lindley
