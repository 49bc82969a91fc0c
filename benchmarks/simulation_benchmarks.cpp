// simulate/NAME is all of sim::simulate, with the default metrics, their intervals and the wait's
// distribution. baseline/NAME is the loop that an expert would write for the mean wait alone.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <boost/random/discrete_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/lognormal_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <cmath>
#include <vector>

#include "crossq/model/parse_law.hpp"
#include "crossq/sim/simulate.hpp"
#include "vector/routines.hpp"

namespace crossq::simulation_benchmarks {
namespace {

namespace random = boost::random;
using model::parse_law;

model::Queue mm1() { return {parse_law("exp(rate=0.9)"), parse_law("exp(rate=1)")}; }
model::Queue gamma() {
  return {parse_law("gamma(mean=1.25,cv=1.5)"), parse_law("gamma(mean=1,cv=0.7)")};
}
model::Queue lognormal() {
  return {parse_law("exp(rate=0.8)"), parse_law("lognormal(mean=1,cv=2)")};
}
model::Queue lattice() {
  return {parse_law("pmf(4:0.4,8:0.5,20:0.1)"), parse_law("pmf(4:0.2,5:0.1,6:0.7)")};
}
model::Queue batch() { return {parse_law("exp(rate=20)"), parse_law("det(1)"), 4, 32, 64}; }

/// Like a log of 20,000 rows that was timed to the millisecond.
model::Queue empirical() {
  random::mt19937_64 engine(1);
  const auto measured = [&](auto draw) {
    std::vector<double> samples(20'000);
    for (double& sample : samples) sample = std::round(1000 * draw(engine)) / 1000;
    return model::Law::empirical(samples);
  };
  return {measured(random::exponential_distribution<>(0.8)),
          measured(random::gamma_distribution<>(2, 0.5))};
}

void simulate(benchmark::State& state, model::Queue (*make)(), sim::Engine engine, int threads) {
  const model::Queue queue = make();
  const model::Query query{.distributions = {model::default_distribution(queue)}};
  const std::int64_t customers = engine == sim::Engine::event ? 20'000'000 : 200'000'000;
  sim::Estimates estimates;
  for ([[maybe_unused]] auto iteration : state) {
    estimates =
        sim::simulate(queue, query, {.customers = customers, .threads = threads, .engine = engine});
  }
  const sim::Interval& wait = estimates.metrics.at(model::metric::wait_mean);
  state.counters["customers"] = static_cast<double>(estimates.run.customers);
  state.counters["mean_wait"] = wait.value;
  state.counters["half_width"] = (wait.high - wait.low) / 2;
}

template <class Gap, class Service>
void recurse(benchmark::State& state, std::int64_t customers, Gap&& gap, Service&& service) {
  double total = 0;
  for ([[maybe_unused]] auto iteration : state) {
    random::mt19937_64 engine(1);
    double wait = 0;
    double sum = 0;
    for (std::int64_t i = 0; i < customers; ++i) {
      sum += wait;
      const double work = service(engine);
      wait = std::max(0.0, wait + (work - gap(engine)));
    }
    benchmark::DoNotOptimize(total = sum);
  }
  state.counters["customers"] = static_cast<double>(customers);
  state.counters["mean_wait"] = total / static_cast<double>(customers);
}

void recurse_mm1(benchmark::State& state) {
  // Lambdas, so that the compiler sees the rates.
  recurse(
      state, 20'000'000,
      [](auto& engine) { return random::exponential_distribution<>(0.9)(engine); },
      [](auto& engine) { return random::exponential_distribution<>(1)(engine); });
}

void recurse_gamma(benchmark::State& state) {
  recurse(state, 2'000'000, random::gamma_distribution<>(1 / 2.25, 1.25 * 2.25),
          random::gamma_distribution<>(1 / 0.49, 0.49));
}

void recurse_lognormal(benchmark::State& state) {
  const double variance = std::log(5.0);
  recurse(state, 10'000'000, random::exponential_distribution<>(0.8),
          random::lognormal_distribution<>(-variance / 2, std::sqrt(variance)));
}

template <model::Queue (*make)()>
void recurse_tables(benchmark::State& state) {
  const auto sampler = [](const model::Table& table) {
    return [values = table.values,
            pick = random::discrete_distribution<std::size_t>(table.probabilities)](auto& engine) {
      return values[pick(engine)];
    };
  };
  const model::Queue queue = make();
  recurse(state, 10'000'000, sampler(queue.arrival.atoms()), sampler(queue.service.atoms()));
}

void baseline(benchmark::State& state, void (*loop)(benchmark::State&)) { loop(state); }

/// Only the two random words that a customer needs.
void raw_bits(benchmark::State& state) {
  constexpr std::size_t blocks = 500'000;
  sim::kernel::Streams streams(1, sim::kernel::Purpose::kernel, 0);
  const sim::kernel::Routines& routines = sim::kernel::routines();
  for ([[maybe_unused]] auto iteration : state) {
    for (std::size_t i = 0; i < 2 * blocks; ++i) routines.renew_words(streams);
  }
  state.counters["customers"] = blocks * sim::kernel::block_size;
  state.SetLabel(routines.name);
}

void once(benchmark::internal::Benchmark* run) {
  run->Iterations(1)->MeasureProcessCPUTime()->Unit(benchmark::kMillisecond);
}

constexpr sim::Engine automatic = sim::Engine::automatic;

BENCHMARK_CAPTURE(simulate, mm1, mm1, automatic, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, two_threads, mm1, automatic, 2)->Apply(once);
BENCHMARK_CAPTURE(simulate, gamma, gamma, automatic, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, lognormal, lognormal, automatic, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, lattice, lattice, automatic, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, empirical, empirical, automatic, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, events_mm1, mm1, sim::Engine::event, 1)->Apply(once);
BENCHMARK_CAPTURE(simulate, events_batch, batch, sim::Engine::event, 1)->Apply(once);
BENCHMARK_CAPTURE(baseline, mm1, recurse_mm1)->Apply(once);
BENCHMARK_CAPTURE(baseline, gamma, recurse_gamma)->Apply(once);
BENCHMARK_CAPTURE(baseline, lognormal, recurse_lognormal)->Apply(once);
BENCHMARK_CAPTURE(baseline, lattice, recurse_tables<lattice>)->Apply(once);
BENCHMARK_CAPTURE(baseline, empirical, recurse_tables<empirical>)->Apply(once);
BENCHMARK(raw_bits)->Apply(once);

}  // namespace
}  // namespace crossq::simulation_benchmarks
