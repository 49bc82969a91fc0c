#include <cmath>

#include "../queues.hpp"

namespace crossq::sim::testing::closed_forms {

using enum model::Distribution;

auto geometric_cdf(double ratio) {
  return [=](double n) { return 1 - std::pow(ratio, n + 1); };
}

// The textbook formulas for M/M/1, with λ = 0.5 and μ = 1.
TEST_CASE("both engines give every metric of M/M/1") {
  const Engine engine = GENERATE(Engine::automatic, Engine::event);
  const model::Query query{{level("4")}, {level("0.9"), level("0.25")}, {wait_if_waiting}};
  const Estimates found =
      simulate(queue_of("exp(rate=0.5)", "exp(mean=1)"), query, sure(0.04, engine));
  CHECK(found.run.engine == (engine == Engine::event ? "event" : "vector"));
  CHECK(found.run.estimator == "regenerative");
  CHECK(found.run.ending == Ending::precision_reached);
  const std::map<std::string, double> expected{{"utilization", 0.5},
                                               {"wait.mean", 1},
                                               {"wait.sd", std::sqrt(3.0)},
                                               {"wait.probability", 0.5},
                                               {"wait.mean_if_waiting", 2},
                                               {"wait.tail(4)", 0.5 * std::exp(-2.0)},
                                               {"wait.quantile(0.25)", 0},
                                               {"wait.quantile(0.9)", 2 * std::log(5.0)},
                                               {"sojourn.mean", 2},
                                               {"queue_length.mean", 0.5},
                                               {"system_size.mean", 1},
                                               {"idle.probability", 0.5},
                                               {"idle.mean", 2},
                                               {"interdeparture.cv", 1}};
  CHECK(found.metrics.size() == expected.size());
  for (const auto& [name, value] : expected) {
    check_holds(found, name, value);
    CHECK(found.metrics.at(name).is_within(0.04));
  }
  const Band& waits = found.distributions.at(wait);
  CHECK(holds(waits, [](double t) { return 1 - 0.5 * std::exp(-t / 2); }));
  CHECK((waits.x.size() >= 50 && waits.x.size() <= 200 && waits.x[0] == 0));
  CHECK(holds(found.distributions.at(wait_if_waiting),
              [](double t) { return 1 - std::exp(-t / 2); }));
  CHECK(found.convergence.x.back() == static_cast<double>(found.run.customers));
  CHECK(found.path.time.size() > 40);
}

TEST_CASE("Poisson arrivals see time averages, and leave as a Poisson stream") {
  const auto all = model::all_distributions();
  const auto found = simulate(queue_of("exp(rate=0.5)", "exp(mean=1)"),
                              {.distributions = {all.begin(), all.end()}}, fixed(200'000));
  const auto& bands = found.distributions;
  for (const auto of :
       {system_size, system_size_at_arrival, system_size_at_departure, queue_length_at_departure}) {
    CHECK(holds(bands.at(of), geometric_cdf(0.5)));
  }
  for (const auto of : {queue_length, queue_length_at_arrival}) {
    CHECK(holds(bands.at(of), [](double n) { return geometric_cdf(0.5)(n + 1); }));
  }
  for (const auto of : {sojourn, idle, interdeparture}) {
    CHECK(holds(bands.at(of), [](double t) { return 1 - std::exp(-t / 2); }));
  }
  CHECK(holds(bands.at(batch_size), [](double n) { return n >= 1 ? 1.0 : 0.0; }));
}

// For D/M/1 at load 0.5, σ is the root of σ = exp(−2(1 − σ)).
TEST_CASE("regular arrivals do not see time averages") {
  const double sigma = 0.20318786997997995;
  const auto found =
      simulate(queue_of("det(2)", "exp(mean=1)"),
               {.distributions = {system_size, system_size_at_arrival}}, fixed(100'000));
  CHECK(holds(found.distributions.at(system_size_at_arrival), geometric_cdf(sigma)));
  CHECK(holds(found.distributions.at(system_size),
              [&](double n) { return 1 - 0.5 * std::pow(sigma, n); }));
  CHECK_FALSE(holds(found.distributions.at(system_size), geometric_cdf(sigma)));
}

TEST_CASE("the event engine draws every family as Pollaczek and Khinchine need it") {
  const std::string service =
      GENERATE("gamma(mean=1,cv=1.5)", "gamma(mean=1,cv=0.4)", "hyperexp(mean=1,cv=1.5)",
               "uniform(0.5,2)", "lognormal(mean=1,cv=0.5)", "weibull(shape=2,scale=1)",
               "pareto(shape=9,scale=1)", "du(0,2)", "geom(mean=1.5,min=1)", "poisson(mean=1)",
               "binom(n=4,p=0.3)", "negbin(mean=1,cv=1.5)", "mix(0.3:det(0.7),0.7:exp(mean=1))");
  CAPTURE(service);
  const model::Queue queue = queue_of("exp(rate=0.25)", service);
  const auto found = simulate(queue, {}, fixed(100'000, Engine::event));
  check_holds(found, "wait.mean", 0.25 * queue.service.moment(2) / (2 * (1 - queue.load())));
  check_holds(found, "utilization", queue.load());
}

// P(W = 0) and p_I of du(1,9) and du(3,5), from iterating the recursion to its fixed point.
TEST_CASE("an arrival that meets a departure neither waits nor ends an idle period") {
  const Engine engine = GENERATE(Engine::automatic, Engine::event);
  model::Queue queue = queue_of("du(1,9)", "du(3,5)");
  const double unit = GENERATE(1.0, 0.1);
  queue = {queue.arrival.scaled(unit), queue.service.scaled(unit)};
  const auto found = simulate(queue, {}, fixed(300'000, engine));
  check_holds(found, "wait.probability", 0.5475, 5e-5);
  check_holds(found, "idle.probability", 0.3579, 5e-5);
  CHECK(found.distributions.at(wait).discrete);
  CHECK_THAT(found.distributions.at(wait).x[3], WithinRel(3 * unit, 1e-15));
}

// An arrival meets the completion just when three gaps of 0.1 follow a start.
TEST_CASE("ties hold in a mixture of atoms and a continuous part") {
  const auto queue = queue_of("mix(0.9:det(0.1),0.1:uniform(1,2))", "det(0.3)", 1, 1, 0);
  check_holds(simulate(queue, {}, fixed(100'000)), "idle.probability", 1 - 0.9 * 0.9 * 0.9);
}

// W is a walk of +1 or −2, so P(W > n) = φ^−(n+1) with φ the golden ratio.
TEST_CASE("a quantile on a lattice is found exactly") {
  const Engine engine = GENERATE(Engine::automatic, Engine::event);
  const auto found = simulate(queue_of("det(2)", "pmf(0:0.5,3:0.5)"), {.quantiles = {level("0.9")}},
                              sure(0.05, engine));
  const Interval& quantile = found.metrics.at("wait.quantile(0.9)");
  CHECK((quantile.low == 4 && quantile.value == 4 && quantile.high == 4));
}

// Tran-Gia and Hoßfeld (2021) publish these figures to four decimals.
TEST_CASE("batch service gives the published wait and blocking") {
  const auto found = simulate(queue_of("exp(rate=7.2)", "det(1)", 3, 8, 10), {}, fixed(400'000));
  CHECK(found.run.estimator == "batch means");
  check_holds(found, "wait.mean", 0.6151, 5e-5);
  check_holds(found, "blocking.probability", 0.0541, 5e-5);
  CHECK(found.distributions.at(queue_length).x.size() == 11);
}

// The number in M/M/1 with 41 places in all is geometric, cut off at 41.
TEST_CASE("a room in overload is warmed up, and its rare idleness is bounded") {
  const auto found = simulate(queue_of("exp(rate=2)", "exp(mean=1)", 1, 1, 40), {}, fixed(200'000));
  CHECK(found.run.warm_up > 0);
  check_holds(found, "blocking.probability", 0.5, 1e-9);
  check_holds(found, "system_size.mean", 40, 1e-9);
  check_holds(found, "wait.mean", 39, 1e-9);
  check_holds(found, "idle.probability", std::pow(2.0, -41));
  CHECK(found.metrics.at("utilization").low < 1 - 1e-6);
  CHECK(std::isnan(found.metrics.at("idle.mean").value));
}

TEST_CASE("those who wait for the threshold wait, however short the gaps") {
  const auto queue = queue_of("gamma(mean=1,cv=4)", "det(0)", 4, 4);
  const auto found = simulate(queue, {}, fixed(100'000));
  CHECK_THAT(found.metrics.at("wait.probability").value, WithinAbs(0.75, 1e-4));
  check_holds(found, "wait.mean", 1.5);
}

TEST_CASE("what the supports settle is exact") {
  const Engine engine = GENERATE(Engine::automatic, Engine::event);
  const auto queue = GENERATE(queue_of("det(0.3)", "det(0.3)"), queue_of("uniform(1,2)", "det(1)"),
                              queue_of("exp(rate=1)", "exp(mean=1)", 1, 1, 0));
  const auto found = simulate(queue, {{level("1")}, {level("0.5")}}, sure(0.1, engine));
  CHECK(found.run.ending == Ending::precision_reached);
  for (const char* name : {"wait.mean", "wait.sd", "wait.tail(1)", "wait.quantile(0.5)"}) {
    CHECK((found.metrics.at(name).trusted && found.metrics.at(name).high == 0));
  }
  CHECK(found.distributions.at(wait).low.front() > 1 - 1e-9);
}

// Services of 3 start every third arrival's instant, and that arrival takes the one free place.
TEST_CASE("a periodic queue that never empties is averaged over its period") {
  const auto found = simulate(queue_of("det(0.1)", "det(0.3)", 1, 1, 2), {}, sure(0.01));
  check_holds(found, "wait.mean", 0.6);
  check_holds(found, "blocking.probability", 2.0 / 3);
  check_holds(found, "wait.sd", 0);
  for (const auto& [name, interval] : found.metrics) {
    CAPTURE(name);
    CHECK((name == "idle.mean" || interval.is_within(0.01)));
  }
}

}  // namespace crossq::sim::testing::closed_forms
