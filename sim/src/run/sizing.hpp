#pragma once

#include <string>
#include <vector>

#include "estimate/analysis.hpp"
#include "run/schedule.hpp"

namespace crossq::sim {

/// What a run so far says of the run that would reach the precision.
struct Outlook {
  double arrivals = 0;
  std::vector<model::Level> rare_tails;  ///< those to leave to a method for rare events
  std::vector<std::string> given_up;     ///< a warning for each required metric out of reach
};

Outlook outlook_of(const estimate::Question& question, const Sample& sample);

/// Work units for about this many arrivals; with a cap, for no more than the cap. They depend on
/// the plan alone, never on threads or clocks.
Series units_for(const Plan& plan, double relaxation, double arrivals, std::int64_t cap = no_cap);

/// The kernel's histogram may skip customers whose neighbours say much the same, and more of them
/// in a run that is far longer than its band needs.
std::int64_t stride_for(const estimate::Question& question, double arrivals);

}  // namespace crossq::sim
