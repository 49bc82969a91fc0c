#pragma once

#include "crossq/model/query.hpp"
#include "crossq/sim/estimates.hpp"
#include "crossq/sim/options.hpp"

namespace crossq::sim::transient {

/// The query's transient, by independent replications whose number a pilot sets.
Estimates simulate(const model::Queue& queue, const model::Query& query, const Options& options);

}  // namespace crossq::sim::transient
