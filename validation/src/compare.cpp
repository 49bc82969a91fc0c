#include "crossq/validation/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "crossq/analytic/solve.hpp"
#include "crossq/sim/simulate.hpp"
#include "tabulate.hpp"

namespace crossq::validation {
namespace {

/// The least time of a few runs, so that a quick method is not charged for cold caches.
double best_seconds(const std::function<void()>& work) {
  double best = HUGE_VAL;
  double spent = 0;
  for (int runs = 0; runs < 5 && spent < 0.05; ++runs) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    best = std::min(best, took.count());
    spent += took.count();
  }
  return best;
}

Contender solver_contender(std::string name, const model::Queue& queue, analytic::Options options,
                           analytic::Method method,
                           analytic::Stop stop = analytic::Stop::distance) {
  Contender contender{std::move(name), "solver"};
  options.method = method;
  options.stop = stop;
  try {
    analytic::Solution solution;
    contender.seconds = best_seconds([&] { solution = analytic::solve(queue, {}, options); });
    const analytic::Value& mean = solution.metrics.at(model::metric::wait_mean);
    if (method == analytic::Method::automatic) contender.name = solution.method;
    contender.value = mean.value;
    contender.error = mean.error;
    contender.note = solution.steps ? fmt::format("{} steps", *solution.steps) : mean.note;
    if (!solution.accurate) {
      contender.note += contender.note.empty() ? "missed its accuracy" : ", short of its accuracy";
    }
  } catch (const model::InputError& error) {
    contender.note = error.what();
  }
  return contender;
}

void add_formulas(std::vector<Contender>& contenders, const model::Queue& queue) {
  Result formulas;
  const double seconds = best_seconds([&] {
    formulas = {};
    add_bounds(formulas, queue, nullptr);
  });
  for (const BoundResult& bound : formulas.mean_bounds) {
    contenders.push_back({.name = bound.name,
                          .kind = bound.name.ends_with("approximation") ? "approximation" : "bound",
                          .value = bound.value,
                          .seconds = seconds});
  }
}

Contender simulation_contender(const model::Queue& queue, sim::Options options,
                               sim::Engine engine) {
  options.engine = engine;
  sim::Estimates estimates;
  const double seconds = best_seconds([&] { estimates = sim::simulate(queue, {}, options); });
  options.control.throw_if_stopped();
  const sim::Interval& mean = estimates.metrics.at(model::metric::wait_mean);
  Contender contender{.name = estimates.run.engine + " simulation",
                      .kind = "simulation",
                      .value = mean.value,
                      .seconds = seconds,
                      .note = mean.note};
  if (mean.trusted) {
    contender.error = (mean.high - mean.low) / 2;
    contender.note =
        fmt::format("{} customers{}", estimates.run.customers,
                    estimates.run.ending == sim::Ending::time_limit ? ", out of time" : "");
  }
  return contender;
}

void measure_against_the_best(Comparison& comparison) {
  const Contender* best = nullptr;
  for (const Contender& contender : comparison.contenders) {
    if (!contender.error || !std::isfinite(*contender.value + *contender.error)) continue;
    if (best == nullptr || *contender.error < *best->error) best = &contender;
  }
  if (best == nullptr) return;
  comparison.reference = best->name;
  for (Contender& contender : comparison.contenders) {
    if (contender.value) contender.off_by = *contender.value - *best->value;
  }
}

}  // namespace

Comparison compare(const Job& job) {
  using analytic::Method;
  if (job.query.transient) {
    throw model::InputError("compare is about the steady state; drop --transient");
  }
  const model::Queue queue = queue_of(job);
  model::check_steady_state(queue);
  Comparison comparison{.model = summarize_model(queue, {}),
                        .metric = model::metric::wait_mean,
                        .seed = job.simulator.seed,
                        .warnings = job.warnings};
  if (job.trace) {
    comparison.model.time_unit = job.trace->origin.time_unit;
    for (const auto& warning : job.trace->origin.warnings) comparison.warnings.push_back(warning);
  }
  auto& contenders = comparison.contenders;
  contenders.push_back(solver_contender("solver", queue, job.solver, Method::automatic));
  if (queue.is_plain()) {
    if (contenders[0].name != "factorisation") {
      contenders.push_back(
          solver_contender("factorisation", queue, job.solver, Method::factorisation));
    }
    contenders.push_back(solver_contender("power", queue, job.solver, Method::power));
    contenders.push_back(solver_contender("power, textbook stop", queue, job.solver, Method::power,
                                          analytic::Stop::textbook));
    contenders.push_back(solver_contender("bracket", queue, job.solver, Method::bracket));
    add_formulas(contenders, queue);
    contenders.push_back(simulation_contender(queue, job.simulator, sim::Engine::automatic));
  }
  contenders.push_back(simulation_contender(queue, job.simulator, sim::Engine::event));
  measure_against_the_best(comparison);
  return comparison;
}

}  // namespace crossq::validation
