#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "crossq/model/query.hpp"
#include "crossq/model/trace.hpp"
#include "crossq/sim/estimates.hpp"
#include "crossq/sim/options.hpp"

namespace crossq::sim {

struct ReplayOptions {
  std::int64_t threshold = 1;
  std::int64_t batch = 1;  ///< a batch is served for the time of its first customer
  std::optional<std::int64_t> room;
  /// Draw the service times from this law, in place of the trace's own.
  std::optional<model::Law> service;
  std::uint64_t seed = default_seed;
  CustomerSink on_customer;
  model::Control control;
};

/// The share of the observations that are at most x.
struct ObservedCurve {
  std::vector<double> x;
  std::vector<double> cdf;
  bool discrete = false;
};

/// What one pass over a trace gave, from an empty system and with nothing cut off.
struct Replay {
  std::int64_t rows = 0;
  std::int64_t lost = 0;
  std::int64_t unserved = 0;  ///< left below the threshold when the trace ended
  double span = 0;
  double load = 0;
  double longest_wait = 0;
  std::map<std::string, double> metrics;  ///< by the names in model::metric; NaN if undefined
  std::map<model::Distribution, ObservedCurve> distributions;
  SamplePath path;
  bool interrupted = false;
  std::vector<std::string> warnings;
};

/// Runs the trace through the event engine, in memory that does not grow with its length.
Replay replay(const model::TraceStream& trace, const model::Query& query = {},
              const ReplayOptions& options = {});

/// The mean wait alone, as replay gives it, for the many passes of a permutation test.
double replay_mean_wait(const model::Trace& trace, const ReplayOptions& options = {});

}  // namespace crossq::sim
