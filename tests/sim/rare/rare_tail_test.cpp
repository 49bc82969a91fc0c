#include "rare/rare_tail.hpp"

#include <atomic>
#include <cmath>

#include "crossq/model/parse_law.hpp"
#include "support/catch.hpp"

namespace rare_tail_test {

using namespace crossq::sim;
using crossq::model::parse_law;
using crossq::model::Queue;

Queue queue_of(const std::string& arrival, const std::string& service) {
  return {parse_law(arrival), parse_law(service)};
}

struct Known {
  std::string arrival;
  std::string service;
  double level;
  double tail;
};

void check_known(const Known& known, double precision) {
  CAPTURE(known.arrival, known.service, known.level, known.tail);
  const rare::Tail result =
      rare::estimate_tail(
          queue_of(known.arrival, known.service),
          {.level = known.level, .precision = precision, .confidence = 0.99999, .seed = 11})
          .value();
  CHECK(result.ending == Ending::precision_reached);
  CHECK(result.interval.trusted);
  CHECK(result.interval.is_within(precision));
  CHECK(result.interval.low <= known.tail);
  CHECK(result.interval.high >= known.tail);
}

/// GI/M/1 with unit services has the tail σ·exp(−(1 − σ)t), where σ is the gaps' transform at 1 −
/// σ.
Known with_exponential_service(const std::string& arrival, double level) {
  const auto law = parse_law(arrival);
  double sigma = 0;
  for (int i = 0; i < 300; ++i) {
    sigma = law.expect([&](double gap) { return std::exp((sigma - 1) * gap); }).value;
  }
  return {arrival, "exp(mean=1)", level, sigma * std::exp((sigma - 1) * level)};
}

TEST_CASE("tilting finds tails of 1e-10 and 1e-40") {
  // From polynomial roots, Erlang's formula and Talbot's inversion, each at 60 digits or more.
  check_known({"pmf(4:0.4,8:0.5,20:0.1)", "pmf(4:0.2,5:0.1,6:0.7)", 200, 8.31367961517453e-40},
              0.01);
  check_known({"exp(rate=0.9)", "det(1)", 100, 9.41377212887486e-10}, 0.01);
  check_known({"exp(rate=0.8)", "gamma(mean=1,cv=2)", 300, 8.16711583896515e-11}, 0.01);
}

TEST_CASE("tilting keeps ties on a decimal lattice", "[slow]") {
  // The walk rises by at most one tick, so the tail is a power of the golden ratio.
  const double ratio = (std::sqrt(5.0) - 1) / 2;
  for (const double level : {5.8, 5.85}) {
    check_known({"det(0.2)", "pmf(0:0.5,0.3:0.5)", level, std::pow(ratio, 59)}, 0.01);
  }
}

TEST_CASE("tilting takes any gaps, and light loads", "[slow]") {
  check_known(with_exponential_service(
                  GENERATE("uniform(0,5)", "lognormal(mean=2,cv=3)", "pareto(shape=1.2,scale=0.5)",
                           "weibull(shape=0.5,scale=1)", "geom(mean=2)", "exp(mean=1000)",
                           "det(10)", "det(100)", "mix(0.5:det(0),0.5:erlang(k=3,mean=4))"),
                  60),
              0.01);
}

TEST_CASE("tilting takes any light-tailed service", "[slow]") {
  // Far out, the M/GI/1 tail is Cramér's (1 − ρ)/(λ·E[B·exp(sB)] − 1) · exp(−st).
  const std::string text =
      GENERATE("uniform(0.5,1.5)", "weibull(shape=1.5,scale=1)", "poisson(mean=1)",
               "binom(n=4,p=0.25)", "negbin(mean=1,cv=1.5)", "hyperexp(mean=1,cv=2)");
  const auto law = parse_law(text);
  const double rate = 0.7;
  double s = 0;
  for (double step = 1; step > 1e-12; step /= 2) {
    if (rate * std::expm1(law.log_mgf(s + step)) < s + step) s += step;
  }
  const double slope = (std::exp(law.log_mgf(s + 1e-6)) - std::exp(law.log_mgf(s - 1e-6))) / 2e-6;
  check_known(
      {"exp(rate=0.7)", text, 30 / s, (1 - rate * law.mean()) / (rate * slope - 1) * std::exp(-30)},
      0.01);
}

TEST_CASE("conditioning finds heavy tails") {
  // By Talbot's inversion of the Pollaczek–Khinchine transform, in mpmath.
  check_known({"exp(rate=0.8)", "pareto(shape=2.5,scale=0.6)", 1e8, 7.43612882782017e-13}, 0.01);
}

TEST_CASE("conditioning holds whether one service or many make the wait", "[slow]") {
  check_known(GENERATE(values<Known>(
                  {{"exp(rate=0.8)", "pareto(shape=2.5,scale=0.6)", 1000, 2.37724176688e-5},
                   {"exp(mean=6)", "pareto(shape=1.5,scale=1)", 1e24, 6.66666666667e-13},
                   {"exp(rate=0.8)", "lognormal(mean=1,cv=1)", 0, 0.8},
                   // From the renewal equation on 40,000 points with extrapolation, in NumPy.
                   {"exp(rate=0.8)", "lognormal(mean=1,cv=0.5)", 80, 2.4962337e-12},
                   {"exp(rate=0.3)", "lognormal(mean=1,cv=0.5)", 40, 6.1066550e-16},
                   {"exp(rate=0.8)", "lognormal(mean=1,cv=1)", 300, 3.4838786e-11},
                   {"exp(rate=0.25)", "weibull(shape=0.5,scale=1)", 1000, 7.653149e-13},
                   {"exp(rate=0.6178270847)", "weibull(shape=0.8,scale=1)", 150, 1.5080475e-13}})),
              0.02);
}

TEST_CASE("a rare tail does not depend on the number of threads", "[slow]") {
  const Queue queue = queue_of("exp(rate=0.5)", GENERATE("exp(mean=1)", "lognormal(mean=1,cv=2)"));
  const auto with = [&](std::uint64_t seed, int threads) {
    const Interval found =
        rare::estimate_tail(queue,
                            {.level = 50, .precision = 0.05, .seed = seed, .threads = threads})
            ->interval;
    return std::vector{found.value, found.low, found.high};
  };
  CHECK(with(1, 1) == with(1, 3));
  CHECK(with(1, 1) != with(2, 1));
}

TEST_CASE("a rare tail stops when asked to, and gives what it has") {
  const Queue queue = queue_of("exp(rate=0.5)", "exp(mean=1)");
  std::atomic<int> polls = 0;
  const auto stopped = rare::estimate_tail(
      queue, {.level = 50, .precision = 1e-9, .control = {[&] { return ++polls > 100; }}});
  REQUIRE(stopped);
  CHECK(stopped->ending == Ending::interrupted);
  CHECK_THAT(stopped->interval.value, WithinRel(0.5 * std::exp(-25), 0.1));
  CHECK_FALSE(rare::estimate_tail(queue, {.level = 50, .time_limit = 1e-12}));
}

TEST_CASE("impossible and vanishing tails are told apart") {
  CHECK(rare::estimate_tail(queue_of("uniform(1,2)", "uniform(0,1)"), {})->interval.high == 0);
  for (const Queue& queue :
       {queue_of("exp(mean=2)", "exp(mean=1)"), queue_of("det(1e4)", "exp(mean=1e2)"),
        queue_of("exp(mean=4)", "weibull(shape=0.9,scale=1)")}) {
    const Interval found = rare::estimate_tail(queue, {.level = 6.5e4})->interval;
    CHECK(found.low == 0);
    CHECK(found.high == 1e-280);
  }
}

TEST_CASE("heavy tails have a method only with Poisson arrivals") {
  CHECK(rare::has_method(queue_of("exp(mean=2)", "lognormal(mean=1,cv=1)")));
  CHECK_FALSE(rare::has_method(queue_of("det(2)", "lognormal(mean=1,cv=1)")));
  CHECK_FALSE(rare::has_method(queue_of("exp(mean=1)", "det(2)")));
  CHECK_FALSE(rare::has_method(
      {.arrival = parse_law("exp(mean=2)"), .service = parse_law("det(1)"), .room = 3}));
}

}  // namespace rare_tail_test
