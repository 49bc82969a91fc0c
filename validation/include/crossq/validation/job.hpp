#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "crossq/analytic/options.hpp"
#include "crossq/model/query.hpp"
#include "crossq/sim/options.hpp"
#include "crossq/validation/result.hpp"

namespace crossq::validation {

/// A trace to replay. Its renewal model takes the place of the queue's laws.
struct TraceInput {
  std::shared_ptr<const model::Trace> trace;
  TraceOrigin origin;
  /// In place of the two above, for Command::simulate: hands a trace too long to hold to its
  /// argument, and says where it came from.
  std::function<TraceOrigin(const std::function<void(const model::TraceStream&)>&)> stream;
  /// Service times are drawn from this law, if there is one.
  std::optional<model::Law> service;
};

struct Job {
  Command command = Command::validate;
  model::Queue queue;
  model::Query query;
  std::optional<TraceInput> trace;
  analytic::Options solver;
  /// A solution to judge in place of solving: an earlier one, or one from a solver of your own.
  std::optional<analytic::Solution> solution;
  /// Its confidence is that of the whole verdict.
  sim::Options simulator;
  std::vector<Claim> claims;
  std::optional<CdfClaim> cdf_claim;
  /// Whether to add the wait's distribution (for batches, the queue length's) to the query's.
  bool default_distribution = true;
  /// What the user should know of how the job was read; the result repeats it.
  std::vector<std::string> warnings;
};

/// Solves, simulates or does both, and judges whatever can be compared. Throws InputError.
Result run(const Job& job);

/// The far end of the job's sim::Executor.
std::string run_task(const Job& job, std::string_view task);

/// The job's queue; for a trace, with independent draws from its gaps and its service times.
model::Queue queue_of(const Job& job);

}  // namespace crossq::validation
