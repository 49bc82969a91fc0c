#include "chains/chains.hpp"

#include <fmt/format.h>

#include "chains/cycle.hpp"
#include "chains/limits.hpp"
#include "chains/solvers.hpp"

namespace crossq::analytic::chains {
namespace {

bool has_arrival_chain(const model::Queue& queue) {
  return queue.batch == 1 && queue.service.is_exponential();
}

void require_at_most(Index value, Index limit, const char* what, const char* flag) {
  if (value <= limit) return;
  throw model::NoMethodError(
      fmt::format("the embedded chain is limited to {} {}, but {} is {}; lower it, or use simulate",
                  limit, what, flag, value));
}

void check_limits(const model::Queue& queue, const Options& options) {
  if (!applies(queue)) {
    throw model::NoMethodError(
        fmt::format("{} has no embedded chain; use simulate", queue.notation()));
  }
  if (!queue.room) {
    require_at_most(queue.batch, max_unlimited_batch, "customers a batch with unlimited room",
                    "--batch");
  } else if (queue.batch == 1) {
    require_at_most(*queue.room, max_single_room, "waiting places", "--room");
  } else {
    require_at_most(*queue.room, max_batch_room, "waiting places with batches", "--room");
  }
  if (!options.matrix_states) return;
  const Index states = std::min(*options.matrix_states, queue.room.value_or(max_matrix_states) + 2);
  if (*options.matrix_states < 1 || states > max_matrix_states) {
    throw model::InputError(fmt::format("a transition matrix can have 1 to {} states, not {}",
                                        max_matrix_states, *options.matrix_states));
  }
}

TransitionMatrix completion_matrix(const model::Queue& queue, const Options& options) {
  const Discipline rules(queue);
  const Index size = std::min(*options.matrix_states, queue.room.value_or(max_matrix_states) + 1);
  const Counts counts =
      count_events(LawParts(queue.service), 1 / queue.arrival.mean(), size, options.control);
  TransitionMatrix matrix{"the number waiting as a service ends", {}, queue.room != size - 1};
  for (Index from = 0; from < size; ++from) {
    const Index left = std::max<Index>(from - rules.batch, 0);
    Vector& row = matrix.rows.emplace_back(size);
    for (Index to = left; to < size; ++to) {
      row[to] = queue.room == to ? counts.at_least(to - left) : counts.exactly[to - left];
    }
  }
  return matrix;
}

TransitionMatrix arrival_matrix(const model::Queue& queue, const Options& options) {
  const Index capacity = queue.room.value_or(max_matrix_states) + 1;
  const Index size = std::min(*options.matrix_states, capacity + 1);
  const Counts counts =
      count_events(LawParts(queue.arrival), 1 / queue.service.mean(), size, options.control);
  TransitionMatrix matrix{"the number in the system just before an arrival", {}, size <= capacity};
  for (Index from = 0; from < size; ++from) {
    const Index present = std::min(from + 1, capacity);
    Vector& row = matrix.rows.emplace_back(size);
    row[0] = counts.at_least(present);
    for (Index to = 1; to <= std::min(present, size - 1); ++to) {
      row[to] = counts.exactly[present - to];
    }
  }
  return matrix;
}

/// Names the method, and gives the matrix of that chain if it is wanted.
void describe_chain(Answer& answer) {
  Solution& solution = answer.solution;
  const bool at_arrivals = !answer.queue.arrival.is_exponential();
  if (at_arrivals) {
    solution.method = "gi-m-1";
    solution.method_description = "the GI/M/1 chain, embedded at arrivals";
  } else if (answer.queue.batch == 1) {
    solution.method = "m-gi-1";
    solution.method_description = "the M/GI/1 chain, embedded at departures";
  } else {
    solution.method = "batch-service";
    solution.method_description = "the batch-service chain, embedded at the ends of services";
  }
  if (answer.options.matrix_states) {
    solution.matrix =
        (at_arrivals ? arrival_matrix : completion_matrix)(answer.queue, answer.options);
  }
}

void check_series(Answer& answer) {
  const double tolerance = answer.options.tolerance.value_or(1e-6);
  for (const auto& [name, series] : answer.solution.transient) {
    for (Index n = 0; n < length(series.values); ++n) {
      if (!(series.errors[n] > tolerance * series.values[n] + 1e-40)) continue;
      answer.miss(fmt::format("{} misses the relative accuracy {:g} from step {} on", name,
                              tolerance, n + 1));
      break;
    }
  }
}

}  // namespace

bool applies(const model::Queue& queue) {
  return queue.arrival.is_exponential() || has_arrival_chain(queue);
}

Solution solve(const model::Queue& queue, const model::Query& query, const Options& options) {
  check_limits(queue, options);
  Answer answer(queue, query, options);
  describe_chain(answer);
  std::string why_absent;
  // M/M/1 has both chains, and the one at arrivals gives its waits in closed form.
  if (has_arrival_chain(queue)) {
    solve_exponential_service(answer);
  } else {
    why_absent = solve_poisson_arrivals(answer);
  }
  return std::move(answer).finish(why_absent);
}

Solution transient(const model::Queue& queue, const model::Query& query, const Options& options) {
  check_limits(queue, options);
  const model::Transient& run = query.transient.value();
  if (!run.phases.empty() || (run.initial && run.initial_as == model::InitialAs::wait)) {
    throw model::NoMethodError(
        "an embedded chain follows one pair of laws from a number of customers; drop the phases, "
        "or give --initial as a wait");
  }
  Answer answer(queue, query, options);
  describe_chain(answer);
  if (has_arrival_chain(queue)) follow_arrivals(answer);
  if (queue.arrival.is_exponential()) follow_completions(answer);
  check_series(answer);
  return std::move(answer).finish("the transient of this chain does not determine it");
}

}  // namespace crossq::analytic::chains
