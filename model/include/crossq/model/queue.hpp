#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "crossq/model/law.hpp"

namespace crossq::model {

/// One server, first in first out. It starts when `threshold` customers wait and takes up to
/// `batch`; an arrival that finds `room` waiting is lost.
struct Queue {
  Law arrival;  ///< the gap between arrivals
  Law service;
  std::int64_t threshold = 1;
  std::int64_t batch = 1;
  std::optional<std::int64_t> room;  ///< waiting places; none is unlimited

  /// E[B] / (K · E[A]).
  double load() const;
  /// Such as "M/GI/1", "GI/M/1-4" or "M/GI[3,8]/1-10".
  std::string notation() const;
  /// Single service with unlimited room, so that Lindley's recursion holds.
  bool is_plain() const { return batch == 1 && !room; }
  /// Whether no service can outlast the gaps that fill a batch.
  bool never_falls_behind() const;
  bool has_steady_state() const;
};

/// Throws InputError unless 1 ≤ Θ ≤ K and Θ ≤ S (S = 0 is allowed with Θ = 1).
void check_discipline(std::int64_t threshold, std::int64_t batch, std::optional<std::int64_t> room);
/// As check_discipline, and the mean gap must be positive.
void check(const Queue& queue);
/// As check, and throws UnstableError without a steady state.
void check_steady_state(const Queue& queue);

/// The queue with its gaps rescaled to give this load.
Queue with_load(Queue queue, double load);

}  // namespace crossq::model
