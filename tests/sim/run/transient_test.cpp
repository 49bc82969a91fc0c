#include <cmath>

#include "../queues.hpp"

namespace crossq::sim::testing::transients {

bool holds_at(const Band& band, std::size_t step, double expected) {
  return band.trusted && band.x.at(step - 1) == static_cast<double>(step) &&
         band.low[step - 1] <= expected && expected <= band.high[step - 1];
}

// The means are from enumerating the walk of +1 and −2, in exact fractions.
TEST_CASE("a transient follows the recursion from an empty system") {
  const model::Query query{.distributions = {model::Distribution::wait},
                           .transient = {{.steps = 10}}};
  const auto found = simulate(queue_of("det(2)", "pmf(0:0.5,3:0.5)"), query, sure(0.05));
  CHECK(found.run.ending == Ending::precision_reached);
  const Band& mean = found.transient.at("wait.mean");
  CHECK(mean.high[0] == 0);
  CHECK((holds_at(mean, 2, 0.5) && holds_at(mean, 3, 0.75) && holds_at(mean, 4, 0.875)));
  CHECK(holds_at(mean, 10, 1.306640625));
  CHECK(mean.high[9] - mean.low[9] <= 2 * 0.05 * mean.value[9]);
  CHECK(holds_at(found.transient.at("wait.probability"), 2, 0.5));
  CHECK_THAT(found.distributions.at(model::Distribution::wait).value[0],
             WithinAbs(1 - found.transient.at("wait.probability").value[9], 1e-12));
}

TEST_CASE("phases give their customers their own gaps and services, in exact decimals") {
  const auto law = model::Law::constant;
  const model::Transient burst{
      .steps = 7, .initial = law(0.1), .phases = {{2, law(0.1), law(0.2)}}};
  const auto found = simulate(queue_of("det(0.2)", "det(0.1)"), {.transient = burst}, fixed(70));
  CHECK(found.run.replications == 10);
  const std::vector<double> waits{0.1, 0.2, 0.3, 0.2, 0.1, 0, 0};
  for (std::size_t i = 0; i < waits.size(); ++i) {
    CHECK(holds_at(found.transient.at("wait.mean"), i + 1, waits[i]));
  }
  CHECK(found.transient.at("wait.probability").value == std::vector<double>{1, 1, 1, 1, 1, 0, 0});
  CHECK_FALSE(found.transient.contains("system_size_at_arrival.mean"));
}

// While those present last, each service of M/D/1 removes one and brings two on average.
TEST_CASE("initial customers start both chains, in overload too") {
  const model::Transient start{4, model::Law::constant(5), model::InitialAs::customers};
  const auto found =
      simulate(queue_of("exp(rate=2)", "det(1)"), {.transient = start}, fixed(40'000));
  for (std::size_t step = 1; step <= 4; ++step) {
    CHECK(holds_at(found.transient.at("queue_length_at_departure.mean"), step,
                   5.0 + static_cast<double>(step)));
  }
  CHECK(holds_at(found.transient.at("system_size_at_arrival.mean"), 1, 5));
  CHECK(holds_at(found.transient.at("wait.mean"), 1, 5));
}

TEST_CASE("a wait for the threshold is followed past the last step") {
  const auto found = simulate(queue_of("exp(rate=1)", "det(1)", 3, 4),
                              {.transient = {{.steps = 1}}}, fixed(10'000));
  CHECK(holds_at(found.transient.at("wait.mean"), 1, 2));
}

}  // namespace crossq::sim::testing::transients
