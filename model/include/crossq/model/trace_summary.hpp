#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "crossq/model/trace.hpp"

namespace crossq::model {

struct SeriesSummary {
  double mean = 0;
  double cv = 0;
  double lowest = 0;
  double highest = 0;
  std::int64_t zeros = 0;               ///< among gaps, these are the ties
  std::vector<double> autocorrelation;  ///< from lag 1; empty for a constant series
};

/// Equal stretches of a trace's span.
struct TraceWindows {
  double width = 0;
  std::vector<double> rate;  ///< arrivals per unit of time
  std::vector<double> work;  ///< service time brought per unit of time; empty without services
};

struct TraceSummary {
  std::int64_t rows = 0;
  double span = 0;  ///< from the first arrival to the last
  double rate = 0;
  SeriesSummary gaps;
  std::optional<SeriesSummary> services;
  std::optional<double> load;  ///< mean service over mean gap
  TraceWindows windows;
};

/// Throws InputError for fewer than two rows.
TraceSummary summarize(const Trace& trace);

/// Pearson's correlation of two series of one length; 0 if either is constant.
double correlation(std::span<const double> first, std::span<const double> second);

}  // namespace crossq::model
