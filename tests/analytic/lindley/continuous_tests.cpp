#include <boost/math/special_functions/beta.hpp>

#include "lindley/refinement.hpp"
#include "solving.hpp"

namespace crossq::analytic::continuous_tests {

using namespace solving;

template <class F>
double bisect(F f, double low, double high) {
  const bool rising = f(low) < 0;
  for (int i = 0; i < 100; ++i)
    ((f((low + high) / 2) < 0) == rising ? low : high) = (low + high) / 2;
  return low;
}

// With Erlang-2 service of rate μ a phase, the wait is a mixture of two exponentials, whose rates
// solve E[exp(−rA)] = (1 − r/μ)².
TEST_CASE("any gaps against Erlang service give the wait of the two roots", "[slow]") {
  const std::string arrival = GENERATE(
      "gamma(mean=1,cv=4)", "lognormal(mean=1,cv=3)", "weibull(shape=0.5,mean=1)", "det(1)",
      "weibull(shape=3,mean=1)", "pareto(shape=1.5,mean=1)", "mix(0.5:det(0),0.5:uniform(1,3))");
  const double load = GENERATE(0.2, 0.99);
  CAPTURE(arrival, load);
  const model::Queue queue = model::with_load(queue_of(arrival, "erlang(k=2,mean=2)"), load);
  const auto excess = [&](double r) {
    return queue.arrival.log_mgf(-r) - 2 * std::log(std::abs(1 - r));
  };
  const double slow = bisect(excess, 1e-9, 1);
  const double fast = bisect(excess, 1, 2);
  const auto tail = [&](double t) {
    return (fast * (1 - slow) * (1 - slow) * std::exp(-slow * t) -
            slow * (1 - fast) * (1 - fast) * std::exp(-fast * t)) /
           (fast - slow);
  };
  const Solution solution = factorise(queue, {.tails = {{"near", 1}, {"far", 60 / slow}}});
  CHECK(solution.accurate);
  const auto check = [&](const char* name, double truth) {
    CAPTURE(name);
    // The roots carry the error of a quadrature.
    Value x = solution.metrics.at(name);
    x.error += 1e-8 * truth;
    check_covers(x, truth, 1e-5);
  };
  check("wait.mean", 1 / slow + 1 / fast - 2);
  check("wait.sd", std::sqrt(1 / (slow * slow) + 1 / (fast * fast) - 2));
  check("wait.probability", 1 - slow * fast);
  check("wait.tail(near)", tail(1));
  check("wait.tail(far)", tail(60 / slow));
}

// Spitzer's series: −log P(W = 0) = Σ P(Sₙ > 0)/n, where for two gamma laws P(Sₙ > 0) is a beta
// integral.
TEST_CASE("singular densities give the chance of waiting of Spitzer's series") {
  for (const auto& [gap_shape, service_shape] : {std::pair(0.25, 0.0625), std::pair(0.1, 3.0)}) {
    const model::Gamma gap{gap_shape, 2 / gap_shape};
    const model::Gamma service{service_shape, 1 / service_shape};
    double series = 0;
    for (int n = 4000; n > 0; --n) {
      series += boost::math::ibeta(n * gap.shape, n * service.shape,
                                   service.scale / (gap.scale + service.scale)) /
                n;
    }
    check_covers(solve({model::Law(gap), model::Law(service)}).metrics.at("wait.probability"),
                 -std::expm1(-series), 1e-10);
  }
}

TEST_CASE("the factorisation agrees with the chains on every metric and law", "[slow]") {
  const auto [arrival, service] =
      GENERATE(table<std::string, std::string>({{"exp(mean=1.25)", "gamma(mean=1,cv=0.5)"},
                                                {"exp(mean=2)", "pmf(0.5:0.75,2:0.25)"},
                                                {"uniform(0,3)", "exp(mean=1)"}}));
  const model::Queue queue = queue_of(arrival, service);
  const model::Query query{
      levels({"2", "30"}),
      levels({"0.1", "0.99"}),
      {Distribution::wait, Distribution::sojourn, Distribution::idle, Distribution::interdeparture,
       Distribution::system_size, Distribution::queue_length_at_arrival}};
  const Solution chain = solve(queue, query);
  const Solution factors = factorise(queue, query);
  REQUIRE(chain.method != factors.method);
  CHECK(factors.accurate);
  for (const std::string& name : model::metric_names(queue, query)) {
    CAPTURE(arrival, service, name);
    check_overlap(factors.metrics.at(name), chain.metrics.at(name));
  }
  for (const auto& [which, curve] : chain.distributions) {
    for (const double x : {0.0, 0.5, 1.0, 3.7}) {
      CAPTURE(arrival, service, model::name(which), x);
      const Value cdf = factors.distributions.at(which).cdf(x);
      check_overlap(cdf, curve.cdf(x));
      CHECK(cdf.error < 1e-4);
    }
  }
}

TEST_CASE("transforms and lattices agree where both tails are heavy", "[slow]") {
  const model::Queue queue = queue_of("lognormal(mean=1.5,cv=1)", "pareto(shape=3.5,mean=1)");
  const Solution solution = solve(queue, {.tails = levels({"1000"})});
  CHECK(solution.accurate);
  lindley::Refinement lattices({queue.arrival, queue.service});
  const auto check = [&](const char* name, const Value& x) {
    CAPTURE(name);
    check_overlap(solution.metrics.at(name), x);
    CHECK(x.error < 1e-3 * x.value);
  };
  using lindley::Summary;
  check("wait.mean", lattices.summary(&Summary::wait_mean, {1e-5}, {}));
  check("wait.sd", lindley::square_root(lattices.summary(&Summary::wait_variance, {1e-5}, {})));
  check("wait.probability", lattices.summary(&Summary::waiting, {1e-5}, {}));
  check("wait.tail(1000)", lattices.tail(lindley::Variable::wait, 1000, {1e-4}));
}

TEST_CASE("a moment that does not exist is infinite, and the rest is still given") {
  const Solution solution = solve(queue_of("erlang(k=2,mean=4)", "pareto(shape=1.5,scale=1)"),
                                  {.tails = levels({"1e12"})});
  CHECK(solution.accurate);
  for (const char* name : {"wait.mean", "wait.sd", "system_size.mean", "interdeparture.cv"}) {
    CHECK(std::isinf(solution.metrics.at(name).value));
    CHECK_THAT(solution.metrics.at(name).note, has_text("infinite"));
  }
  // Pakes and Veraverbeke: P(W > x) tends to the integral of P(B > y) from x on, over the drift.
  CHECK_THAT(solution.metrics.at("wait.tail(1e12)").value, WithinRel(2e-6, 1e-4));

  const Solution milder = solve(queue_of("erlang(k=2,mean=4)", "pareto(shape=2.5,scale=1)"));
  CHECK(std::isfinite(milder.metrics.at("wait.mean").value));
  CHECK(std::isinf(milder.metrics.at("wait.sd").value));
}

TEST_CASE("laws that both have atoms keep their ties") {
  // Every rise is exponential, so P(W > t) = σ·exp(−(1 − σ)t), where E[exp((1 − σ)C)] = 1.
  const Solution solution =
      solve(queue_of("mix(0.5:det(0),0.5:exp(mean=2))", "mix(0.5:det(0),0.5:exp(mean=1))"),
            {.tails = levels({"3"})});
  const double sigma =
      bisect([](double s) { return (1 + 1 / s) * (1 + 1 / (3 - 2 * s)) - 4; }, 0.1, 0.99);
  CHECK(solution.accurate);
  check_covers(solution.metrics.at("wait.probability"), sigma, 1e-6);
  check_covers(solution.metrics.at("wait.mean"), sigma / (1 - sigma), 1e-6);
  check_covers(solution.metrics.at("wait.tail(3)"), sigma * std::exp(3 * (sigma - 1)), 1e-6);
}

TEST_CASE("a tolerance that cannot be met is reported") {
  const Solution solution = solve(queue_of("du(1,9)", "du(3,5)"), {}, {.tolerance = 1e-16});
  CHECK_FALSE(solution.accurate);
  CHECK_THAT(solution.warnings.at(0), has_text("missed"));
}

}  // namespace crossq::analytic::continuous_tests
