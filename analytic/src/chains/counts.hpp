#pragma once

#include "chains/law_parts.hpp"

namespace crossq::analytic::chains {

/// The law of N, the number of events of a Poisson process within a random time: the arrivals in
/// one service, or the possible completions in one gap. Every vector runs over j = 0 … last, and
/// holds sums of positive terms, so small entries keep their digits.
struct Counts {
  Vector exactly;        ///< P(N = j)
  Vector above;          ///< P(N > j)
  Vector excess;         ///< E[(N − j)⁺]
  Vector excess2;        ///< E[((N − j)⁺)²]
  double excess3 = 0;    ///< E[((N − last)⁺)³]
  double error = 0;      ///< relative, of any entry
  double neglected = 0;  ///< absolute, of any probability

  Index last() const { return length(exactly) - 1; }
  /// P(N ≥ j).
  double at_least(Index j) const { return j > 0 ? above[j - 1] : 1; }
  /// E[X(X − 1)] for X = (N − j)⁺.
  double excess_pairs(Index j) const { return excess2[j + 1] + excess[j + 1]; }
};

Counts count_events(const LawParts& time, double rate, Index last, const model::Control& control);

/// P(M = j) for a Poisson number M with this mean.
double poisson_probability(Index j, double mean);

/// E[f(M)] for a Poisson number M, where f is the table, and `later` past its end.
double poisson_average(const Vector& table, double later, double mean);

}  // namespace crossq::analytic::chains
