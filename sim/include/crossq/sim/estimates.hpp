#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "crossq/model/metric.hpp"

namespace crossq::sim {

/// An estimate with its confidence interval. The value is NaN, with a note, where nothing was
/// observed to estimate it from; `high` may be infinite.
struct Interval {
  double value = 0;
  double low = 0;
  double high = 0;
  bool trusted = true;  ///< if not, the note says why
  std::string note;

  /// Whether the half-width is at most this share of the value.
  bool is_within(double precision) const { return (high - low) / 2 <= precision * value; }
};

/// Estimates along x, with a band that holds at all the points at once.
struct Band {
  std::vector<double> x;
  std::vector<double> value;
  std::vector<double> low;
  std::vector<double> high;
  bool discrete = false;  ///< to be drawn as steps
  bool trusted = true;    ///< if not, the note says why
  std::string note;
};

enum class Ending {
  precision_reached,
  customers_reached,
  time_limit,
  interrupted,
  out_of_reach,  ///< no run within the time limit could reach the precision; a warning says why
};

/// How a simulation ran. It holds no timing, so that a seed gives the same bytes.
struct Run {
  std::string engine;     ///< "vector" or "event"
  std::string estimator;  ///< such as "regenerative", "batch means" or "replications"
  std::uint64_t seed = 0;
  double confidence = 0;
  double precision = 0;
  std::int64_t customers = 0;  ///< counted arrivals, without the warm-up and the pilot
  std::int64_t warm_up = 0;
  std::int64_t cycles = 0;
  std::int64_t replications = 0;
  Ending ending = Ending::precision_reached;
};

/// The corners of the graph of unfinished work; a jump is two points at one time.
struct SamplePath {
  std::vector<double> time;
  std::vector<double> work;
};

struct Estimates {
  Run run;
  std::map<std::string, Interval> metrics;            ///< by the names in model::metric
  std::map<model::Distribution, Band> distributions;  ///< P(X ≤ x)
  std::map<std::string, Band> transient;              ///< x is the step, from 1
  /// The mean wait as the run grew; x counts customers, and each interval stands alone.
  Band convergence;
  SamplePath path;  ///< of the first few dozen customers
  std::vector<std::string> warnings;
};

}  // namespace crossq::sim
