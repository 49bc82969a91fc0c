#pragma once

#include <optional>
#include <span>

#include "crossq/model/lattice.hpp"
#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {

/// One term of a sequence whose step is halved each time.
struct Reading {
  double value = 0;
  /// Errors that do not come from the step: rounding, or atoms too close to tell apart.
  double noise = 0;
  /// Whether the error may be taken for a sum of powers of the step.
  bool regular = true;
};

/// The last of three or more terms, with an error from the rate at which they settle.
Value last_term(std::span<const Reading> terms);
/// The limit of three or more terms, by Richardson's extrapolation as far as the terms bear out
/// the powers that it assumes.
Value extrapolate(std::span<const Reading> terms);

/// Lattices of halving steps that stand in for continuous time.
class Steps {
 public:
  /// For laws with these breaks and this narrowest feature, which cover `width` together. The
  /// finest lattice has about `most` points over that width.
  Steps(std::span<const double> breaks, double feature, double width, double most);

  int count() const { return count_; }
  model::Lattice lattice(int level) const;
  /// Whether every break is a lattice point, and the step is short against every feature.
  bool is_regular(int level) const;
  /// The cells from one possible break to the next; 0 if breaks lie off the lattice, or at 0 only.
  Ticks cells_between_breaks(int level) const;

  /// P(X > x) from the lattice's tails, each of which stands for the middle of its cell.
  Reading read_tail(int level, const std::function<Value(Ticks)>& tail, double x) const;

 private:
  model::Lattice coarsest_;
  int count_ = 0;
  bool has_breaks_;
  std::optional<double> unit_;
  double feature_;
};

/// The size of the third differences of `tail` from `first` to `last`: next to nothing where the
/// law is smooth, and about the mass of any atom among them.
double roughness(const std::function<Value(Ticks)>& tail, Ticks first, Ticks last);

}  // namespace crossq::analytic::lindley
