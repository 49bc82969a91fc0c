#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "crossq/model/metric.hpp"
#include "crossq/model/queue.hpp"

namespace crossq::model {

/// A run of customers with laws of their own. A customer's gap is the one that follows it.
struct Phase {
  std::int64_t customers = 0;
  Law arrival;
  Law service;
};

/// What the law of a transient's start describes.
enum class InitialAs {
  wait,       ///< the first customer's wait; for plain queues only
  customers,  ///< how many are present at the start, none of them part-served
};

/// The first steps of a queue, in place of its steady state. Its results are series whose
/// element n (from 1) belongs to:
/// - "wait.mean", "wait.probability", "wait.tail(T)", "system_size_at_arrival.mean": the n-th
///   arrival, of which the first comes at time 0 and finds the initial state;
/// - "queue_length_at_departure.mean" (and "system_size_at_departure.mean", its equal): the n-th
///   completion, where time 0 has the initial customers and a free server, and the first arrival
///   comes one gap later.
struct Transient {
  std::int64_t steps = 0;
  std::optional<Law> initial;  ///< none is an empty system
  InitialAs initial_as = InitialAs::wait;
  /// For plain queues. The queue's own laws hold after the last phase.
  std::vector<Phase> phases;
};

/// The most steps that a transient may have.
inline constexpr std::int64_t max_transient_steps = 1'000'000;

/// What to find out beyond the default metrics.
struct Query {
  std::vector<Level> tails;
  std::vector<Level> quantiles;
  /// With a transient, these are the laws at its last step.
  std::vector<Distribution> distributions;
  std::optional<Transient> transient;
};

/// The metrics that apply to the queue, in the order in which they are shown.
std::vector<std::string> metric_names(const Queue& queue, const Query& query);

/// wait, or queue_length for batch service.
Distribution default_distribution(const Queue& queue);

/// Throws InputError for a negative tail or a quantile outside 0 to 1.
void check(const Query& query);
/// Throws InputError unless the query can be asked of the queue; that includes its stability.
void check(const Queue& queue, const Query& query);

}  // namespace crossq::model
