#include "known_case.hpp"

namespace chain_extremes_test {

using namespace known;
using analytic::Solution;
using model::Distribution;

/// The mean wait in M/M[Θ,K]/1 with services of mean 1, from the closed form of its geometric law
/// (r is the root in (0, 1) of r + … + r^K = λ).
double geometric_batch_wait(long double rate, int threshold, int batch) {
  long double r = 0;
  for (int bit = 1; bit < 64; ++bit) {
    const long double trial = r + std::ldexp(1.0L, -bit);
    if (trial * (1 - std::pow(trial, batch)) / (1 - trial) < rate) r = trial;
  }
  long double mass = rate / (1 - r);
  long double waiting = mass * r / (1 - r);
  for (int q = 0; q < threshold; ++q) {
    const long double idle = (1 - std::pow(r, q + 1)) / (1 - r);
    mass += idle;
    waiting += q * idle;
  }
  return static_cast<double>(waiting / mass / rate);
}

TEST_CASE("Batches of 1,000 match the closed form for exponential service", "[chains][slow]") {
  const auto wait = [](const char* arrival, std::int64_t room) {
    return analytic::solve(queue_of(arrival, "exp(mean=1)", 400, 1000, room))
        .metrics.at("wait.mean");
  };
  check_value(wait("exp(rate=999)", -1), geometric_batch_wait(999, 400, 1000), 1e-9);
  check_value(wait("exp(rate=200)", 10'000), geometric_batch_wait(200, 400, 1000), 1e-9);
}

TEST_CASE("Thousands of arrivals a service neither overflow nor vanish", "[chains]") {
  const std::int64_t batch = GENERATE(1, 100);
  const Solution solution = analytic::solve(queue_of("exp(rate=50000)", "det(1)", 1, batch, 300));
  if (batch == 1) {
    // The spread is that of one gap, 1e-7 of the mean wait, so few of its digits survive.
    check_value(solution.metrics.at("wait.sd"), 1.0 / 50000, 1e-4);
  } else {
    CHECK(solution.accurate);
  }
  // Every batch is full, and its places are taken again by the next arrivals.
  const auto size = static_cast<double>(batch);
  check_value(solution.metrics.at("blocking.probability"), 1 - size / 50000, 1e-11);
  check_value(solution.metrics.at("wait.mean"), 300 / size - (size + 1) / 2 / 50000, 1e-11);
  check_value(solution.metrics.at("idle.mean"), 1.0 / 50000, 1e-11);
}

TEST_CASE("The pure loss system obeys Erlang's formula for any service", "[chains]") {
  const std::string service = GENERATE("det(3)", "pareto(shape=1.5,scale=1)", "geom(mean=3)");
  const Solution solution =
      analytic::solve(queue_of("exp(rate=2)", service, 1, 1, 0), {{{"0", 0}}});
  check_value(solution.metrics.at("blocking.probability"), 6.0 / 7, 1e-12);
  CHECK(solution.metrics.at("wait.sd").value == 0);
  CHECK(solution.metrics.at("wait.tail(0)").value == 0);
  CHECK_THAT(solution.metrics.at("wait.mean_if_waiting").note, has_text("nobody waits"));
}

TEST_CASE("The idle time survives the underflow of its probability", "[chains]") {
  const auto idle = [](std::int64_t room) {
    return analytic::solve(queue_of("det(1)", "exp(mean=2)", 1, 1, room)).metrics.at("idle.mean");
  };
  CHECK_THAT(idle(5000).value, WithinRel(idle(100).value, 1e-12));
}

TEST_CASE("Moments that do not exist are infinite, with the reason", "[chains]") {
  const auto metric = [](const model::Queue& queue, const char* name) {
    return analytic::solve(queue).metrics.at(name);
  };
  const char* heavy = "pareto(shape=1.5,scale=1)";
  for (const analytic::Value& value :
       {metric(queue_of("exp(mean=4)", heavy), "wait.mean"),
        metric(queue_of("exp(mean=4)", heavy, 2, 3), "wait.mean"),
        metric(queue_of("exp(mean=4)", heavy, 2, 3), "wait.sd"),
        metric(queue_of("exp(mean=4)", "pareto(shape=3,scale=1)"), "wait.sd"),
        metric(queue_of("exp(mean=4)", heavy, 1, 1, 5), "wait.sd"),
        metric(queue_of(heavy, "exp(mean=1)"), "interdeparture.cv"),
        metric(queue_of(heavy, "exp(mean=1)", 1, 1, 5), "interdeparture.cv")}) {
    CHECK(std::isinf(value.value));
    CHECK_THAT(value.note, has_text("no finite moment"));
  }
  CHECK(std::isfinite(metric(queue_of("exp(mean=4)", heavy, 1, 1, 5), "wait.mean").value));
}

TEST_CASE("A model past the limits is refused with the limit", "[chains]") {
  CHECK_THROWS_WITH(analytic::solve(queue_of("exp(rate=1)", "det(1)", 1, 1, 1'000'000'000'000)),
                    has_text("100000 waiting places"));
  CHECK_THROWS_AS(analytic::solve(queue_of("exp(rate=1)", "det(1)", 1, 2, 30'001)),
                  model::NoMethodError);
  CHECK_THROWS_AS(analytic::solve(queue_of("exp(rate=1)", "det(1)", 1, 2001)),
                  model::NoMethodError);
}

TEST_CASE("A waiting-time law that cannot be had is absent, with a warning", "[chains]") {
  const Solution solution = analytic::solve(queue_of("exp(rate=1)", "det(1)", 1, 1, 5000),
                                            {{{"1", 1}}, {}, {Distribution::wait}});
  CHECK(solution.distributions.empty());
  CHECK_FALSE(solution.metrics.contains("wait.tail(1)"));
  REQUIRE(solution.warnings.size() == 2);
  CHECK_THAT(solution.warnings[0], has_text("simulate"));
}

TEST_CASE("A chain stops when it is asked to, and says when it misses a tolerance", "[chains]") {
  const model::Queue queue = queue_of("exp(rate=7)", "det(1)", 3, 8, 1000);
  analytic::Options options;
  options.tolerance = 1e-15;
  CHECK_FALSE(analytic::solve(queue, {}, options).accurate);
  options.control.stop_requested = [] { return true; };
  CHECK_THROWS_AS(analytic::solve(queue, {}, options), model::Interrupted);
}

}  // namespace chain_extremes_test
