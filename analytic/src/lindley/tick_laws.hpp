#pragma once

#include "lindley/answer.hpp"
#include "lindley/lazy.hpp"
#include "lindley/tail_table.hpp"

namespace crossq::analytic::lindley {

class CountTails;

/// All the laws of a queue on a lattice, each made when it is first asked for.
class TickLaws {
 public:
  struct Inputs {
    Pmf gap;
    Pmf service;
    /// The gap's mean before its far end was cut off.
    double gap_mean = 0;
  };
  TickLaws(Inputs inputs, Lazy<TailTable> wait, TailTable idle);

  /// P(X > k), in ticks or in customers.
  Value tail(Variable variable, Ticks k) const;

 private:
  Lazy<TailTable> wait_;
  std::shared_ptr<const TailTable> idle_;
  std::shared_ptr<const Inputs> inputs_;
  Lazy<SumTails> sojourn_;
  Lazy<SumTails> interdeparture_;
  Lazy<std::shared_ptr<CountTails>> counts_;
};

bool is_count(Variable variable);
TailFunction tails_on(const model::Lattice& lattice, TickLaws laws);

/// The idle time after a service with this step C = B − A, for a customer with this wait.
Pmf idle_after(const Pmf& wait, const Pmf& step);

}  // namespace crossq::analytic::lindley
