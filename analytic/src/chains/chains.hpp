#pragma once

#include "crossq/analytic/options.hpp"
#include "crossq/analytic/solution.hpp"
#include "crossq/model/query.hpp"

/// The embedded Markov chains of M/GI/1, GI/M/1 and M/GI[Θ,K]/1, with any room.
namespace crossq::analytic::chains {

/// Whether the arrivals are Poisson, or the service is single and exponential.
bool applies(const model::Queue& queue);

/// The steady state, with the curves that the query names and no others. The queue and the query
/// must have passed model::check. Throws NoMethodError for a model past the limits.
Solution solve(const model::Queue& queue, const model::Query& query, const Options& options);

/// The series of query.transient, whose start must count customers or be empty.
Solution transient(const model::Queue& queue, const model::Query& query, const Options& options);

}  // namespace crossq::analytic::chains
