#include <array>
#include <future>
#include <numbers>

#include "crossq/analytic/bounds.hpp"
#include "crossq/analytic/lattice_law.hpp"
#include "solving.hpp"

namespace crossq::analytic::lattice_tests {

using namespace solving;

LatticeLaw law_of(const Curve& curve, int last) {
  std::vector<double> values;
  std::vector<double> masses;
  for (int k = 0; k <= last; ++k) {
    const double mass = curve.tail(k - 1).value - curve.tail(k).value;
    REQUIRE(mass >= -1e-14);
    values.push_back(k);
    masses.push_back(std::max(mass, 0.0));
  }
  // The constructor insists on a total of 1.
  return {values, masses};
}

void check_same_law(const Curve& curve, const LatticeLaw& law) {
  for (const double x : {0.0, 1.0, 2.5, 7.0, 13.0, 40.0}) {
    CHECK_THAT(curve.tail(x).value, WithinAbs(law.tail(x), 1e-10));
  }
}

TEST_CASE("the steady wait is a fixed point of the recursion, and gives the other laws") {
  for (unsigned seed = 0; seed < 25; ++seed) {
    CAPTURE(seed);
    const model::Queue queue = random_lattice_queue(seed);
    const Solution solution = solve(
        queue,
        {.quantiles = levels({"0.9"}),
         .distributions = {Distribution::wait, Distribution::wait_if_waiting, Distribution::sojourn,
                           Distribution::idle, Distribution::interdeparture}});
    REQUIRE(solution.accurate);
    const auto& curves = solution.distributions;
    const int last = static_cast<int>(36 / *bounds(queue).decay_rate) + 16;
    const LatticeLaw wait = law_of(curves.at(Distribution::wait), last);
    const LatticeLaw gap(queue.arrival);
    const LatticeLaw service(queue.service);
    const LatticeLaw idle = maximum(gap - wait - service, 0);
    const auto positive = [](double x) { return x > 0; };
    check_same_law(curves.at(Distribution::wait), (wait + service - gap).pi(0));
    check_same_law(curves.at(Distribution::wait_if_waiting), wait.given(positive));
    check_same_law(curves.at(Distribution::sojourn), wait + service);
    check_same_law(curves.at(Distribution::idle), idle.given(positive));
    check_same_law(curves.at(Distribution::interdeparture), idle + service);
    CHECK_THAT(solution.metrics.at("wait.mean").value, WithinRel(wait.mean(), 1e-9));
    CHECK_THAT(solution.metrics.at("wait.sd").value, WithinRel(wait.sd(), 1e-9));
    CHECK_THAT(solution.metrics.at("idle.probability").value, WithinRel(idle.tail(0), 1e-9));
    CHECK_THAT(solution.metrics.at("interdeparture.cv").value,
               WithinRel((idle + service).cv(), 1e-9));
    CHECK(solution.metrics.at("wait.quantile(0.9)").value == wait.quantile(0.9));
  }
}

TEST_CASE("the power method, the bracket and the bounds agree with the factorisation") {
  for (unsigned seed = 100; seed < 115; ++seed) {
    CAPTURE(seed);
    const model::Queue queue = random_lattice_queue(seed);
    const model::Query query{.tails = levels({"12"})};
    const Solution exact = solve(queue, query);
    for (const Method method : {Method::power, Method::bracket}) {
      const Solution other = solve(queue, query, {.method = method});
      CHECK(other.accurate);
      for (const std::string& name : model::metric_names(queue, query)) {
        CAPTURE(name);
        CHECK_THAT(other.metrics.at(name).value, WithinRel(exact.metrics.at(name).value, 1e-7));
      }
    }
    const Bounds limits = bounds(queue);
    const double mean = exact.metrics.at("wait.mean").value;
    CHECK(mean <= std::min(limits.daley_upper, *limits.exponential_upper) * (1 + 1e-9));
    CHECK(mean >= *limits.exponential_lower * (1 - 1e-9));
  }
}

TEST_CASE("a change of the unit of time changes nothing else") {
  std::vector<model::Queue> queues = {queue_of("gamma(mean=1.3,cv=2)", "lognormal(mean=1,cv=1)"),
                                      queue_of("erlang(k=3,mean=2)", "uniform(0.5,2)")};
  for (unsigned seed = 200; seed < 210; ++seed) queues.push_back(random_lattice_queue(seed));
  for (const model::Queue& queue : queues) {
    const Solution plain = solve(queue, {.tails = {{"t", 9}}});
    for (const double unit : {1e-6, std::numbers::pi * 1e6}) {
      CAPTURE(queue.arrival.text(), queue.service.text(), unit);
      const Solution scaled = solve({queue.arrival.scaled(unit), queue.service.scaled(unit)},
                                    {.tails = {{"t", 9 * unit}}});
      for (const auto& [name, x] : scaled.metrics) {
        CAPTURE(name);
        const bool is_time = name == "wait.mean" || name == "wait.sd" || name == "idle.mean" ||
                             name == "sojourn.mean" || name == "wait.mean_if_waiting";
        const double factor = is_time ? unit : 1;
        check_overlap({x.value / factor, x.error / factor}, plain.metrics.at(name));
      }
    }
  }
}

TEST_CASE("the laws of the counts obey Little's law") {
  for (unsigned seed = 300; seed < 310; ++seed) {
    CAPTURE(seed);
    const Solution solution =
        solve(random_lattice_queue(seed),
              {.distributions = {Distribution::system_size, Distribution::queue_length,
                                 Distribution::system_size_at_arrival}});
    const auto mean = [&](Distribution which) {
      double total = 0;
      for (int n = 0; n < 2000; ++n) total += solution.distributions.at(which).tail(n).value;
      return total;
    };
    CHECK_THAT(mean(Distribution::system_size),
               WithinRel(solution.metrics.at("system_size.mean").value, 1e-9));
    CHECK_THAT(mean(Distribution::queue_length),
               WithinAbs(solution.metrics.at("queue_length.mean").value, 1e-9));
    check_overlap(solution.distributions.at(Distribution::system_size_at_arrival).tail(0),
                  solution.metrics.at("wait.probability"));
  }
}

// With gaps of one tick and geometric service times from 0, P(W > k) = E[B]^(k + 2).
TEST_CASE("a wide counting law keeps its digits at every load") {
  for (const double mean : {1e-3, 0.5, 0.999, 0.99999}) {
    CAPTURE(mean);
    const model::Queue queue{model::Law::constant(1),
                             model::Law(model::NegativeBinomial{1, 1 / (1 + mean)})};
    const Solution solution = solve(queue, {.tails = levels({"30"})});
    check_covers(solution.metrics.at("wait.mean"), mean * mean / (1 - mean), 1e-8);
    check_covers(solution.metrics.at("wait.tail(30)"), std::pow(mean, 32), 1e-8);
  }
  // Geometric gaps from 0 have no memory, so E[W] = (E[C²] − d·E[I²]/E[I])/(2d) with I from 1.
  const Solution wide = solve(queue_of("geom(mean=100)", "negbin(mean=99.9,cv=0.5)"));
  const double square = 100 * 101 + 49.95 * 49.95 + 0.01;
  check_covers(wide.metrics.at("wait.mean"), (square - 0.1 * 201) / 0.2, 1e-9);
}

TEST_CASE("a tiny chance of waiting keeps its digits") {
  // A simple walk: P(W > k) = (p/q)ᵏ⁺¹.
  const Solution solution = solve(queue_of("det(2)", "pmf(1:1,3:1e-30)"), {.tails = levels({"3"})});
  check_covers(solution.metrics.at("wait.probability"), 1e-30, 1e-10);
  check_covers(solution.metrics.at("wait.mean_if_waiting"), 1, 1e-10);
  check_covers(solution.metrics.at("wait.tail(3)"), 1e-120, 1e-9);
}

TEST_CASE("a far gap that surely empties the queue needs no lattice points") {
  // The wait grows by one a customer until such a gap comes, so it is geometric.
  const Solution solution = solve(queue_of("pmf(1:0.5,1e9:0.5)", "det(2)"));
  check_covers(solution.metrics.at("wait.mean"), 1, 1e-10);
  check_covers(solution.metrics.at("idle.mean"), 1e9 - 3, 1e-10);
}

TEST_CASE("atoms on no common lattice are solved with an honest error") {
  // As above, in steps of √2 − 1.
  const double rise = std::numbers::sqrt2 - 1;
  const model::Law gap(model::Table{{1, 100 * std::numbers::pi}, {0.5, 0.5}});
  const Solution solution =
      solve({gap, model::Law::constant(std::numbers::sqrt2)}, {.tails = levels({"1"})});
  CHECK(solution.accurate);
  check_covers(solution.metrics.at("wait.mean"), rise, 1e-5);
  check_covers(solution.metrics.at("wait.probability"), 0.5, 1e-5);
  check_covers(solution.metrics.at("wait.tail(1)"), 0.125, 1e-5);
}

TEST_CASE("steps too small for any lattice are not passed off as ties") {
  // Two customers in five wait, if only for 1e-9.
  const Solution solution = solve(queue_of("pmf(1:0.4,5:0.6)", "det(1.000000001)"));
  const Value& waiting = solution.metrics.at("wait.probability");
  CHECK(std::abs(waiting.value - 0.4) <= waiting.error);
  CHECK(solution.accurate == (waiting.error < 0.004));
}

TEST_CASE("where nobody waits the answer is exact") {
  struct Case {
    const char* arrival;
    const char* service;
    double idling;
  };
  for (const auto& [arrival, service, idling] :
       {Case{"det(0.3)", "det(0.3)", 0}, Case{"exp(mean=1)", "det(0)", 1},
        Case{"uniform(2,3)", "uniform(1,2)", 1}, Case{"du(4,5)", "du(1,4)", 0.875}}) {
    CAPTURE(arrival, service);
    const Solution solution =
        solve(queue_of(arrival, service), {levels({"0"}), levels({"0.99"}), {Distribution::wait}});
    CHECK(solution.accurate);
    for (const char* name : {"wait.mean", "wait.sd", "wait.tail(0)", "wait.quantile(0.99)"}) {
      CHECK(solution.metrics.at(name).value == 0);
      CHECK(solution.metrics.at(name).error == 0);
    }
    CHECK(std::isnan(solution.metrics.at("wait.mean_if_waiting").value));
    CHECK_THAT(solution.metrics.at("idle.probability").value, WithinAbs(idling, 1e-15));
    CHECK(solution.distributions.at(Distribution::wait).cdf(0).value == 1);
  }
}

TEST_CASE("solving on several threads at once gives the same bits") {
  const auto mean = [] {
    return solve(queue_of("negbin(mean=30,cv=1)", "du(1,50)")).metrics.at("wait.mean").value;
  };
  std::array<std::future<double>, 4> results;
  for (auto& result : results) result = std::async(std::launch::async, mean);
  for (auto& result : results) CHECK(result.get() == mean());
}

TEST_CASE("lattice laws add, subtract and condition as in the textbook") {
  const LatticeLaw die(model::parse_law("du(1,6)"));
  const LatticeLaw dice = die + die;
  CHECK_THAT(dice.pmf(7), WithinRel(1.0 / 6, 1e-15));
  CHECK(dice.pmf(7.5) == 0);
  CHECK(dice.quantile(0.5) == 7);
  CHECK(die.quantile(0.5) == 3);
  CHECK_THAT((die - die).tail(-1), WithinRel(21.0 / 36, 1e-15));
  CHECK_THAT(die.sum_of(10).variance(), WithinRel(350.0 / 12, 1e-14));
  CHECK_THAT(die.sum_of(100).pmf(600), WithinRel(std::pow(6.0, -100), 1e-12));
  CHECK_THAT(maximum(die, die).mean(), WithinRel(161.0 / 36, 1e-15));
  CHECK_THAT(minimum(die, die).mean(), WithinRel(91.0 / 36, 1e-15));
  CHECK_THAT(die.pi(3).pmf(3), WithinRel(0.5, 1e-15));
  CHECK(minimum(die, 2.5).values() == std::vector{1.0, 2.0, 2.5});
  CHECK((7 - die) == die);
  CHECK((die * -0.5).lowest() == -3);
  CHECK_THAT(die.given([](double x) { return x > 4; }).moment(2), WithinRel(30.5, 1e-15));
  CHECK_THAT(LatticeLaw::mixture({{0.25, die}, {0.75, LatticeLaw::constant(-0.5)}}).mean(),
             WithinRel(0.5, 1e-15));
  CHECK_THAT(dice.law().mean(), WithinRel(7.0, 1e-15));
}

TEST_CASE("lattice laws keep decimal ties, and meet on a common lattice") {
  CHECK((LatticeLaw::constant(0.1) + 0.2 - 0.3).values() == std::vector{0.0});
  const LatticeLaw thirds(std::array{1.0 / 3, 2.0 / 3}, std::array{0.5, 0.5});
  const LatticeLaw sum = thirds + LatticeLaw(std::array{-0.5, 0.5}, std::array{0.5, 0.5});
  CHECK_THAT(sum.step(), WithinRel(1.0 / 6, 1e-15));
  CHECK(sum.cdf(1.0 / 6) == 0.5);
}

TEST_CASE("each rounding moves a law as its name says") {
  const auto rounded = [](Rounding rounding, int moments = 2) {
    return LatticeLaw::discretised(model::Law::exponential(1), 0.5, rounding, moments);
  };
  // Rounded down, an exponential law is geometric.
  const double down = 0.5 / std::expm1(0.5);
  CHECK_THAT(rounded(Rounding::down).mean(), WithinRel(down, 1e-12));
  CHECK_THAT(rounded(Rounding::up).mean(), WithinRel(down + 0.5, 1e-12));
  CHECK_THAT(rounded(Rounding::nearest).mean(), WithinRel(down * std::exp(0.25), 1e-12));
  CHECK_THAT(rounded(Rounding::mean).mean(), WithinRel(1.0, 1e-12));
  const LatticeLaw matched = rounded(Rounding::moments, 3);
  CHECK_THAT(matched.moment(2), WithinRel(2.0, 1e-9));
  CHECK_THAT(matched.moment(3), WithinRel(6.0, 1e-9));
  CHECK_THROWS_WITH(LatticeLaw::discretised(model::Law::constant(0.3), 1, Rounding::moments),
                    has_text("first 2 moments"));
}

TEST_CASE("bad lattice laws are refused") {
  const std::array halves{0.5, 0.5};
  CHECK_THROWS_WITH(LatticeLaw(halves, std::array{0.5, 0.6}), has_text("sum"));
  CHECK_THROWS_WITH(LatticeLaw(halves, std::array{1.5, -0.5}), has_text("0 or more"));
  CHECK_THROWS_WITH(LatticeLaw(std::array{1.0, 1e12}, halves), has_text("limit"));
  CHECK_THROWS_WITH(LatticeLaw(model::Law::exponential(1)), has_text("not discrete"));
  CHECK_THROWS_WITH(LatticeLaw().given([](double x) { return x > 0; }), has_text("probability 0"));
}

}  // namespace crossq::analytic::lattice_tests
