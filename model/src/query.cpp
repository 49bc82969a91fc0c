#include "crossq/model/query.hpp"

#include <cmath>

#include "family_math.hpp"

namespace crossq::model {
namespace {

void check_initial(const Queue& queue, const Transient& transient) {
  const Law& initial = *transient.initial;
  if (transient.initial_as == InitialAs::wait) {
    if (queue.is_plain()) return;
    throw InputError(
        "with batches or a finite room, --initial is a number of customers; use --initial-as "
        "customers");
  }
  const auto lattice = common_lattice({initial});
  if (!initial.is_discrete() || !lattice || lattice->step() != std::floor(lattice->step())) {
    throw InputError("--initial counts customers here, so its values must be whole numbers");
  }
  if (queue.room && initial.highest() > static_cast<double>(*queue.room)) {
    throw InputError(fmt::format("--initial can be {} customers, but the room holds only {}",
                                 initial.highest(), *queue.room));
  }
}

void check_transient(const Queue& queue, const Transient& transient) {
  require(transient.steps >= 1 && transient.steps <= max_transient_steps, "--transient",
          fmt::format("from 1 to {}", max_transient_steps), static_cast<double>(transient.steps));
  if (transient.initial) check_initial(queue, transient);
  if (!transient.phases.empty() && !queue.is_plain()) {
    throw InputError("phases need single service and unlimited room; drop --batch and --room");
  }
  for (const Phase& phase : transient.phases) {
    require(phase.customers >= 1, "a phase's customers", "at least 1",
            static_cast<double>(phase.customers));
    require(phase.arrival.mean() < infinity && phase.service.mean() < infinity,
            "the mean of a phase's law", "finite", infinity);
  }
}

}  // namespace

std::vector<std::string> metric_names(const Queue& queue, const Query& query) {
  std::vector<std::string> names = {metric::utilization, metric::wait_mean, metric::wait_sd,
                                    metric::wait_probability, metric::wait_mean_if_waiting};
  for (const Level& t : query.tails) names.push_back(metric::wait_tail(t));
  for (const Level& p : query.quantiles) names.push_back(metric::wait_quantile(p));
  names.insert(names.end(),
               {metric::sojourn_mean, metric::queue_length_mean, metric::system_size_mean,
                metric::idle_probability, metric::idle_mean, metric::interdeparture_cv});
  if (queue.room) names.emplace_back(metric::blocking_probability);
  if (!queue.is_plain()) names.emplace_back(metric::batch_size_mean);
  return names;
}

Distribution default_distribution(const Queue& queue) {
  return queue.batch > 1 ? Distribution::queue_length : Distribution::wait;
}

void check(const Query& query) {
  for (const Level& t : query.tails) require_not_negative("--tail", t.value);
  for (const Level& p : query.quantiles) {
    require(p.value > 0 && p.value < 1, "--quantile", "between 0 and 1, such as 0.99", p.value);
  }
}

void check(const Queue& queue, const Query& query) {
  check(query);
  if (query.transient) {
    check(queue);
    check_transient(queue, *query.transient);
  } else {
    check_steady_state(queue);
  }
}

}  // namespace crossq::model
