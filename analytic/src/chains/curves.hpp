#pragma once

#include "chains/profile.hpp"

namespace crossq::analytic::chains {

/// The probabilities of 0, 1, 2, …, up to a common factor.
struct CountTable {
  Vector weights;
  double error = 0;      ///< relative
  double neglected = 0;  ///< absolute, as a probability
  /// Whether the last weight stands for that count and all greater ones.
  bool open = false;
  /// Whether an open table's tail becomes geometric.
  bool light = false;
};

/// The decay per count of an open table's last tails, and how much that still changes.
Value final_decay(const CountTable& table);

Curve count_curve(const CountTable& table);
/// The law with P(X > n) = first · exp(−decay · n).
Curve geometric_curve(const Value& first, const Value& decay);

/// The law of a time, from its tail at times from 0 on. `scale` is a typical time.
Curve time_curve(const TimeFunction& tail, double scale, const Vector& atoms = {});
/// The least t with P(X ≤ t) ≥ p.
Value quantile_of(const TimeFunction& tail, double p, double scale);

/// The tail of X given an event that includes X > 0.
TimeFunction given(TimeFunction tail, const Value& probability);
/// The tail of X + B, where the profile is that of X.
TimeFunction plus_service(Profile tail, const model::Law& service);
/// The tail of the sum of a random number of exponential times, with P(more than j) in `more`.
TimeFunction erlang_tail(Vector more, double rate, double error);

}  // namespace crossq::analytic::chains
