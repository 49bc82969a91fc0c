// crossq's side of rivals/most_queue_gm1.py.

#include <benchmark/benchmark.h>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"

namespace crossq::chain_benchmarks {
namespace {

void solve_gm1(benchmark::State& state) {
  const model::Queue queue{model::parse_law("gamma(mean=1.25,cv=1.5)"),
                           model::parse_law("exp(rate=1)")};
  analytic::Solution solution;
  for ([[maybe_unused]] auto iteration : state) solution = analytic::solve(queue, {}, {});
  state.counters["mean_wait"] = solution.metrics.at(model::metric::wait_mean).value;
}

BENCHMARK(solve_gm1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace crossq::chain_benchmarks
