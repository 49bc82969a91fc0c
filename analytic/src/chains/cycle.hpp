#pragma once

#include "chains/backlog.hpp"
#include "crossq/model/queue.hpp"

namespace crossq::analytic::chains {

/// The rules of a queue, as the chain sees them.
struct Discipline {
  explicit Discipline(const model::Queue& queue);

  Index threshold;
  Index batch;  ///< never more than a finite room can fill
  /// The number waiting that ends the tables: the room, or with `open` a count that stands for
  /// itself and all greater ones.
  Index top;
  bool open;
};

/// What happens between one completion and the next under Poisson arrivals. Time is counted in
/// expected arrivals, so a weight is also the number of arrivals who find that state.
struct Cycle {
  Cycle(const Discipline& rules, Counts counts, Backlog backlog, const model::Control& control);

  Discipline rules;
  Counts counts;
  Backlog backlog;
  Vector ends;       ///< the law of the number waiting as a service ends
  Vector idle;       ///< the time with q waiting and the server idle
  Vector busy;       ///< the time with q waiting and the server busy
  double error;      ///< relative, of any of these
  double neglected;  ///< absolute

  /// The arrivals who find the server busy and are not lost.
  double admitted_busy() const;
  Vector batch_sizes() const;
  Vector queue_lengths() const;
  Vector system_sizes(const model::Control& control) const;

  /// The sum of the waits of one cycle's customers, in mean gaps.
  Value total_wait(const model::Law& service, double rate) const;
  /// The sum of the squares of their distances from `centre`, in the same unit.
  Value total_square(const model::Law& service, double rate, double centre,
                     const model::Control& control) const;
};

/// The law of the number waiting as a service ends, over the first `states` states. The last state
/// of the rules holds all that would be greater.
Vector completion_law(const Counts& counts, const Backlog& backlog, Index top, Index states,
                      const model::Control& control);

/// The cycle of a queue with Poisson arrivals. With unlimited room it lists this many states, or
/// as many as the metrics need.
Cycle solve_cycle(const model::Queue& queue, const LawParts& service, Index states,
                  const model::Control& control);

}  // namespace crossq::analytic::chains
