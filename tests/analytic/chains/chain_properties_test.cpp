#include "known_case.hpp"
#include "random_laws.hpp"

namespace chain_properties_test {

using namespace known;
using analytic::Curve;
using analytic::Solution;
using analytic::Value;
using model::Distribution;
using model::Law;

/// One of the three chains, with a finite room or a load below 1.
model::Queue random_queue(RandomLaws& random, bool finite) {
  const std::int64_t kind = random.whole(0, 2);
  model::Queue queue{Law::exponential(1), random.light()};
  if (kind == 0) std::swap(queue.arrival, queue.service);
  if (kind == 1) queue.batch = random.whole(2, 9);
  queue.threshold = random.whole(1, queue.batch);
  if (finite) queue.room = random.whole(kind == 1 ? queue.threshold : 0, 20);
  return model::with_load(queue, random.between(0.1, finite ? 2 : 0.9));
}

model::Query count_laws() {
  model::Query query;
  for (const Distribution distribution : model::all_distributions()) {
    if (model::is_count(distribution)) query.distributions.push_back(distribution);
  }
  return query;
}

double mass_at(const Curve& curve, int n) { return curve.tail(n - 1).value - curve.tail(n).value; }

double mean_count(const Curve& curve) {
  double mean = 0;
  for (int n = 0; curve.tail(n).value > 1e-18; ++n) mean += curve.tail(n).value;
  return mean;
}

/// By the midpoint rule on the halves of the steps of the grid.
double mean_time(const Curve& curve) {
  double mean = 0;
  for (std::size_t i = 1; i < curve.grid.size(); ++i) {
    const double step = (curve.grid[i] - curve.grid[i - 1]) / 2;
    mean += step * (curve.tail(curve.grid[i - 1] + step / 2).value +
                    curve.tail(curve.grid[i] - step / 2).value);
  }
  return mean;
}

void check_same(const Value& a, const Value& b, double slack = 0) {
  if (std::isnan(a.value) && std::isnan(b.value)) return;
  CHECK_THAT(a.value, WithinAbs(b.value, a.error + b.error + slack * b.value));
}

TEST_CASE("Count laws have mass 1 and the means that the metrics give", "[chains]") {
  const int seed = GENERATE(range(0, 40));
  CAPTURE(seed);
  RandomLaws random(seed);
  const model::Queue queue = random_queue(random, seed % 2 == 0);
  const Solution solution = analytic::solve(queue, count_laws());
  CHECK(solution.accurate);
  for (const std::string& name : model::metric_names(queue, {})) {
    CHECK(solution.metrics.contains(name));
  }
  REQUIRE(solution.distributions.size() == count_laws().distributions.size());
  for (const auto& [distribution, curve] : solution.distributions) {
    INFO(model::name(distribution));
    double least = 0;
    for (int n = 0; n < 40; ++n) least = std::min(least, mass_at(curve, n));
    CHECK(least == 0);
    CHECK_THAT(curve.cdf(2).value + curve.tail(2).value, WithinAbs(1, 1e-14));
    CHECK_THAT(curve.cdf(curve.grid.back()).value, WithinAbs(1, 1e-11));
  }
  const auto check_mean = [&](Distribution distribution, const char* metric) {
    if (!solution.metrics.contains(metric)) return;
    CHECK_THAT(mean_count(solution.distributions.at(distribution)),
               WithinRel(solution.metrics.at(metric).value, 1e-9));
  };
  check_mean(Distribution::queue_length, "queue_length.mean");
  check_mean(Distribution::system_size, "system_size.mean");
  check_mean(Distribution::batch_size, "batch_size.mean");
}

TEST_CASE("The embedded law is a fixed point of the transition matrix", "[chains]") {
  const int seed = GENERATE(range(100, 130));
  CAPTURE(seed);
  RandomLaws random(seed);
  const model::Queue queue = random_queue(random, seed % 2 == 0);
  analytic::Options options;
  options.matrix_states = 400;
  const Solution solution = analytic::solve(queue, count_laws(), options);
  const auto& rows = solution.matrix.value().rows;
  CHECK(solution.matrix->truncated == !queue.room);
  const Curve& law = solution.distributions.at(queue.arrival.is_exponential()
                                                   ? Distribution::queue_length_at_departure
                                                   : Distribution::system_size_at_arrival);
  const int states = static_cast<int>(rows.size());
  for (int to = 0; to < std::min(states, 25); ++to) {
    double inflow = 0;
    for (int from = 0; from < states; ++from) inflow += mass_at(law, from) * rows[from][to];
    CHECK_THAT(inflow, WithinAbs(mass_at(law, to), 1e-12));
  }
}

TEST_CASE("Time laws have the means that the metrics give", "[chains][slow]") {
  const int seed = GENERATE(range(200, 216));
  CAPTURE(seed);
  RandomLaws random(seed);
  model::Queue queue = random_queue(random, seed % 2 == 0);
  if (queue.room) queue.room = queue.batch + queue.threshold;
  if (!queue.room) queue = model::with_load(queue, 0.4);
  model::Query query{{}, {{"0.97", 0.97}}};
  query.distributions = {Distribution::wait, Distribution::wait_if_waiting, Distribution::sojourn,
                         Distribution::idle, Distribution::interdeparture};
  const Solution solution = analytic::solve(queue, query);
  const auto metric = [&](const char* name) { return solution.metrics.at(name).value; };
  const auto check_mean = [&](Distribution distribution, double mean) {
    INFO(model::name(distribution));
    CHECK_THAT(mean_time(solution.distributions.at(distribution)), WithinRel(mean, 1e-3));
  };
  check_mean(Distribution::wait, metric("wait.mean"));
  check_mean(Distribution::wait_if_waiting, metric("wait.mean_if_waiting"));
  check_mean(Distribution::sojourn, metric("sojourn.mean"));
  check_mean(Distribution::idle, metric("idle.mean"));
  check_mean(Distribution::interdeparture, queue.service.mean() / metric("utilization"));
  const Curve& wait = solution.distributions.at(Distribution::wait);
  check_same(wait.tail(0), solution.metrics.at("wait.probability"));
  CHECK_THAT(wait.tail(metric("wait.quantile(0.97)")).value,
             WithinRel(std::min(0.03, metric("wait.probability")), 1e-9));
}

TEST_CASE("A change of time unit changes only the times", "[chains][slow]") {
  const int seed = GENERATE(range(300, 320));
  CAPTURE(seed);
  RandomLaws random(seed);
  const model::Queue queue = random_queue(random, seed % 2 == 0);
  const double unit = std::pow(10, random.between(-9, 9));
  model::Queue scaled = queue;
  scaled.arrival = queue.arrival.scaled(unit);
  scaled.service = queue.service.scaled(unit);
  const auto tail_at = [&](double t) {
    return queue.is_plain() ? model::Query{{{"t", t}}} : model::Query{};
  };
  const Solution other = analytic::solve(scaled, tail_at(3 * unit));
  for (auto [name, value] : analytic::solve(queue, tail_at(3)).metrics) {
    INFO(name);
    if (name.starts_with("wait.mean") || name == "wait.sd" || name == "sojourn.mean" ||
        name == "idle.mean") {
      value = {value.value * unit, value.error * unit, {}};
    }
    check_same(other.metrics.at(name), value);
  }
}

TEST_CASE("A room that is never full gives the answers of unlimited room", "[chains]") {
  const int seed = GENERATE(range(400, 420));
  CAPTURE(seed);
  RandomLaws random(seed);
  model::Queue queue = random_queue(random, false);
  const Solution unlimited = analytic::solve(queue);
  queue.room = 2000;
  const Solution finite = analytic::solve(queue);
  REQUIRE(finite.metrics.at("blocking.probability").value < 1e-17);
  for (const auto& [name, value] : unlimited.metrics) {
    INFO(name);
    check_same(finite.metrics.at(name), value);
  }
}

TEST_CASE("The two chains of M/M/1 agree", "[chains]") {
  const std::int64_t room = GENERATE(-1, 0, 1, 6);
  CAPTURE(room);
  model::Query query{{{"2", 2}}, {{"0.9", 0.9}}};
  query.distributions.assign(model::all_distributions().begin(), model::all_distributions().end());
  // A mixture is not taken for an exponential law, however near it is.
  const Solution at_departures = analytic::solve(
      queue_of("exp(rate=0.7)", "mix(0.5:exp(mean=1),0.5:exp(mean=1.00000000001))", 1, 1, room),
      query);
  const Solution at_arrivals = analytic::solve(
      queue_of("mix(0.5:exp(rate=0.7),0.5:exp(rate=0.70000000001))", "exp(mean=1)", 1, 1, room),
      query);
  REQUIRE(at_departures.method != at_arrivals.method);
  for (const auto& [name, value] : at_arrivals.metrics) {
    INFO(name);
    check_same(at_departures.metrics.at(name), value, 1e-9);
  }
  CHECK(at_departures.distributions.size() == at_arrivals.distributions.size());
  for (const auto& [distribution, curve] : at_arrivals.distributions) {
    INFO(model::name(distribution));
    for (const double x : {0.0, 1.0, 4.5}) {
      check_same(at_departures.distributions.at(distribution).tail(x), curve.tail(x), 1e-9);
    }
  }
}

TEST_CASE("The chains agree with the factorisation", "[chains][slow]") {
  const int seed = GENERATE(range(500, 506));
  CAPTURE(seed);
  RandomLaws random(seed);
  model::Queue queue{Law::exponential(1), random.light()};
  if (seed % 2 == 0) std::swap(queue.arrival, queue.service);
  queue = model::with_load(queue, random.between(0.3, 0.9));
  const model::Query query{{{"2.5", 2.5}}};
  analytic::Options options;
  options.method = analytic::Method::factorisation;
  const Solution factorised = analytic::solve(queue, query, options);
  for (const auto& [name, value] : analytic::solve(queue, query).metrics) {
    INFO(name);
    check_same(factorised.metrics.at(name), value);
  }
}

}  // namespace chain_properties_test
