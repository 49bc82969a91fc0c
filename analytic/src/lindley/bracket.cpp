#include <fmt/core.h>

#include "lindley/methods.hpp"

namespace crossq::analytic::lindley {
namespace {

std::pair<model::Lattice, Placement> bracket_lattice(const Model& model, const Solution& reference,
                                                     const model::Query& query,
                                                     const Options& options) {
  if (options.step) return given_lattice(model, reference, query, *options.step);
  if (const auto exact = exact_lattice(model, 0x1p19)) return *exact;
  const Placement placement = place_for(model, reference, query);
  // Rounding takes up to two steps from the drift, which must stay well above 0.
  const double points = std::clamp(64 * placement.width() / model.drift.value, 0x1p17, 0x1p20);
  const Steps steps = steps_for(model, placement, points);
  return {steps.lattice(steps.count() - 1), placement};
}

/// The queue with every wait made shorter (services down, gaps up) or longer.
Answer bounding_answer(const Model& model, const Placement& placement,
                       const model::Lattice& lattice, Rounding service_rounding,
                       const model::Control& control) {
  const RoundingRule rule{.rounding = service_rounding, .opposed = true};
  const LatticeQueue queue(model, placement, lattice, rule);
  require_stable(queue, rule);
  Answer answer = answer_of(queue, solve_lattice(queue, largest_exact_fft, control));
  if (!placement.service_is_cut) return answer;
  // Near the cut and beyond, all that is known is that the tail goes on falling.
  answer.tail = [tail = answer.tail, reach = placement.service.high / 2, service_rounding](
                    Variable variable, double x, Goal goal) {
    if (x <= reach) return tail(variable, x, goal);
    return service_rounding == Rounding::up ? tail(variable, reach, goal) : exactly(0);
  };
  return answer;
}

Curve curve_on(const std::vector<double>& grid, const Answer& answer, Variable variable) {
  const Tail tail = tail_function(answer, variable, {});
  return {[tail](double x) { return complement(tail(x)); }, tail, grid, answer.lattice.has_value()};
}

/// Every number of the summary but the last is monotone in the steps, by Spitzer's identities.
Answer enclosure(Answer truth, const Answer& shorter, const Answer& longer, const Model& model) {
  const Summary best = truth.summary;
  for (const auto member : summary_members) {
    truth.summary.*member = hull(shorter.summary.*member, longer.summary.*member);
  }
  const double spread = model.gap.variance() + model.service.variance();
  truth.summary.idle_variance = std::isfinite(spread)
                                    ? sum(with_relative_error(spread, 1e-13),
                                          times(truth.summary.wait_mean, -2 * model.drift.value))
                                    : best.idle_variance;
  truth.tail = [low = shorter.tail, high = longer.tail](Variable variable, double x, Goal goal) {
    return hull(low(variable, x, goal), high(variable, x, goal));
  };
  return truth;
}

}  // namespace

Solution by_bracket(const Model& model, const model::Query& query, const Options& options) {
  const model::Control& control = options.control;
  const Answer truth = factorised(model, {.control = control}).answer;
  Solution reference;
  present(truth, {query.tails, query.quantiles, {model::Distribution::wait}}, control, reference);
  const auto [lattice, placement] = bracket_lattice(model, reference, query, options);
  const bool is_exact = holds(lattice, {model.gap, model.service});
  const Answer shorter = bounding_answer(model, placement, lattice, Rounding::down, control);
  const Answer longer =
      is_exact ? shorter : bounding_answer(model, placement, lattice, Rounding::up, control);

  Solution solution{
      .method = "bracket",
      .method_description = fmt::format(
          "the midpoints of a guaranteed bracket, on a lattice of step {:.6g}", lattice.step()),
      .step = lattice.step()};
  const Answer both = enclosure(truth, shorter, longer, model);
  present(both, {query.tails, {}, {}}, control, solution);
  for (const model::Level& p : query.quantiles) {
    const auto quantile = [&](const Answer& side) {
      return tail_quantile(tail_function(side, Variable::wait, {}), 1 - p.value, lattice.step(),
                           lattice);
    };
    solution.metrics[model::metric::wait_quantile(p)] = hull(quantile(shorter), quantile(longer));
  }
  // The grids come from the model itself, since a bound may never fall to 0.
  add_curves(truth, query.distributions, control, reference);
  for (const model::Distribution which : query.distributions) {
    if (!reference.distributions.contains(which)) continue;
    Curve& curve = solution.distributions[which] = reference.distributions.at(which);
    if (which == model::Distribution::wait) curve = curve_on(curve.grid, both, Variable::wait);
    if (which == model::Distribution::sojourn)
      curve = curve_on(curve.grid, both, Variable::sojourn);
  }
  solution.warnings = reference.warnings;
  const std::vector<double>& grid = reference.distributions.at(model::Distribution::wait).grid;
  solution.shorter_wait = curve_on(grid, shorter, Variable::wait);
  solution.longer_wait = curve_on(grid, longer, Variable::wait);
  check_accuracy(std::nullopt, options, solution);
  return solution;
}

}  // namespace crossq::analytic::lindley
