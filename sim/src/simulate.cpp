#include "crossq/sim/simulate.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "crossq/model/text.hpp"
#include "run/steady_state.hpp"
#include "transient/transient.hpp"

namespace crossq::sim {
namespace {

constexpr std::size_t most_wait_grid_points = 10'000;
constexpr std::int64_t most_customers = std::int64_t{1} << 53;

void require_option(bool holds, std::string_view option, std::string_view rule, auto value) {
  if (!holds)
    throw model::InputError(fmt::format("{} must be {}, but was {}", option, rule, value));
}

void check_wait_grid(const std::vector<double>& grid) {
  require_option(grid.size() <= most_wait_grid_points, "the number of points for the wait's law",
                 fmt::format("at most {}", most_wait_grid_points), grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i) {
    require_option(std::isfinite(grid[i]) && (i == 0 || grid[i] >= grid[i - 1]),
                   fmt::format("point {} for the wait's law", i + 1),
                   "finite and not below the one before", grid[i]);
  }
}

void check_options(const Options& options) {
  require_option(options.precision > 0 && options.precision < 1, "--precision",
                 "between 0 and 1, such as 0.01", options.precision);
  require_option(options.confidence > 0 && options.confidence < 1, "--confidence",
                 "between 0 and 1, such as 0.99", options.confidence);
  require_option(options.time_limit > 0, "--time-limit", "a positive number of seconds",
                 options.time_limit);
  require_option(options.threads >= 0, "--threads", "0 (all cores) or more", options.threads);
  const std::int64_t customers = options.customers.value_or(1);
  require_option(customers >= 1 && customers <= most_customers, "--customers", "from 1 to 2^53",
                 customers);
  check_wait_grid(options.wait_grid);
}

/// A required tail or quantile must be in the query too, since the query is all that a task has.
void check_required(const model::Queue& queue, const model::Query& query, const Options& options) {
  if (query.transient) return;
  const auto names = model::metric_names(queue, query);
  for (const auto& name : options.required) {
    if (std::ranges::count(names, name) > 0) continue;
    const model::MetricName parsed = model::parse_metric(name);
    if (parsed.tail || parsed.quantile) {
      throw model::InputError(fmt::format("{} is required but not asked for; add it with {}",
                                          model::in_quotes(name),
                                          parsed.tail ? "--tail" : "--quantile"));
    }
  }
}

}  // namespace

Estimates simulate(const model::Queue& queue, const model::Query& query, const Options& options) {
  model::check(queue, query);
  check_options(options);
  check_required(queue, query, options);
  return query.transient ? transient::simulate(queue, query, options)
                         : simulate_steady_state(queue, query, options);
}

}  // namespace crossq::sim
