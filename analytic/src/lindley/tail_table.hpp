#pragma once

#include <vector>

#include "lindley/ladders.hpp"

namespace crossq::analytic::lindley {

/// P(X > k) at every tick: a body, which goes on geometrically.
struct TailTable {
  Ticks first = 0;  ///< the tail is 1 before it
  Ticks span = 1;   ///< ticks to each element of the body
  std::vector<double> body = {0};
  double decay = 0;  ///< for each span

  /// Relative errors: of all values, gained with each span, and added past the body.
  double error = 0;
  double error_growth = 0;
  double error_past_body = 0;
  /// An absolute error from element `noisy_from` on, which shrinks at `noise_decay`.
  double noise = 0;
  double noise_decay = 0;
  Ticks noisy_from = 0;

  Value at(Ticks k) const;
  /// The first tick from which the tail is geometric.
  Ticks end() const { return first + span * std::ssize(body); }
};

TailTable tails_of(const Pmf& law, double error, double noise, Ticks span = 1);
/// The wait is a sum of rises. `error` and `decay_error` are relative.
TailTable wait_tails(const Ladders& ladders, Ticks span, double error, double decay_error);

/// P(X + Y > k), for Y independent of X.
class SumTails {
 public:
  SumTails(TailTable x, const Pmf& y);
  Value at(Ticks k) const;

 private:
  /// Either X's table with the atoms of Y, or the table of the sum with the one atom 0.
  TailTable table_;
  std::vector<std::pair<Ticks, double>> atoms_;
};

}  // namespace crossq::analytic::lindley
