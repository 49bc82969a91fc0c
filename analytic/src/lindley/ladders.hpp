#pragma once

#include <optional>
#include <vector>

#include "crossq/model/control.hpp"
#include "lindley/pmf.hpp"

namespace crossq::analytic::lindley {

/// The random walk of the steps C = B − A, counted in spans.
struct Walk {
  Pmf step;
  Ticks span = 1;  ///< the greatest common divisor of C's values, in ticks
  /// −E[C], where it is known better than the masses give it.
  std::optional<double> drift;
  /// Whether even the smallest masses have their digits.
  bool componentwise = false;
};

/// Masses keep their digits under the tilt that decides the tail of the wait.
Walk walk_of(const Pmf& gap, const Pmf& service);

/// The Wiener–Hopf factors 1 − C(z) = (1 − G₊(z))(1 − G₋(z)): the laws of the walk's first rise
/// above 0, which may never come, and of its first fall to 0 or below.
struct Ladders {
  double decay = 0;  ///< s₀ = log z₀
  /// P(rise = j)·z₀^j, which sums to 1.
  std::vector<double> tilted_rise;
  /// P(fall > j).
  std::vector<double> fall_tail;
  double never_rises = 0;  ///< P(W = 0)
  double tie = 0;          ///< P(fall = 0)
  /// The relative error of each factor as a whole, and the absolute one of its terms.
  double error = 0;
  double noise = 0;
};

/// For a walk that drifts down and can step up. If transforms of `largest_fft` points do not
/// suffice, the error says so.
Ladders factorise(const Walk& walk, std::size_t largest_fft, const model::Control& control);

}  // namespace crossq::analytic::lindley
