#include <cmath>

#include "../queues.hpp"
#include "estimate/limits.hpp"
#include "run/survey.hpp"

namespace crossq::sim::testing::honesty {

// With 300 runs, a true coverage of 95% falls outside 90% to 99% once in some thousands of tries.
// The mean waits are from Pollaczek–Khinchine and from the cut-off geometric law of M/M/1-S.
TEST_CASE("95% intervals for the mean wait cover it about that often", "[slow]") {
  const auto [queue, customers, mean_wait] = GENERATE(table<model::Queue, int, double>({
      {queue_of("exp(rate=0.8)", "exp(mean=1)"), 20'000, 4},
      {queue_of("exp(rate=0.8)", "exp(mean=1)"), 7'000, 4},
      {queue_of("exp(rate=0.3)", "gamma(mean=1,cv=2)"), 10'000, 0.3 * 5 / 1.4},
      {queue_of("exp(rate=3)", "exp(mean=1)", 1, 1, 20), 10'000, 19.5},
  }));
  int covered = 0;
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    const Options options{.customers = customers, .confidence = 0.95, .seed = seed, .threads = 1};
    const Interval wait = simulate(queue, {}, options).metrics.at("wait.mean");
    covered += wait.trusted && wait.low <= mean_wait && mean_wait <= wait.high ? 1 : 0;
  }
  CAPTURE(queue.notation(), customers);
  CHECK(covered >= 270);
  CHECK(covered <= 297);
}

TEST_CASE("a run that is short for its queue is not trusted") {
  const auto found = simulate(queue_of("exp(rate=0.99)", "exp(mean=1)"), {}, fixed(20'000));
  CHECK_FALSE(found.metrics.at("wait.mean").trusted);
  CHECK_THAT(found.metrics.at("wait.mean").note, has_text("too few"));
  CHECK_FALSE(found.distributions.at(model::Distribution::wait).trusted);
}

TEST_CASE("each metric needs its own number of finite moments") {
  const auto trusts = [](const model::Queue& queue, const char* name) {
    return simulate(queue, {}, fixed(200'000)).metrics.at(name).trusted;
  };
  CHECK_FALSE(trusts(queue_of("exp(mean=3)", "pareto(shape=4,scale=1)"), "wait.mean"));
  CHECK(trusts(queue_of("exp(mean=3)", "pareto(shape=4,scale=1)"), "wait.probability"));
  CHECK(trusts(queue_of("exp(mean=3)", "pareto(shape=4,scale=1)", 1, 1, 3), "wait.mean"));
  CHECK(trusts(queue_of("exp(mean=3)", "pareto(shape=6,scale=1)"), "wait.mean"));
  CHECK_FALSE(trusts(queue_of("exp(mean=3)", "pareto(shape=6,scale=1)"), "wait.sd"));
  CHECK(trusts(queue_of("pareto(shape=1.5,scale=1)", "exp(mean=1)"), "wait.mean"));
  CHECK_FALSE(trusts(queue_of("pareto(shape=1.5,scale=1)", "exp(mean=1)"), "utilization"));
}

TEST_CASE("a mean wait that can never be trusted ends the run early", "[slow]") {
  const auto found = simulate(queue_of("exp(mean=3)", "pareto(shape=2.5,scale=1)"));
  CHECK(found.run.ending == Ending::out_of_reach);
  REQUIRE(found.warnings.size() == 1);
  CHECK_THAT(found.warnings[0], has_text("too heavy"));
}

// By Pollaczek–Khinchine the rare service, which the run all but surely misses, doubles the wait.
TEST_CASE("a service too rare to be met still counts against the interval") {
  const auto queue = queue_of("exp(rate=0.5)", "mix(0.9999999999:det(1),0.0000000001:det(100000))");
  const Interval wait = simulate(queue, {}, fixed(200'000)).metrics.at("wait.mean");
  CHECK_FALSE(wait.trusted);
  CHECK(wait.high > 0.99);
}

// M/M/1 at load 0.5 with 31 places in all blocks 2^−32 of its arrivals.
TEST_CASE("an event that was never seen gets an upper bound that allows for bursts") {
  const auto found = simulate(queue_of("exp(rate=0.5)", "exp(mean=1)", 1, 1, 30), {{level("200")}},
                              fixed(100'000));
  for (const char* name : {"blocking.probability", "wait.tail(200)"}) {
    const Interval& interval = found.metrics.at(name);
    CHECK((interval.trusted && interval.value == 0));
    CHECK(interval.high > 3 * std::log(2 / 1e-5) / 100'000);
    CHECK(interval.high < 0.01);
  }
  CHECK(found.distributions.at(model::Distribution::wait).low.back() < 1);
}

TEST_CASE("a tail too rare to count goes to importance sampling") {
  const model::Query query{{level("50")}};
  const auto found = simulate(queue_of("exp(rate=0.5)", "exp(mean=1)"), query, sure(0.1));
  check_holds(found, "wait.tail(50)", 0.5 * std::exp(-25.0));
  CHECK(found.metrics.at("wait.tail(50)").is_within(0.1));
  CHECK_THAT(found.metrics.at("wait.tail(50)").note, has_text("importance sampling"));
}

TEST_CASE("a required event that no run could count does not take the whole time limit", "[slow]") {
  const auto found = simulate(queue_of("exp(rate=0.2)", "exp(mean=1)", 1, 1, 30), {},
                              {.time_limit = 20, .required = {"blocking.probability"}});
  CHECK(found.run.ending == Ending::out_of_reach);
  CHECK(found.metrics.at("wait.mean").is_within(0.01));
}

// For a plain mean the jackknife is exact: the variance of 1, 2, 3, 6 is 14/3, over 4.
TEST_CASE("the jackknife of a ratio with equal denominators is the variance of a mean") {
  const auto spread = estimate::ratio_spread(std::vector{1.0, 2.0, 3.0, 6.0}, std::vector(4, 1.0));
  CHECK(spread.value == 3);
  CHECK_THAT(spread.variance, WithinRel(14.0 / 3 / 4, 1e-14));
  CHECK(spread.slope > 0);
}

TEST_CASE("MSER cuts a start-up and nothing else") {
  std::vector<double> series(60, 10);
  for (std::size_t i = 1; i < series.size(); i += 2) series[i] = 11;
  CHECK(mser_cut(series) == 0);
  for (std::size_t i = 0; i < 7; ++i) series[i] = static_cast<double>(i);
  CHECK(mser_cut(series) == 7);
}

}  // namespace crossq::sim::testing::honesty
