#pragma once

#include "crossq/analytic/options.hpp"
#include "crossq/analytic/solution.hpp"
#include "crossq/model/query.hpp"

namespace crossq::analytic {

/// Picks a method from the model and solves it. Safe to call from several threads.
/// Throws InputError for a bad or unstable model, and NoMethodError if no method covers it.
Solution solve(const model::Queue& queue, const model::Query& query = {},
               const Options& options = {});

}  // namespace crossq::analytic
