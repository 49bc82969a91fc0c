#include <boost/math/special_functions/gamma.hpp>

#include "crossq/analytic/lattice_law.hpp"
#include "solving.hpp"

namespace crossq::analytic::method_tests {

using namespace solving;

// M/M/1 at load 0.8, where P(W > t) = 0.8·exp(−t/5).
model::Queue markov() { return queue_of("exp(mean=1.25)", "exp(mean=1)"); }

model::Query first_customers(std::int64_t steps) { return {.transient = model::Transient{steps}}; }

Value element(const Solution& solution, const std::string& name, std::size_t customer) {
  const Series& series = solution.transient.at(name);
  return {series.values.at(customer - 1), series.errors.at(customer - 1)};
}

TEST_CASE("a given step gives the lattice's answer, with its distance from the model") {
  for (const Rounding rounding :
       {Rounding::mean, Rounding::down, Rounding::up, Rounding::nearest, Rounding::moments}) {
    CAPTURE(rounding);
    const Solution solution = solve(markov(), {}, {.step = 0.25, .rounding = rounding});
    const auto rounded = [&](const model::Law& law) {
      return LatticeLaw::discretised(law, 0.25, rounding).law();
    };
    const Solution lattice = solve({rounded(markov().arrival), rounded(markov().service)});
    const Value& mean = solution.metrics.at("wait.mean");
    CHECK_THAT(mean.value, WithinRel(lattice.metrics.at("wait.mean").value, 1e-8));
    CHECK_THAT(mean.error, WithinAbs(std::abs(mean.value - 4), 1e-8));
    CHECK(solution.accurate);
    CHECK_THAT(solution.warnings.at(0), has_text("lattice of step 0.25"));
  }
}

TEST_CASE("the bracket encloses the wait") {
  const Solution solution =
      solve(markov(), {levels({"5"}), levels({"0.9"})}, {.method = Method::bracket, .step = 0.002});
  check_covers(solution.metrics.at("wait.mean"), 4, 0.03);
  check_covers(solution.metrics.at("wait.sd"), std::sqrt(24.0), 0.03);
  check_covers(solution.metrics.at("idle.mean"), 1.25, 0.03);
  check_covers(solution.metrics.at("interdeparture.cv"), 1, 0.03);
  check_covers(solution.metrics.at("wait.tail(5)"), 0.8 / std::exp(1), 0.03);
  check_covers(solution.metrics.at("wait.quantile(0.9)"), 5 * std::log(8), 0.03);
  for (const double t : {0.0, 0.0031, 1.0, 20.0, 100.0}) {
    CHECK(solution.shorter_wait->tail(t).value < 0.8 * std::exp(-t / 5));
    CHECK(solution.longer_wait->tail(t).value > 0.8 * std::exp(-t / 5));
  }
}

TEST_CASE("the textbook stop halts where the recursion by hand does, and owns up to its error") {
  const model::Queue queue = queue_of("det(2)", "pmf(0:0.5,3:0.5)");
  const LatticeLaw step = LatticeLaw(queue.service) - 2;
  LatticeLaw wait;
  std::int64_t steps = 0;
  for (double before = -1; wait.mean() - before >= 1e-6; ++steps) {
    before = wait.mean();
    wait = maximum(wait + step, 0);
  }
  const Solution solution = solve(queue, {}, {.method = Method::power, .stop = Stop::textbook});
  CHECK(solution.steps == steps);
  CHECK_THAT(solution.metrics.at("wait.mean").value, WithinRel(wait.mean(), 1e-12));
  check_covers(solution.metrics.at("wait.mean"), (1 + std::sqrt(5.0)) / 2, 1e-4);
  CHECK(solution.accurate);
}

TEST_CASE("the power method convolves wide laws by FFT") {
  const model::Queue queue = queue_of("du(1,400)", "du(1,200)");
  const Solution power = solve(queue, {}, {.method = Method::power});
  CHECK_THAT(power.method_description, has_text("FFT"));
  CHECK(power.accurate);
  CHECK_THAT(power.metrics.at("wait.sd").value,
             WithinRel(solve(queue).metrics.at("wait.sd").value, 1e-7));
}

TEST_CASE("an iteration can be stopped, and gives what it has at the time limit") {
  const model::Queue slow = queue_of("pmf(1:0.5,3:0.5)", "pmf(1:0.5001,3:0.4999)");
  const Solution partial = solve(slow, {}, {.method = Method::power, .time_limit = 0});
  CHECK_FALSE(partial.accurate);
  check_covers(partial.metrics.at("wait.mean"), 4999, 1);
  Options stopped{.method = Method::power};
  stopped.control.stop_requested = [] { return true; };
  CHECK_THROWS_AS(solve(slow, {}, stopped), model::Interrupted);
  CHECK_THROWS_AS(solve(slow, first_customers(1'000'000), stopped), model::Interrupted);
}

TEST_CASE("what cannot be solved is refused with the way out") {
  model::Queue batches = queue_of("det(1)", "det(2)");
  batches.batch = 4;
  CHECK_THROWS_WITH(solve(batches), has_text("simulate"));
  CHECK_THROWS_WITH(solve(markov(), {}, {.step = 1e-9}), has_text("limit"));
  CHECK_THROWS_WITH(solve(markov(), {}, {.step = -1}), has_text("above 0"));
  CHECK_THROWS_WITH(solve(markov(), {}, {.rounding = Rounding::up}), has_text("--step"));
  CHECK_THROWS_AS(solve(markov(), {}, {.method = Method::bracket, .step = 1}),
                  model::UnstableError);
}

TEST_CASE("a transient is the recursion by hand, through phases and from any start") {
  for (unsigned seed = 400; seed < 410; ++seed) {
    CAPTURE(seed);
    const model::Queue queue = random_lattice_queue(seed);
    const model::Law initial = model::parse_law("pmf(0:0.5,2.5:0.5)");
    // The laws change places for a burst of overload.
    const model::Transient transient{
        60,
        initial,
        model::InitialAs::wait,
        {{5, queue.arrival, queue.service}, {10, queue.service, queue.arrival}}};
    const Solution solution = solve(queue, {levels({"4"}), {}, {Distribution::sojourn}, transient});
    const LatticeLaw step = LatticeLaw(queue.service) - LatticeLaw(queue.arrival);
    LatticeLaw wait(initial);
    for (std::size_t n = 1;; ++n) {
      check_overlap(element(solution, "wait.mean", n), {wait.mean(), 1e-14 * wait.mean()});
      check_overlap(element(solution, "wait.probability", n), {wait.tail(0), 1e-14});
      check_overlap(element(solution, "wait.tail(4)", n), {wait.tail(4), 1e-14});
      if (n == 60) break;
      wait = maximum(wait + (n > 5 && n <= 15 ? -step : step), 0);
    }
    CHECK(solution.accurate);
    CHECK_THAT(solution.distributions.at(Distribution::sojourn).tail(9).value,
               WithinAbs((wait + LatticeLaw(queue.service)).tail(9), 1e-12));
  }
}

TEST_CASE("a long transient comes to rest, or drifts away") {
  const Solution stable = solve(queue_of("det(2)", "pmf(0:0.5,3:0.5)"), first_customers(100'000));
  check_covers(element(stable, "wait.mean", 10), 1.306640625, 1e-12);
  check_covers(element(stable, "wait.mean", 100'000), (1 + std::sqrt(5.0)) / 2, 1e-7);

  // A simple walk with drift 1/2 loses Σ(1/3)ᵏ = 1/2 less to the floor than it would fall.
  model::Query query = first_customers(100'001);
  query.distributions = {Distribution::wait};
  const Solution overload = solve(queue_of("det(2)", "pmf(1:0.25,3:0.75)"), query);
  check_covers(element(overload, "wait.mean", 100'001), 50'000.5, 1e-10);
  CHECK_THAT(overload.distributions.at(Distribution::wait).cdf(50'000).value, WithinAbs(0.5, 0.01));
}

// Spitzer's identity: E[Wₙ₊₁] − E[Wₙ] = E[max(Sₙ, 0)]/n, which for gamma service is a gamma
// integral.
TEST_CASE("a transient of continuous laws has the means of Spitzer's identity") {
  for (const double gap : {1.25, 0.8}) {
    const model::Queue queue{model::Law::constant(gap), model::Law(model::Gamma{2, 0.5})};
    const Solution solution = solve(queue, first_customers(20));
    CHECK(solution.accurate);
    double mean = 0;
    for (std::size_t n = 1; n < 20; ++n) {
      const double shape = 2 * static_cast<double>(n);
      mean += boost::math::gamma_q(shape + 1, shape * gap) -
              gap * boost::math::gamma_q(shape, shape * gap);
      check_covers(element(solution, "wait.mean", n + 1), mean, 1e-6);
    }
    check_covers(element(solution, "wait.probability", 2), boost::math::gamma_q(2, 2 * gap), 1e-5);
  }
}

TEST_CASE("a transient keeps the mean of a heavy tail") {
  // E[max(B − 2, 0)] = 2^(1 − α)/(α − 1) and P(B > 2) = 2^−α.
  const Solution solution =
      solve(queue_of("det(2)", "pareto(shape=1.5,scale=1)"), first_customers(3));
  check_covers(element(solution, "wait.mean", 2), std::sqrt(2.0), 1e-6);
  check_covers(element(solution, "wait.probability", 2), std::pow(2, -1.5), 1e-5);
}

TEST_CASE("a transient from empty has the chain's series beside the waits") {
  const Solution solution = solve(queue_of("exp(mean=2)", "det(1)"), first_customers(5));
  // The second customer waits max(1 − A, 0), and the first leaves E[B]/E[A] behind.
  check_covers(element(solution, "wait.mean", 2), 2 * std::exp(-0.5) - 1, 1e-6);
  check_covers(element(solution, "system_size_at_departure.mean", 1), 0.5, 1e-9);

  const Solution chain = solve(markov(), first_customers(8));
  for (const Options& options :
       {Options{.method = Method::factorisation}, Options{.method = Method::bracket, .step = 0.01},
        Options{.step = 0.5}}) {
    const Solution recursion = solve(markov(), first_customers(8), options);
    check_overlap(element(recursion, "wait.mean", 8), element(chain, "wait.mean", 8));
    check_overlap(element(recursion, "wait.probability", 8), element(chain, "wait.probability", 8));
  }
}

}  // namespace crossq::analytic::method_tests
