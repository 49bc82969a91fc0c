#pragma once

#include "lindley/model.hpp"
#include "lindley/tick_laws.hpp"

namespace crossq::analytic::lindley {

/// A model put on a lattice.
struct LatticeQueue {
  /// Throws NoMethodError past most_points, before taking the memory.
  LatticeQueue(const Model& model, const Placement& placement, const model::Lattice& points,
               const RoundingRule& rule = {});

  model::Lattice lattice;
  Pmf gap;
  Pmf service;
  Walk walk;
  /// E[A] − E[B] in units of time, after any cut.
  Value drift;
  /// What the cuts took from E[A], E[A²], E[B²] and E[B³].
  double lost_gap_mean = 0;
  double lost_gap_square = 0;
  double lost_service_square = 0;
  double lost_service_cube = 0;

  bool anybody_waits() const { return walk.step.last() > 0; }
  /// The length of one span of the walk.
  double unit() const { return lattice.value(walk.span); }
  TickLaws::Inputs inputs() const;
};

struct LatticeSolution {
  /// In units of time, and with what the cuts took put back.
  Summary summary;
  TickLaws laws;
  /// P(W + B = A): an arrival meets the departure that empties the system.
  Value meeting;
  /// False if the transforms were too short for the factorisation.
  bool settled = true;
};

/// The steady state, by the factorisation.
LatticeSolution solve_lattice(const LatticeQueue& queue, std::size_t largest_fft,
                              const model::Control& control);

/// What follows from any law of the wait, given in spans, such as the power method's.
LatticeSolution solution_from_wait(const LatticeQueue& queue, const Pmf& wait);

/// For the laws as they stand on the lattice.
Answer answer_of(const LatticeQueue& queue, const LatticeSolution& solution);

}  // namespace crossq::analytic::lindley
