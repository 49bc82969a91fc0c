#pragma once

#include <span>
#include <vector>

#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {

/// Masses at consecutive ticks. The default is the constant 0.
struct Pmf {
  Ticks first = 0;
  std::vector<double> mass = {1};

  Ticks last() const { return first + std::ssize(mass) - 1; }
  double at(Ticks k) const { return k < first || k > last() ? 0 : mass[index(k)]; }
  std::size_t index(Ticks k) const { return static_cast<std::size_t>(k - first); }

  double total() const;
  /// The mass at the ticks after k.
  double above(Ticks k) const;
  double mean() const;
  double variance() const;
  /// log E[exp(sX)].
  double log_mgf(double s) const;

  void normalise();
  /// Drops the zeros at both ends.
  void trim();
  /// Moves all mass below k onto k (the operator π_k), or all mass above k onto k.
  void raise_to(Ticks k);
  void lower_to(Ticks k);
};

Pmf negated(Pmf x);
/// The law of the sum of independent variables.
Pmf added(const Pmf& x, const Pmf& y);
/// Element i is the mass after element i.
std::vector<double> tail_sums(std::span<const double> mass);
/// Multiplies element i by exp(start + rate·i).
void tilt(std::span<double> terms, double rate, double start = 0);
/// Solves x[i] = given[i] + Σ kernel[j]·x[i − j] over j ≥ 1, in place and without subtraction.
void solve_renewal(std::span<double> given, std::span<const double> kernel);

}  // namespace crossq::analytic::lindley
