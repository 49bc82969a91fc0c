#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "crossq/model/control.hpp"
#include "crossq/model/queue.hpp"
#include "crossq/sim/estimates.hpp"

namespace crossq::sim::rare {

struct Request {
  double level = 0;  ///< t in P(W > t)
  double precision = 0.01;
  double confidence = 0.99;  ///< of this interval alone
  std::uint64_t seed = 0;    ///< its streams are apart from the vector kernel's of the same seed
  int threads = 0;           ///< 0 is all cores; the result does not depend on it
  double time_limit = 60;    ///< seconds from the call
  model::Control control;
};

struct Tail {
  Interval interval;
  std::string method;  ///< "importance sampling" or "conditional Monte Carlo"
  std::int64_t replications = 0;
  Ending ending = Ending::precision_reached;
};

/// Whether estimate_tail has a method: a stable plain queue whose service is light-tailed
/// (Siegmund's tilting) or whose arrivals are Poisson (Asmussen and Kroese).
bool has_method(const model::Queue& queue);

/// P(W > level) in the steady state, at a cost that hardly grows as the event gets rarer. When
/// stopped or out of time it gives what it has, which may be nothing. Requires has_method.
std::optional<Tail> estimate_tail(const model::Queue& queue, const Request& request);

}  // namespace crossq::sim::rare
