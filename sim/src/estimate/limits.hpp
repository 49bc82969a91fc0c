#pragma once

#include <span>

#include "crossq/sim/estimates.hpp"

namespace crossq::sim::estimate {

/// The chance that one interval may miss, in the two forms that the limits need.
struct Risk {
  /// For a variance that was estimated from so many independent groups.
  Risk(double chance, double groups);

  double z;       ///< Student's two-sided quantile
  double unseen;  ///< the most events that a run can expect, and yet well miss them all
};

/// An estimate and the shape of its sampling law.
struct Spread {
  double value = 0;
  double variance = 0;
  double slope = 0;  ///< third cumulant over variance: how the variance grows with the value

  /// As how many independent observations a positive quantity was seen.
  double effective_count() const { return value == 0 ? 0 : value * value / variance; }
};

/// From the changes in an estimate when each group in turn is left out.
Spread jackknife(double value, std::span<const double> influences);
/// Of the sum of `top` over the sum of `bottom`, with an element for each group.
Spread ratio_spread(std::span<const double> top, std::span<const double> bottom);

/// What events that the run may have missed would change, in each direction.
struct Allowance {
  double below = 0;
  double above = 0;
};

/// How far the limit lies on the side toward which the variance grows at this slope.
double reach(const Risk& risk, double variance, double slope);

/// Limits for a quantity that is not negative. Skewness moves one limit out; it moves the other
/// in only if `balanced`, which keeps the coverage near the nominal one and the misses even.
Interval positive_limits(const Spread& spread, const Risk& risk, const Allowance& allowance,
                         bool balanced = false);

/// Limits for a share from 0 to 1. `clump` is the share that one burst of a rare event may take:
/// it bounds an event that was never or seldom seen, or seldom missed.
Interval share_limits(const Spread& spread, const Risk& risk, double clump,
                      const Allowance& allowance = {});

/// Narrows a simultaneous band for P(X ≤ x) by the fact that the function never falls.
void make_monotone(Band& band);

}  // namespace crossq::sim::estimate
