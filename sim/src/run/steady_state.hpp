#pragma once

#include "crossq/model/query.hpp"
#include "crossq/sim/estimates.hpp"
#include "crossq/sim/options.hpp"

namespace crossq::sim {

/// A survey, pilots that size the run, and then the run, of which alone the estimates are made.
Estimates simulate_steady_state(const model::Queue& queue, const model::Query& query,
                                const Options& options);

}  // namespace crossq::sim
