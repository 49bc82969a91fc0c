#include "crossq/analytic/bounds.hpp"

#include <map>
#include <numbers>

#include "chains/known_case.hpp"
#include "chains/random_laws.hpp"

namespace bounds_test {

using namespace known;
using analytic::Bounds;

Bounds bounds_of(const char* arrival, const char* service) {
  return analytic::bounds(queue_of(arrival, service));
}

/// γ from its definition, at every whole y, for laws on the whole numbers.
double factor_by_definition(const model::Queue& queue, double s, int last) {
  const model::Table gaps = queue.arrival.atoms();
  const model::Table services = queue.service.atoms(1e-80);
  std::map<double, double> steps;
  for (std::size_t a = 0; a < gaps.values.size(); ++a) {
    for (std::size_t b = 0; b < services.values.size(); ++b) {
      steps[services.values[b] - gaps.values[a]] +=
          gaps.probabilities[a] * services.probabilities[b];
    }
  }
  double least = 1;
  for (int y = 0; y <= last && y < steps.rbegin()->first; ++y) {
    double tail = 0;
    double tilted = 0;
    for (auto step = steps.upper_bound(y); step != steps.end(); ++step) {
      tail += step->second;
      tilted += step->second * std::exp(s * (step->first - y));
    }
    least = std::min(least, tail / tilted);
  }
  return least;
}

TEST_CASE("The bounds on the mean follow their formulas", "[bounds]") {
  const Bounds bounds = bounds_of("gamma(mean=1,cv=2)", "gamma(mean=0.8,cv=2)");
  CHECK_THAT(bounds.kingman_approximation, WithinRel(12.8, 1e-13));
  CHECK_THAT(bounds.kingman_upper, WithinRel(16.4, 1e-13));
  CHECK_THAT(bounds.daley_upper, WithinRel(16.0, 1e-13));
  CHECK_THAT(analytic::heavy_traffic_tail(bounds, 16.4), WithinRel(std::exp(-1.0), 1e-13));
}

TEST_CASE("The exponential bounds match known values", "[bounds]") {
  struct Known {
    const char* arrival;
    const char* service;
    double decay_rate;
    double tail_factor;
  };
  const std::vector<Known> cases = {
      // Closed forms: the golden ratio, M/M/1, and σ of D/M/1.
      {"det(2)", "pmf(0:0.5,3:0.5)", std::log(std::numbers::phi), 1 / std::numbers::phi},
      {"exp(rate=0.8)", "exp(mean=1)", 0.2, 0.8},
      {"det(2)", "exp(mean=1)", 1 - 0.20318786997998, 0.20318786997998},
      // The definition, minimised with SciPy's quadrature.
      {"uniform(1,5)", "pmf(1:0.9,8:0.1)", 0.3002023646045, 0.2100547766171},
      {"det(2)", "mix(0.5:det(0),0.4:uniform(0,1),0.1:uniform(6,9))", 0.2617898624347,
       0.2309824267168},
      {"exp(mean=3)", "mix(0.8:det(1),0.2:uniform(5,7))", 0.173268099318, 0.5584909865357},
      {"mix(0.5:det(1),0.5:uniform(2,6))", "mix(0.7:det(2),0.3:uniform(0,5))", 0.205108480633,
       0.7413043466854},
  };
  for (const Known& known : cases) {
    CAPTURE(known.arrival, known.service);
    const Bounds bounds = bounds_of(known.arrival, known.service);
    CHECK_THAT(bounds.decay_rate.value(), WithinRel(known.decay_rate, 1e-11));
    CHECK_THAT(bounds.tail_factor.value(), WithinRel(known.tail_factor, 1e-8));
    CHECK_THAT(bounds.exponential_upper.value(), WithinRel(1 / known.decay_rate, 1e-11));
    CHECK_THAT(bounds.exponential_lower.value(),
               WithinRel(known.tail_factor / known.decay_rate, 1e-8));
  }
}

TEST_CASE("The tail factor of lattice laws is the least ratio", "[bounds]") {
  const int seed = GENERATE(range(0, 60));
  CAPTURE(seed);
  RandomLaws random(seed);
  const model::Queue queue{random.lattice(40), seed % 4 == 0 ? model::Law(model::NegativeBinomial{
                                                                   random.between(1, 4), 0.2})
                                                             : random.lattice(30)};
  if (queue.load() >= 0.999 || queue.load() < 0.3 || queue.never_falls_behind()) return;
  const Bounds bounds = analytic::bounds(queue);
  const double s = bounds.decay_rate.value();
  if (s > 0.7 * queue.service.mgf_limit()) return;  // the definition's sums would be cut short
  CHECK_THAT(bounds.tail_factor.value(), WithinRel(factor_by_definition(queue, s, 60), 1e-8));
}

TEST_CASE("A falling hazard on a lattice has its tail factor at infinity", "[bounds]") {
  const model::Queue queue{model::Law::constant(3), model::Law(model::NegativeBinomial{0.5, 0.2})};
  const Bounds bounds = analytic::bounds(queue);
  // Far out the overshoot is geometric from 1 on, with ratio 0.8.
  const double growth = std::exp(bounds.decay_rate.value());
  CHECK_THAT(bounds.tail_factor.value(), WithinRel((1 - 0.8 * growth) / (0.2 * growth), 1e-9));
}

TEST_CASE("The bounds enclose the exact waits", "[bounds][slow]") {
  const int seed = GENERATE(range(100, 130));
  CAPTURE(seed);
  RandomLaws random(seed);
  model::Queue queue{random.lattice(20), random.lattice(15)};
  if (seed % 3 > 0) {
    queue = {model::Law::exponential(1), random.light()};
    if (seed % 3 == 1) std::swap(queue.arrival, queue.service);
    queue = model::with_load(queue, random.between(0.2, 0.99));
  }
  if (queue.load() >= 0.999 || queue.never_falls_behind()) return;
  const Bounds bounds = analytic::bounds(queue);
  const auto solution = analytic::solve(queue, {{{"0", 0}, {"1.5", 1.5}, {"12", 12}}});
  constexpr double slack = 1 + 1e-8;
  const double mean = solution.metrics.at("wait.mean").value;
  CHECK(bounds.exponential_lower.value() <= mean * slack);
  CHECK(mean <= bounds.exponential_upper.value() * slack);
  CHECK(mean <= bounds.daley_upper * slack);
  CHECK(bounds.daley_upper <= bounds.kingman_upper * slack);
  for (const model::Level& y : {model::Level{"0", 0}, {"1.5", 1.5}, {"12", 12}}) {
    const double tail = solution.metrics.at(model::metric::wait_tail(y)).value;
    CHECK(analytic::lower_tail_bound(bounds, y.value).value() <= tail * slack);
    CHECK(tail <= analytic::upper_tail_bound(bounds, y.value).value() * slack);
  }
}

TEST_CASE("Bounds that do not exist are absent or infinite", "[bounds]") {
  const Bounds heavy = bounds_of("exp(mean=4)", "pareto(shape=1.5,scale=1)");
  CHECK(std::isinf(heavy.kingman_upper));
  CHECK_FALSE(heavy.decay_rate);
  CHECK_FALSE(analytic::upper_tail_bound(heavy, 1));
  CHECK(bounds_of("pareto(shape=1.5,scale=1)", "exp(mean=1)").decay_rate);
  const Bounds constant = bounds_of("det(1)", "det(1)");
  CHECK(constant.kingman_upper == 0);
  CHECK_FALSE(constant.tail_factor);
  CHECK_FALSE(bounds_of("uniform(2,3)", "uniform(1,2)").decay_rate);
  CHECK_THROWS_AS(bounds_of("det(1)", "det(2)"), model::UnstableError);
  CHECK_THROWS_AS(analytic::bounds(queue_of("det(2)", "det(1)", 1, 1, 3)), model::InputError);
}

TEST_CASE("The decay rate stops where the transform of the service ends", "[bounds]") {
  const Bounds bounds = bounds_of("det(1000)", "exp(mean=1)");
  CHECK_THAT(bounds.decay_rate.value(), WithinRel(1.0, 1e-14));
  CHECK_THAT(bounds.tail_factor.value(), WithinAbs(0, 1e-14));
}

}  // namespace bounds_test
