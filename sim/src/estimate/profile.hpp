#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "crossq/model/query.hpp"
#include "event/ticks.hpp"
#include "run/sums.hpp"

namespace crossq::sim::estimate {

/// Rough scales of a queue, in arrivals. They size a run and decide whether it can be trusted;
/// no estimate is computed from them.
struct TimeScales {
  double relaxation = 1;  ///< over which the queue forgets its state
  double filling = 0;     ///< from an empty system to the usual level of an overloaded room
};

TimeScales time_scales(const model::Queue& queue);

/// The metrics whose value the ends of the laws' supports settle. NaN is a mean over nobody.
std::map<std::string, double> certain_metrics(const model::Queue& queue, const model::Query& query);

/// How many finite moments the central limit theorem needs of each law, for one estimate.
struct Moments {
  int service = 0;
  int gap = 0;
};

Moments moments_needed(const model::Queue& queue, std::string_view metric);
Moments moments_needed(const model::Queue& queue, model::Distribution distribution);

/// Why the laws lack those moments; empty if they have them.
std::string missing_moments(const model::Queue& queue, const Moments& needed);

/// The sums of (X − floor)^j, for j = 1 to 3, over the `unseen` largest of `draws` draws.
std::array<double, 4> rare_excess(const model::Law& law, double floor, double draws, double unseen);

/// What the longest services, or gaps, would add to a run's sums: those so rare that the run
/// expects only `unseen` of them. Each one's effect is taken as in a fluid.
Sums rare_services(const model::Queue& queue, const Sums& run, double unseen);
Sums rare_gaps(const model::Queue& queue, const Sums& run, double unseen);

}  // namespace crossq::sim::estimate
