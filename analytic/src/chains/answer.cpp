#include "chains/answer.hpp"

#include <fmt/format.h>

namespace crossq::analytic::chains {
namespace {

namespace metric = model::metric;

/// The relative error that a metric is promised.
double promised_error(const std::string& name) {
  if (name.ends_with(')')) return 1e-5;
  return name == metric::wait_sd || name == metric::interdeparture_cv ? 1e-6 : 1e-8;
}

/// What a metric's error is compared with when the metric itself is next to 0: a quantile at the
/// edge of the atom at 0, or the spread of nearly constant times.
double least_size(const std::string& name, const model::Queue& queue) {
  if (name.starts_with("wait.quantile")) return 0.1 * queue.service.mean();
  return name == metric::interdeparture_cv ? 1e-2 : 0;
}

double relative_error(const Value& x) { return x.value > 0 ? x.error / x.value : 0; }

}  // namespace

bool Answer::wants(Distribution distribution) const {
  return std::ranges::find(query.distributions, distribution) != query.distributions.end();
}

bool Answer::wants_any(std::initializer_list<Distribution> distributions) const {
  return std::ranges::any_of(distributions, [&](Distribution d) { return wants(d); });
}

bool Answer::wants_wait_law() const {
  return !query.tails.empty() || !query.quantiles.empty() ||
         wants_any({Distribution::wait, Distribution::wait_if_waiting, Distribution::sojourn});
}

bool Answer::has_wait_levels() const {
  return std::ranges::any_of(solution.metrics,
                             [](const auto& m) { return m.first.ends_with(')'); });
}

Reach Answer::reach() const {
  Reach reach;
  for (const model::Level& t : query.tails) reach.time = std::max(reach.time, t.value);
  for (const model::Level& p : query.quantiles) {
    reach.probability = std::min(reach.probability, 1 - p.value);
  }
  return reach;
}

void Answer::set(const std::string& metric, Value value) {
  if (value.value == unbounded) {
    const bool service = queue.service.tail_index() <= 3;
    value = {unbounded, 0,
             fmt::format("infinite, because {} no finite moment of order {:g} or more",
                         service ? "the service time has" : "the gaps between arrivals have",
                         (service ? queue.service : queue.arrival).tail_index())};
  }
  solution.metrics[metric] = std::move(value);
}

void Answer::offer(Distribution distribution, const std::function<Curve()>& make) {
  if (wants(distribution)) solution.distributions[distribution] = make();
}

void Answer::miss(std::string warning) {
  solution.accurate = false;
  warn(std::move(warning));
}

void Answer::set_waits(const Value& mean, const Value& variance, const Value& probability,
                       const Value& admitted) {
  set(metric::wait_mean, mean);
  set(metric::wait_sd, square_root(variance));
  set(metric::wait_probability, probability);
  if (probability.value > vanishing) {
    set(metric::wait_mean_if_waiting,
        within(mean.value / probability.value, relative_error(mean) + relative_error(probability)));
  } else {
    set(metric::wait_mean_if_waiting, {std::nan(""), 0, "undefined, because nobody waits"});
  }
  const Value sojourn = combine(1, mean, 1, within(queue.service.mean(), formula_error));
  set(metric::sojourn_mean, sojourn);
  const auto by_little = [&](const Value& time) {
    return within(admitted.value * time.value, relative_error(admitted) + relative_error(time));
  };
  set(metric::queue_length_mean, by_little(mean));
  set(metric::system_size_mean, by_little(sojourn));
}

void Answer::set_interdeparture_cv(const Value& idle_variance, const Value& mean) {
  const Value sd =
      square_root(combine(1, idle_variance, 1, within(queue.service.variance(), formula_error)));
  const double cv = sd.value / mean.value;
  set(metric::interdeparture_cv, {cv, sd.error / mean.value + cv * relative_error(mean), {}});
}

void Answer::set_wait_law(const TimeFunction& tail, const Value& probability, double scale) {
  if (!query.transient) {
    for (const model::Level& t : query.tails) set(metric::wait_tail(t), tail(t.value));
  }
  for (const model::Level& p : query.quantiles) {
    set(metric::wait_quantile(p), quantile_of(tail, p.value, scale));
  }
  offer(Distribution::wait, [&] { return time_curve(tail, scale); });
  if (probability.value > vanishing) {
    offer(Distribution::wait_if_waiting,
          [&] { return time_curve(given(tail, probability), scale); });
  }
}

void Answer::set_after_service(Distribution distribution, Profile before, double scale) {
  const bool service_alone = before.before == 0;
  Curve curve = time_curve(plus_service(std::move(before), queue.service), scale,
                           LawParts(queue.service).atoms.values);
  curve.discrete = service_alone && queue.service.is_discrete();
  solution.distributions[distribution] = std::move(curve);
}

Solution Answer::finish(const std::string& why_absent) && {
  for (const Distribution distribution : query.distributions) {
    if (solution.distributions.contains(distribution)) continue;
    const bool conditional = distribution == Distribution::idle ||
                             (distribution == Distribution::wait_if_waiting && why_absent.empty());
    warn(fmt::format("there is no analytic {} distribution: {}", model::name(distribution),
                     conditional && !query.transient
                         ? "the event that it describes has a probability below 1e-280"
                         : why_absent));
  }
  for (const auto& [name, value] : solution.metrics) {
    const double tolerance = options.tolerance.value_or(promised_error(name));
    const double size = std::max(value.value, least_size(name, queue));
    if (!std::isfinite(value.value) || value.error <= tolerance * size + vanishing) continue;
    miss(fmt::format("{} is {:.6g} ± {:.2g}, which misses the relative accuracy {:g}", name,
                     value.value, value.error, tolerance));
  }
  return std::move(solution);
}

std::optional<Value> from_smaller_room(Index top,
                                       const std::function<std::optional<Value>(Index)>& with_top) {
  for (top /= 2; top >= 2; top /= 2) {
    std::optional<Value> mean = with_top(top);
    if (!mean) continue;
    const std::optional<Value> check = with_top(top / 2);
    if (!check || std::abs(check->value - mean->value) > 1e-9 * mean->value) break;
    mean->error += std::abs(check->value - mean->value);
    return mean;
  }
  return std::nullopt;
}

}  // namespace crossq::analytic::chains
