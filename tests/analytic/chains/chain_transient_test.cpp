#include "chains/chains.hpp"
#include "known_case.hpp"

namespace chain_transient_test {

using namespace known;
using analytic::Solution;
using model::Distribution;
using Pmf = std::vector<double>;

constexpr const char* at_departure = "queue_length_at_departure.mean";

Solution follow(const model::Queue& queue, std::int64_t steps, const char* initial,
                model::Query query = {}) {
  query.transient = {steps, model::parse_law(initial), model::InitialAs::customers, {}};
  return analytic::chains::transient(queue, query, {});
}

analytic::Value at_step(const Solution& solution, const char* name, std::int64_t step) {
  const analytic::Series& series = solution.transient.at(name);
  return {series.values.at(step - 1), series.errors.at(step - 1), {}};
}

/// One step of a chain by its definition: `next` gives the state after a Poisson number of events.
template <class Next>
Pmf step(const Pmf& law, double mean, Next next) {
  Pmf result(law.size());
  for (int state = 0; state < std::ssize(law); ++state) {
    double chance = std::exp(-mean);
    for (int events = 0; events < 60; chance *= mean / ++events) {
      result[std::min<std::size_t>(next(state, events), law.size() - 1)] += law[state] * chance;
    }
  }
  return result;
}

double mean_of(const Pmf& law) {
  double mean = 0;
  for (int state = 0; state < std::ssize(law); ++state) mean += state * law[state];
  return mean;
}

TEST_CASE("Completions follow the chain from any start, through overload", "[chains]") {
  const int room = GENERATE(-1, 9);
  const int batch = GENERATE(1, 4);
  const double load = GENERATE(0.6, 1.5);
  CAPTURE(room, batch, load);
  model::Queue queue = queue_of("exp(rate=1)", "det(1)", (batch + 1) / 2, batch, room);
  const Solution solution = follow(model::with_load(queue, load), 20, "pmf(0:0.25,7:0.75)",
                                   {{}, {}, {Distribution::queue_length_at_departure}});
  Pmf law(room < 0 ? 200 : room + 1);
  law[0] = 0.25;
  law[7] = 0.75;
  for (int n = 1; n <= 20; ++n) {
    law = step(law, load * batch, [&](int i, int j) { return std::max(i - batch, 0) + j; });
    check_value(at_step(solution, at_departure, n), mean_of(law), 1e-12);
  }
  check_value(solution.distributions.at(Distribution::queue_length_at_departure).cdf(1),
              law[0] + law[1], 1e-12);
}

TEST_CASE("Arrivals follow the chain, and only those admitted wait", "[chains]") {
  const int room = GENERATE(-1, 4);
  CAPTURE(room);
  const Solution solution = follow(queue_of("det(1)", "exp(mean=1.25)", 1, 1, room), 20, "det(3)",
                                   {{{"2", 2}}, {}, {Distribution::wait}});
  const int capacity = room < 0 ? 30 : room + 1;
  Pmf law(capacity + 1);
  law[3] = 1;
  for (int n = 1; n <= 20; ++n) {
    const double admitted = 1 - law.back();
    check_value(at_step(solution, "system_size_at_arrival.mean", n), mean_of(law), 1e-12);
    check_value(at_step(solution, "wait.mean", n),
                1.25 * (mean_of(law) - capacity * law.back()) / admitted, 1e-12);
    check_value(at_step(solution, "wait.probability", n), 1 - law[0] / admitted, 1e-12);
    law = step(law, 0.8, [&](int i, int j) { return std::max(std::min(i + 1, capacity) - j, 0); });
  }
  // The first arrival waits for three exponential services.
  check_value(at_step(solution, "wait.tail(2)", 1), std::exp(-1.6) * (1 + 1.6 + 1.28), 1e-12);
  check_value(at_step(solution, "wait.tail(2)", 20),
              solution.distributions.at(Distribution::wait).tail(2).value, 1e-12);
}

TEST_CASE("A long transient ends in the steady state", "[chains]") {
  constexpr std::int64_t steps = 100'000;
  // The Pollaczek–Khinchine mean of M/D/1 at load 1/2, and the reference value for D/M/1.
  check_value(
      at_step(follow(queue_of("exp(rate=0.5)", "det(1)"), steps, "det(30)"), at_departure, steps),
      0.75, 1e-9);
  check_value(
      at_step(follow(queue_of("det(2)", "exp(mean=1)"), steps, "det(30)"), "wait.mean", steps),
      0.255000974915975, 1e-9);
}

TEST_CASE("A queue that never empties drifts by its mean step", "[chains][slow]") {
  // The first service takes one of the 500, and each completion adds 3 − 1 more.
  check_value(at_step(follow(queue_of("exp(rate=3)", "det(1)"), 100'000, "det(500)"), at_departure,
                      100'000),
              200'500, 1e-9);
  check_value(at_step(follow(queue_of("exp(rate=1)", "pareto(shape=1.5,scale=1)"), 10, "det(10)"),
                      at_departure, 10),
              30, 1e-10);
}

}  // namespace chain_transient_test
