#pragma once

#include "tabulate.hpp"

namespace crossq::validation {

/// A permutation test, at level `risk`, of whether the order of a trace's gaps and service times
/// matters to its mean wait; and the figures that explain the answer. `sources` holds the replay,
/// and what is known of the renewal model.
Gap find_gap(const model::Trace& trace, const model::Queue& renewal,
             const sim::ReplayOptions& replay, const Sources& sources, const sim::Options& options,
             double risk);

/// Rank tests for correlation and drift, at a joint level of `risk`.
std::vector<Dependence> find_dependences(const model::Trace& trace, bool with_services,
                                         double risk);

/// The gap's figures in sentences.
std::vector<std::string> explain(const Gap& gap, std::int64_t rows, bool with_services);

}  // namespace crossq::validation
