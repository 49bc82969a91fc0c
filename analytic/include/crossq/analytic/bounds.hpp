#pragma once

#include <optional>

#include "crossq/model/queue.hpp"

namespace crossq::analytic {

/// The classical bounds and approximations for GI/GI/1. Those for the mean wait are infinite
/// when a variance is.
struct Bounds {
  double kingman_approximation = 0;
  double kingman_upper = 0;  ///< also the mean of the heavy-traffic law
  double daley_upper = 0;
  /// s₀ and γ in γ·exp(−s₀y) ≤ P(W > y) ≤ exp(−s₀y), and the bounds γ/s₀ and 1/s₀ on the mean.
  /// Absent for a heavy-tailed service, and where nobody waits.
  std::optional<double> decay_rate;
  std::optional<double> tail_factor;
  std::optional<double> exponential_lower;
  std::optional<double> exponential_upper;
};

/// For a plain queue with a steady state; throws InputError for any other.
Bounds bounds(const model::Queue& queue);

/// P(W > y) under the heavy-traffic law, and its two exponential bounds.
double heavy_traffic_tail(const Bounds& bounds, double y);
std::optional<double> lower_tail_bound(const Bounds& bounds, double y);
std::optional<double> upper_tail_bound(const Bounds& bounds, double y);

}  // namespace crossq::analytic
