#pragma once

#include "chains/counts.hpp"

/// The customers whom a batch leaves behind form a random walk, R' = R + N − K, held at 0 and,
/// with a finite room, at S − K. Every steady state here is derived from its law.
namespace crossq::analytic::chains {

struct Backlog {
  Vector exactly;     ///< P(R = r), from 0 on
  double beyond = 0;  ///< the probability of any greater r
  double error = 0;   ///< relative, of any entry
  /// E[R] and E[R(R − 1)]; for unlimited room only.
  double mean = 0;
  double pairs = 0;
};

/// The law on 0 … top. The counts must reach top + batch.
Backlog bounded_backlog(const Counts& counts, Index batch, Index top,
                        const model::Control& control);

/// The walk with no upper end, by the ladder heights of its Wiener–Hopf factors.
class Ladder {
 public:
  /// `mean` is E[N], which must be below the batch size.
  Ladder(const Counts& counts, Index batch, double mean, const model::Control& control);

  /// How far the counts must reach for this many states.
  static Index counts_needed(Index batch, Index states);
  /// The law on 0 … states − 1.
  Backlog backlog(const Counts& counts, Index states, const model::Control& control) const;

 private:
  Vector descent_;  ///< P(the first step below the start is by k + 1)
  double drift_;    ///< K − E[N]
  double error_ = 0;
};

}  // namespace crossq::analytic::chains
