#pragma once

#include "chains/profile.hpp"

namespace crossq::analytic::chains {

/// How far a tail function has to be followed: to this time, and down to this probability.
struct Reach {
  double time = 0;
  double probability = 1;
};

/// P(W > t) in M/GI/1, from the renewal equation behind the Pollaczek–Khinchine transform,
///   P(W > t) = λ ∫ P(W > t − x)·P(B > x) dx,
/// solved forward in time by polynomial collocation. Pieces end at kinks, so nothing rings, and
/// grow with the scale of the solution, so neither the load nor a heavy tail costs much.
class PollaczekTail {
 public:
  /// The load must be above 0 and below 1.
  PollaczekTail(const model::Law& service, double rate, Reach reach, const model::Control& control);

  Value at(double t) const;
  /// The same function, but P(W > 0) before time 0.
  Profile profile() const;

 private:
  struct Step;
  Step try_step(double low, double high) const;
  void march(Reach reach, const model::Control& control);

  Measure kernel_;
  double mean_service_;
  double load_;
  Profile tail_;
  double last_value_;
};

}  // namespace crossq::analytic::chains
