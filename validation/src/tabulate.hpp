#pragma once

#include "crossq/validation/job.hpp"

namespace crossq::validation {

/// What the engines gave for one job.
struct Sources {
  std::optional<analytic::Solution> solution;
  std::optional<sim::Estimates> estimates;
  std::optional<sim::Replay> replay;

  /// Null if that was not computed.
  const analytic::Curve* curve(model::Distribution distribution) const;
  const sim::Band* band(model::Distribution distribution) const;
};

ModelSummary summarize_model(const model::Queue& queue, const model::Query& query);

/// Lays the sources side by side in the result, and judges each pair. `query` is what the engines
/// were asked, and the job's own query is what the user named.
void tabulate(Result& result, const Sources& sources, const model::Query& query, const Job& job);

/// The bounds beside the exact mean wait, and their curves beside the exact tail.
void add_bounds(Result& result, const model::Queue& queue, const analytic::Curve* wait);

/// At most `most` of the points, evenly by index and with both ends.
std::vector<double> thinned(const std::vector<double>& points, std::size_t most);

}  // namespace crossq::validation
