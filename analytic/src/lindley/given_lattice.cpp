#include <fmt/core.h>

#include "lindley/methods.hpp"

namespace crossq::analytic::lindley {
namespace {

Value measured(Value x, const Value& truth) {
  if (!std::isfinite(x.value)) return x;
  x.error = std::isnan(truth.value) ? std::abs(x.value)
                                    : std::abs(x.value - truth.value) * (1 + 1e-9) + truth.error;
  return x;
}

Tail measured(Tail tail, Tail truth) {
  return [tail = std::move(tail), truth = std::move(truth)](double x) {
    return measured(tail(x), truth ? truth(x) : Value{0.5, 0.5});
  };
}

}  // namespace

model::Lattice lattice_of_step(double step) {
  return model::find_lattice(std::span(&step, 1)).value_or(model::Lattice{step, 1});
}

double round_step(double step) {
  const double power = std::pow(10.0, std::floor(std::log10(step)));
  for (const double digit : {1.0, 2.0, 5.0}) {
    if (digit * power >= step) return digit * power;
  }
  return 10 * power;
}

Solution reference_solution(const Model& model, const model::Query& query, const Options& options) {
  return by_factorisation(model, query, {.control = options.control});
}

Placement place_for(const Model& model, const Solution& reference, const model::Query& query) {
  double furthest = 0;
  for (const model::Level& t : query.tails) furthest = std::max(furthest, t.value);
  for (const model::Level& p : query.quantiles) {
    furthest = std::max(furthest, reference.metrics.at(model::metric::wait_quantile(p)).value);
  }
  return place(model, std::max(natural_reach(model), 2 * furthest));
}

std::pair<model::Lattice, Placement> given_lattice(const Model& model, const Solution& reference,
                                                   const model::Query& query, double step) {
  const model::Lattice lattice = lattice_of_step(step);
  // A cut is needed only to fit the laws in, and a coarse lattice has room for more.
  const Placement whole = place(model, 0x1p14 * step);
  const Placement needed = place_for(model, reference, query);
  return {lattice,
          whole.width() > needed.width() && whole.width() < 0x1p17 * step ? whole : needed};
}

void require_stable(const LatticeQueue& queue, const RoundingRule& rule) {
  const double gap = queue.gap.mean();
  if (gap > 0 && (!queue.anybody_waits() || queue.drift.value > queue.drift.error)) return;
  throw model::UnstableError(fmt::format(
      "on a lattice of step {:.6g}, {}, the load becomes {:.6g} and there is no steady "
      "state; take a finer --step",
      queue.lattice.step(), rule.opposed ? "rounded towards longer waits" : describe(rule),
      gap > 0 ? queue.service.mean() / gap : infinity));
}

void measure_against(const Solution& reference, Solution& solution) {
  for (auto& [name, value] : solution.metrics) value = measured(value, reference.metrics.at(name));
  for (auto& [name, series] : solution.transient) {
    const Series& truth = reference.transient.at(name);
    for (std::size_t n = 0; n < series.values.size(); ++n) {
      series.errors[n] =
          measured(exactly(series.values[n]), {truth.values[n], truth.errors[n]}).error;
    }
  }
  for (auto& [which, curve] : solution.distributions) {
    const auto found = reference.distributions.find(which);
    const Curve truth = found == reference.distributions.end() ? Curve{} : found->second;
    curve.cdf = measured(curve.cdf, truth.cdf);
    curve.tail = measured(curve.tail, truth.tail);
  }
}

std::string rounding_warning(double step, const RoundingRule& rule) {
  return fmt::format(
      "the values are those of the laws on a lattice of step {:.6g} ({}); each error is the "
      "distance from the laws as given",
      step, describe(rule));
}

Solution on_given_lattice(const Model& model, const model::Query& query, const Options& options) {
  const RoundingRule rule{options.rounding, options.moments};
  const Solution reference = reference_solution(model, query, options);
  const auto [lattice, placement] = given_lattice(model, reference, query, *options.step);
  const LatticeQueue queue(model, placement, lattice, rule);
  require_stable(queue, rule);
  Solution solution{
      .method = "factorisation",
      .method_description = fmt::format("Wiener–Hopf factorisation on a lattice of step {:.6g}, {}",
                                        *options.step, describe(rule)),
      .step = options.step};
  present(answer_of(queue, solve_lattice(queue, largest_exact_fft, options.control)), query,
          options.control, solution);
  measure_against(reference, solution);
  if (!holds(lattice, {model.gap, model.service})) {
    solution.warnings.push_back(rounding_warning(*options.step, rule));
  }
  check_accuracy(std::nullopt, options, solution);
  return solution;
}

bool holds(const model::Lattice& lattice, const std::vector<model::Law>& laws) {
  if (!std::all_of(laws.begin(), laws.end(), std::mem_fn(&model::Law::is_discrete))) return false;
  const auto own = model::common_lattice(laws);
  return own && lattice.position(own->step()) == real(lattice.nearest(own->step()));
}

}  // namespace crossq::analytic::lindley
