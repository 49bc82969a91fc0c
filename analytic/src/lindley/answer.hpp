#pragma once

#include <optional>

#include "crossq/analytic/options.hpp"
#include "crossq/model/query.hpp"
#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {

/// The laws from which every distribution follows. Y = max(A − W − B, 0) is the idle time after a
/// service, zeros included. The last two count the customers in the system.
enum class Variable { wait, sojourn, idle, interdeparture, found_on_arrival, present };

/// The few numbers from which every metric follows.
struct Summary {
  Value wait_mean;
  Value wait_variance;
  Value waiting;  ///< P(W > 0)
  Value idling;   ///< P(Y > 0)
  Value idle_variance;
};

/// For treating every member alike.
inline constexpr Value Summary::* summary_members[] = {&Summary::wait_mean, &Summary::wait_variance,
                                                       &Summary::waiting, &Summary::idling,
                                                       &Summary::idle_variance};

/// P(X > x) for x ≥ 0, with no more effort than the goal needs.
using TailFunction = std::function<Value(Variable, double, Goal)>;

/// What a method has found out about a queue.
struct Answer {
  Summary summary;
  TailFunction tail;
  /// Of the laws that were solved, which rounding may have changed.
  double gap_mean = 0;
  double service_mean = 0;
  double service_variance = 0;
  Value drift;
  /// The lattice that holds all the times, if there is one.
  std::optional<model::Lattice> lattice;
  /// The relative error to aim for in a tail or a quantile.
  double goal = 0;
};

/// Adds the metrics and the curves that the query names.
void present(const Answer& answer, const model::Query& query, const model::Control& control,
             Solution& solution);
void add_curves(const Answer& answer, const std::vector<model::Distribution>& distributions,
                const model::Control& control, Solution& solution);

using Tail = std::function<Value(double)>;

/// At any x, and within [0, 1].
Tail tail_function(const Answer& answer, Variable variable, Goal goal);

/// The least x with tail(x) ≤ q. `scale` is where the search starts.
Value tail_quantile(const Tail& tail, double q, double scale,
                    const std::optional<model::Lattice>& lattice);
Curve curve_of(const Tail& tail, double scale, const std::optional<model::Lattice>& lattice);

/// The relative errors that a method stays within.
struct Promise {
  double moments = 0;
  double probabilities = 0;  ///< with quantiles, and the means that are conditional on an event
};

/// Clears `accurate`, with a warning, if a metric or a series misses the promise, or else the
/// tolerance that the user has asked for.
void check_accuracy(std::optional<Promise> promise, const Options& options, Solution& solution);

}  // namespace crossq::analytic::lindley
