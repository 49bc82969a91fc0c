#pragma once

#include <string>
#include <string_view>

#include "crossq/model/query.hpp"
#include "crossq/sim/estimates.hpp"
#include "crossq/sim/options.hpp"

namespace crossq::sim {

/// Simulates any queue. When stopped or out of time it gives what it has, and Run::ending says
/// so. Safe to call from several threads. Throws InputError for a bad or unstable model.
Estimates simulate(const model::Queue& queue, const model::Query& query = {},
                   const Options& options = {});

/// The far end of an Executor. The queue and the query are those given to simulate.
std::string run_task(const model::Queue& queue, const model::Query& query, std::string_view task);

}  // namespace crossq::sim
