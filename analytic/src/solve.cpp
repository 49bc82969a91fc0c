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
  return lindley::by_factorisation(model, query, options);
}

}  // namespace

Solution solve(const model::Queue& queue, const model::Query& query, const Options& options) {
  model::check(queue, query);
  check_options(options);
  require_method(queue, options);
  if (query.transient) return chains::transient(queue, query, options);
  return steady_state(queue, query, options);
}

}  // namespace crossq::analytic
