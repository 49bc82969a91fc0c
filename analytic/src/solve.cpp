#include "crossq/analytic/solve.hpp"

#include <fmt/core.h>

#include "chains/chains.hpp"
#include "lindley/methods.hpp"

namespace crossq::analytic {
namespace {

void check_options(const Options& options) {
  const auto require_positive = [](const char* name, std::optional<double> value) {
    if (!value || (*value > 0 && std::isfinite(*value))) return;
    throw model::InputError(fmt::format("{} must be above 0, but was {}", name, *value));
  };
  require_positive("--step", options.step);
  require_positive("--tolerance", options.tolerance);
  if (options.rounding == Rounding::mean) return;
  if (options.method == Method::bracket) {
    throw model::InputError("the bracket rounds both down and up; drop --rounding and --moments");
  }
  if (!options.step) {
    throw model::InputError("--rounding and --moments choose a lattice law; give its --step too");
  }
}

bool asks_for_recursion(const Options& options) {
  return options.method != Method::automatic || options.step;
}

void require_method(const model::Queue& queue, const Options& options) {
  if (queue.is_plain()) return;
  if (!chains::applies(queue)) {
    throw model::NoMethodError(
        fmt::format("there is no analytic method for {}: batches need Poisson arrivals, and a "
                    "finite room needs "
                    "Poisson arrivals or exponential service. Use `crossq simulate`",
                    queue.notation()));
  }
  if (asks_for_recursion(options)) {
    throw model::NoMethodError(fmt::format(
        "--method and --step are for single service with unlimited room, and this is {}; drop them "
        "to solve its embedded chain",
        queue.notation()));
  }
}

Solution steady_state(const model::Queue& queue, const model::Query& query,
                      const Options& options) {
  const bool is_trivial = queue.is_plain() && queue.never_falls_behind();
  if (chains::applies(queue) && !asks_for_recursion(options) && !is_trivial) {
    return chains::solve(queue, query, options);
  }
  const lindley::Model model(queue.arrival, queue.service);
  if (options.method == Method::power) return lindley::by_power_method(model, query, options);
  if (options.method == Method::bracket) return lindley::by_bracket(model, query, options);
  return options.step ? lindley::on_given_lattice(model, query, options)
                      : lindley::by_factorisation(model, query, options);
}

/// The chain's series of customers, beside the recursion's series of waits.
void add_chain_series(const model::Queue& queue, model::Query query, const Options& options,
                      Solution& solution) {
  query.transient->initial.reset();
  std::erase_if(query.distributions, [](auto which) { return !model::is_count(which); });
  Solution counts = chains::transient(queue, query, options);
  solution.transient.merge(counts.transient);
  solution.distributions.merge(counts.distributions);
  solution.matrix = std::move(counts.matrix);
  solution.accurate = solution.accurate && counts.accurate;
  solution.warnings.insert(solution.warnings.end(), counts.warnings.begin(), counts.warnings.end());
  solution.method_description += ", and " + counts.method_description;
}

Solution transient(const model::Queue& queue, const model::Query& query, const Options& options) {
  const model::Transient& run = *query.transient;
  const bool starts_empty = !run.initial || run.initial->highest() == 0;
  const bool counts_customers = !starts_empty && run.initial_as == model::InitialAs::customers;
  const bool has_chain =
      chains::applies(queue) && run.phases.empty() && !asks_for_recursion(options);
  if (counts_customers && !has_chain) {
    throw model::NoMethodError(
        "a start with customers needs an embedded chain: Poisson arrivals or exponential service, "
        "without phases, --method or --step. Give --initial as the first customer's wait, or use "
        "`crossq simulate`");
  }
  // With exponential service the chain gives the waits too, and exactly.
  const bool chain_suffices = has_chain && starts_empty && queue.service.is_exponential();
  if (!queue.is_plain() || counts_customers || chain_suffices) {
    model::Query asked = query;
    if (starts_empty) asked.transient->initial.reset();
    return chains::transient(queue, asked, options);
  }
  Solution solution = lindley::by_recursion(queue, query, options);
  const bool adds_chain = has_chain && starts_empty;
  try {
    if (adds_chain) add_chain_series(queue, query, options, solution);
  } catch (const model::NoMethodError& error) {
    solution.warnings.push_back(fmt::format("only the waits are given: {}", error.what()));
  }
  for (const model::Distribution which : query.distributions) {
    const bool is_explained =
        which == model::Distribution::wait_if_waiting || (adds_chain && model::is_count(which));
    if (is_explained || solution.distributions.contains(which)) continue;
    solution.warnings.push_back(fmt::format(
        "the recursion gives no {} distribution for this transient", model::name(which)));
  }
  return solution;
}

}  // namespace

Solution solve(const model::Queue& queue, const model::Query& query, const Options& options) {
  model::check(queue, query);
  check_options(options);
  require_method(queue, options);
  Solution solution =
      query.transient ? transient(queue, query, options) : steady_state(queue, query, options);
  if (options.matrix_states && !solution.matrix) {
    solution.warnings.emplace_back("there is no transition matrix, since no chain was solved");
  }
  return solution;
}

}  // namespace crossq::analytic
