// The ratios that docs/performance.md gives for the solver:
//   solve_power_method/wide_load_95 over solve_factorisation/wide_load_95, at least 1,000
//   solve_factorisation/wide_load_999 over solve_factorisation/wide_load_80, at most 2
//   solve_factorisation/ten_times_wider_load_95 over solve_factorisation/wide_load_95, at most 15

#include <benchmark/benchmark.h>

#include <string>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"

namespace crossq::solver_benchmarks {
namespace {

void solve_by(benchmark::State& state, analytic::Method method, const std::string& arrival,
              const std::string& service) {
  const model::Queue queue{model::parse_law(arrival), model::parse_law(service)};
  analytic::Solution solution;
  for ([[maybe_unused]] auto _ : state) {
    solution = analytic::solve(queue, {}, {.method = method, .time_limit = 600});
    benchmark::DoNotOptimize(solution);
  }
  if (!solution.accurate) state.SkipWithError("the solution missed its accuracy");
  const analytic::Value& wait = solution.metrics.at(model::metric::wait_mean);
  state.counters["mean_wait"] = wait.value;
  state.counters["error"] = wait.error;
  if (solution.steps) state.counters["steps"] = static_cast<double>(*solution.steps);
}

void solve_factorisation(benchmark::State& state, const char* arrival, const char* service) {
  solve_by(state, analytic::Method::factorisation, arrival, service);
}

void solve_power_method(benchmark::State& state, const char* arrival, const char* service) {
  solve_by(state, analytic::Method::power, arrival, service);
}

constexpr const char* wide_gap = "negbin(mean=100,cv=1)";
constexpr auto milliseconds = benchmark::kMillisecond;

BENCHMARK_CAPTURE(solve_factorisation, wide_load_80, wide_gap, "negbin(mean=80,cv=0.5)")
    ->Unit(milliseconds);
BENCHMARK_CAPTURE(solve_factorisation, wide_load_95, wide_gap, "negbin(mean=95,cv=0.5)")
    ->Unit(milliseconds);
BENCHMARK_CAPTURE(solve_factorisation, wide_load_999, wide_gap, "negbin(mean=99.9,cv=0.5)")
    ->Unit(milliseconds);
BENCHMARK_CAPTURE(solve_factorisation, ten_times_wider_load_95, "negbin(mean=1000,cv=1)",
                  "negbin(mean=950,cv=0.5)")
    ->Unit(milliseconds);
BENCHMARK_CAPTURE(solve_power_method, wide_load_95, wide_gap, "negbin(mean=95,cv=0.5)")
    ->Unit(milliseconds)
    ->Iterations(1);
BENCHMARK_CAPTURE(solve_factorisation, bursty_gamma, "gamma(mean=1.25,cv=2)", "gamma(mean=1,cv=2)")
    ->Unit(milliseconds);
BENCHMARK_CAPTURE(solve_factorisation, pareto_service, "erlang(k=2,mean=2)",
                  "pareto(shape=2.5,scale=0.9)")
    ->Unit(milliseconds);

}  // namespace
}  // namespace crossq::solver_benchmarks
