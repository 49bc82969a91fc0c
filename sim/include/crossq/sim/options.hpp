#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "crossq/model/control.hpp"
#include "crossq/sim/customer.hpp"

namespace crossq::sim {

enum class Engine { automatic, event };

/// What the confidence level is a promise about.
enum class Coverage {
  each,   ///< every interval and every band on its own
  joint,  ///< all of them at once; the mean wait takes half of the risk
};

/// Runs pieces of a simulation elsewhere: it hands each task to run_task and returns the answers
/// in the same order, or only the first of them if the run is asked to stop. Tasks and answers are
/// opaque bytes, for this version of crossq only.
using Executor = std::function<std::vector<std::string>(const std::vector<std::string>& tasks)>;

inline constexpr std::uint64_t default_seed = 1;

struct Options {
  double precision = 0.01;                ///< the relative half-width to reach
  std::optional<std::int64_t> customers;  ///< a fixed run length instead
  double time_limit = 60;                 ///< seconds
  double confidence = 0.99;
  Coverage coverage = Coverage::each;
  std::uint64_t seed = default_seed;
  int threads = 0;  ///< 0 is all cores; the result does not depend on it
  Engine engine = Engine::automatic;
  /// Metrics that must reach the precision, besides the mean wait, tails and quantiles.
  std::vector<std::string> required;
  /// Ascending points at which to estimate the wait's distribution, in place of a chosen grid.
  std::vector<double> wait_grid;
  CustomerSink on_customer;  ///< implies the event engine
  Executor executor;
  model::Control control;
};

}  // namespace crossq::sim
